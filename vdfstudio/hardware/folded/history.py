"""The past samples that a folded core reads, in one of two forms.

A ring is a circular buffer in RAM, with a copy for each read port: the form for many clocks.
A tapped line is the parallel core's delay line, with a multiplexer for each port: the form for few clocks.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vdfstudio.hardware.folded.arithmetic import Quantity
from vdfstudio.hardware.folded.program import Program
from vdfstudio.hardware.folded.timeline import Timed, Timeline
from vdfstudio.hardware.rtl.delay_lines import MIN_RAM_WORDS, DelayLines
from vdfstudio.hardware.rtl.module import Memory
from vdfstudio.hardware.rtl.values import (
    BIT,
    HIGH,
    Constant,
    Value,
    concatenate,
    index_shape,
    mux,
    select,
    signed,
)
from vdfstudio.hardware.terms import Tap

Port = tuple[Tap | None, ...]  # what is read at each step; None reads zero

# Rough costs in four-input LUTs, which serve only to choose between the forms.
FLIP_FLOP_COST = 0.5
MULTIPLEXER_COST = 0.8  # for each bit of each input
RAM_BIT_COST = 9 / 64  # a 16 × 4 RAM takes six LUTs, and some three to choose among several
BLOCK_RAM_BITS, BLOCK_RAM_COST = 16_384, 200
RING_PORT_COST = 40  # its address and its mask


class Window(NamedTuple):
    """The steps of a history run from clock `start` on. `inputs` has each source's newest sample."""

    start: int
    steps: int
    channels: int
    sources: Mapping[str, Quantity]
    inputs: Mapping[str, Timed]
    move: Timed


class SampleHistory(ABC):
    """What is read at step s comes at clock start + `latency` + s, in steps of 2^`exponent`."""

    latency: int
    description: str

    def __init__(self, timeline: Timeline, window: Window, ports: Sequence[Port]) -> None:
        self.module, self.timeline, self.window = timeline.module, timeline, window
        self.delays = _delays(ports)
        self.exponent = min(window.sources[source].exponent for source in self.delays)
        self.pairs: dict[object, Value] = {}  # the lanes' pre-adders, shared as the ports are
        self._ports: dict[Port, Value] = {}

    def read(self, name: str, port: Port, program: Program) -> Value:
        """Lanes that read the same taps at the same steps share a port, run by the first one's program."""
        if port not in self._ports:
            self._ports[port] = self._new_port(name, port, program)
        return self._ports[port]

    @abstractmethod
    def _new_port(self, name: str, port: Port, program: Program) -> Value: ...

    @abstractmethod
    def close(self) -> None:
        """Once every port has been read, and every input is known."""

    def width_of(self, source: str) -> int:
        quantity = self.window.sources[source]
        return quantity.width + quantity.exponent - self.exponent

    def _aligned(self, value: Value, source: str, port: Port) -> Value:
        width = max(self.width_of(tap.source) for tap in port if tap)
        return value.fit(width, self.window.sources[source].exponent - self.exponent)


class TappedLine(SampleHistory):
    latency, description = 1, "tapped delay line"

    def __init__(self, timeline: Timeline, window: Window, ports: Sequence[Port]) -> None:
        super().__init__(timeline, window, ports)
        module, arrival = self.module, timeline.pulse(window.start)
        # A sample waits in the first register, and enters the line when the next one comes.
        move = timeline.at(window.move, window.start)
        keep = move if move == HIGH else module.register("keep_newest", move, arrival, reset=True)
        lines = DelayLines(module, arrival, window.channels, keep, uses_ram=True)
        self._taps: dict[Tap, Value] = {}
        for source, delays in self.delays.items():
            newest = timeline.at(window.inputs[source], window.start)
            tap, reached = module.register(f"{source}_z0", newest, arrival, reset=True), 0
            for delay in delays:
                if delay:
                    tap, previous = module.signal(f"{source}_z{delay}", tap.shape), tap
                    lines.connect(tap, previous, delay - reached)
                self._taps[Tap(source, delay)], reached = tap, delay

    def _new_port(self, name: str, port: Port, program: Program) -> Value:
        options = {
            step: self._aligned(self._taps[tap], tap.source, port) for step, tap in enumerate(port) if tap
        }
        value, *others = dict.fromkeys(options.values())
        if others or not all(port):
            step = self.timeline.step(self.window.start, self.window.steps, is_late=True)
            value = select(step, options, None if all(port) else Constant(value.shape, 0))
        return self.module.named(f"{program.name}_{name}", value)

    def close(self) -> None:
        pass


class Ring(SampleHistory):
    """No reset clears the RAM. Instead, a read from before the reset is masked."""

    latency, description = 2, "circular buffers in RAM"

    def __init__(self, timeline: Timeline, window: Window, ports: Sequence[Port]) -> None:
        super().__init__(timeline, window, ports)
        module, arrival = self.module, timeline.pulse(window.start)
        self._memories: list[tuple[str, Memory]] = []
        length = _ring_length(max(delays[-1] for delays in self.delays.values()))
        round_ends = arrival & timeline.at(window.move, window.start)
        self._channel: list[Timed] = []
        if window.channels > 1:
            channel = module.counter("channel", window.channels, arrival)
            round_ends &= channel.equals(window.channels - 1)
            self._channel = [Timed.once(channel, window.start)]
        head, has_wrapped = module.counter("head", length, round_ends), module.signal("has_wrapped", BIT)
        module.clock(has_wrapped, has_wrapped | head.equals(length - 1), round_ends, reset=True)
        self._head, self._has_wrapped = (Timed.once(signal, window.start) for signal in (head, has_wrapped))

    def _new_port(self, name: str, port: Port, program: Program) -> Value:
        module, window, clock = self.module, self.window, self.window.start + 1
        head, prefix = self.timeline.at(self._head, clock), f"{program.name}_{name}"
        filler = next(filter(None, port))
        delay = program.field(f"{name}_delay", head.shape, [(tap or filler).delay for tap in port])
        place = module.wire(f"{prefix}_place", head.fit(head.width + 1) - delay)
        is_written = self.timeline.at(self._has_wrapped, clock) | ~place.bit(head.width)
        value: Value = Constant(signed(1), 0)
        for source in dict.fromkeys(tap.source for tap in port if tap):
            # On a core's last step, the next sample may be on its way into the very word that is read.
            collides = window.channels == 1 and window.steps == self.timeline.period
            depth = window.channels * _ring_length(_delays([port])[source][-1])
            memory = module.ram(f"{prefix}_{source}_ram", signed(window.sources[source].width), depth, collides)
            self._memories.append((source, memory))
            word = module.read(f"{prefix}_{source}", memory, self._address(memory, place, clock))
            is_read = program.field(
                f"{name}_reads_{source}", BIT, [bool(t and t.source == source) for t in port]
            )
            is_live = module.register(f"{prefix}_{source}_live", is_read & is_written)
            value = mux(is_live, self._aligned(word, source, port), value)
        return module.wire(prefix, value)

    def close(self) -> None:
        for source, memory in self._memories:
            newest, timeline = self.window.inputs[source], self.timeline
            clock = max(newest.first, self.window.start)
            address = self._address(memory, timeline.at(self._head, clock), clock)
            self.module.write(memory, address, timeline.at(newest, clock), timeline.pulse(clock))

    def _address(self, memory: Memory, place: Value, clock: int) -> Value:
        channel = (self.timeline.at(timed, clock) for timed in self._channel)
        return concatenate(*channel, place.fit(index_shape(memory.depth // self.window.channels)))


def cheaper_history(window: Window, ports: Sequence[Port]) -> type[SampleHistory]:
    ring = tapped = 0.0
    for source, delays in _delays(ports).items():
        width = window.sources[source].width
        for words in (window.channels * (b - a) for a, b in zip([0, *delays], delays, strict=False)):
            in_ram = _ram_cost(words * width) + (1 + FLIP_FLOP_COST) * width
            tapped += FLIP_FLOP_COST * words * width if words < MIN_RAM_WORDS else in_ram
        for port in set(ports):
            if read := _delays([port]).get(source):
                tapped += MULTIPLEXER_COST * (len(read) - 1) * width
                ring += RING_PORT_COST + _ram_cost(window.channels * width * _ring_length(read[-1]))
    return Ring if ring < tapped else TappedLine


def _ring_length(longest_delay: int) -> int:
    return 1 << index_shape(longest_delay + 1).width


def _ram_cost(bits: int) -> float:
    return min(RAM_BIT_COST * bits, BLOCK_RAM_COST * -(-bits // BLOCK_RAM_BITS))


def _delays(ports: Sequence[Port]) -> dict[str, list[int]]:
    """The delays that are read of each source, in order."""
    delays: dict[str, list[int]] = {}
    for source, delay in sorted({tap for port in ports for tap in port if tap}):
        delays.setdefault(source, []).append(delay)
    return delays
