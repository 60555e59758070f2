"""Control for work that is timed from each sample's arrival, at clock 0.

Samples come at any distance of `period` clocks or more, and the latency is fixed. So several may be in flight,
and whatever serves a sample (a counter, a register, a multiplier) may do so only within `period` clocks.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from vdfstudio.hardware.rtl.module import Module, successor
from vdfstudio.hardware.rtl.values import BIT, Constant, Shape, Signal, Value, index_shape, mux, select

MAX_SHIFT = 6  # clocks that flip-flops in a row bridge; a longer wait takes a counter


class Timed(NamedTuple):
    """A signal or constant that has a sample's value from clock `first` to clock `last`.

    `bits` hold that value, where the signal is wider because it serves others too.
    """

    value: Value
    first: int
    last: int
    bits: int | None = None

    @classmethod
    def once(cls, value: Value, clock: int, bits: int | None = None) -> Timed:
        return cls(value, clock, clock, bits)


class _Counter(NamedTuple):
    """`step` is n at clock `start` + n, and rests at 0."""

    step: Signal
    start: int
    length: int


class Timeline:
    """It takes a `valid` sample that comes `spacing` clocks or more after the last, and ignores any other.

    `spacing` is less than `period` only where all of a sample's work is done by then.
    """

    def __init__(self, module: Module, valid: Value, period: int, spacing: int) -> None:
        self.module, self.period = module, period
        module.section("Clocks since the last sample")
        self.is_ready = module.signal("is_ready", BIT)
        step = module.counter("step", spacing, valid | ~self.is_ready)
        module.drive(self.is_ready, step.equals(0))
        self._pulses: dict[int, Value] = {0: module.wire("at_clock0", valid & self.is_ready)}
        self._counters = [_Counter(step, 0, spacing)]
        self._steps: dict[tuple[int, int, bool], Signal] = {}
        self._held: dict[Timed, Timed] = {}

    def pulse(self, clock: int) -> Value:
        """High at that clock of every sample. A reset ends all that are on their way."""
        if clock not in self._pulses:
            self._pulses[clock] = self.module.register(f"at_clock{clock}", self._before(clock), reset=True)
        return self._pulses[clock]

    def step(self, start: int, length: int, is_late: bool = False) -> Signal:
        """Counts from 0 at clock `start`, or a clock after where it `is_late`, for `length` clocks or more."""
        if (key := (start, length, is_late)) not in self._steps:
            found = (
                counter for counter in self._counters if counter.start == start and counter.length >= length
            )
            step = (next(found, None) or self._count(start, length)).step
            low_bits = step.fit(index_shape(length))
            if is_late:
                step = self.module.register(f"{step.name}_late", low_bits)
            elif low_bits != step:
                step = self.module.wire(f"{step.name}_low", low_bits)
            self._steps[key] = step
        return self._steps[key]

    def at(self, timed: Timed, clock: int) -> Value:
        """The value at a clock from its first on, through as many holding registers as that takes."""
        while clock > timed.last and isinstance(timed.value, Signal):
            if timed not in self._held:
                name = f"{timed.value.name.partition('_held')[0]}_held{timed.last}"
                value = timed.value.fit(min(timed.bits or timed.value.width, timed.value.width))
                register = self.module.register(name, value, self.pulse(timed.last))
                self._held[timed] = Timed(register, timed.last + 1, timed.last + self.period)
            timed = self._held[timed]
        return timed.value

    def choose(self, name: str, options: Mapping[int, Value]) -> Value:
        """Each option at its clock, and anything at other clocks."""
        distinct = [*dict.fromkeys(options.values())]
        if len(distinct) == 1:
            return self.module.named(name, distinct[0])
        numbers = {clock: distinct.index(value) for clock, value in options.items()}
        if len(distinct) == 2:
            return self.module.wire(name, mux(self._control(f"{name}_choice", numbers, BIT), *distinct[::-1]))
        index = self._control(f"{name}_choice", numbers, index_shape(len(distinct)))
        return self.module.wire(name, select(index, dict(enumerate(distinct))))

    def strobe(self, name: str, clocks: list[int], is_quiet: bool) -> Value:
        """High at these clocks, and low between them. Unless it `is_quiet`, it may be high between samples."""
        return self._control(name, dict.fromkeys(clocks, 1), BIT, is_quiet)

    def _control(self, name: str, numbers: Mapping[int, int], shape: Shape, is_quiet: bool = False) -> Signal:
        """Each number at its clock, and 0 between them: decoded from a counter, and then registered."""
        first, last = min(numbers) - is_quiet, max(numbers)
        fitting = [
            (lag, counter)
            for lag in range(1, MAX_SHIFT)
            for counter in self._counters
            if counter.start <= first - lag and last - lag < counter.start + counter.length
        ]
        lag, counter = fitting[0] if fitting else (1, self._count(first - 1, last - first + 1))
        cases = {clock - lag - counter.start: Constant(shape, number) for clock, number in numbers.items()}
        signal = self.module.wire(f"{name}_due", select(counter.step, cases, Constant(shape, 0)))
        for remaining in reversed(range(lag)):
            signal = self.module.register(
                f"{name}_in{remaining}" if remaining else name, signal, reset=is_quiet
            )
        return signal

    def _count(self, start: int, length: int) -> _Counter:
        begins = self.pulse(start)
        step = self.module.signal(f"step_from{start}", index_shape(length))
        self.module.clock(step, successor(step, length), begins | ~step.equals(0), reset=True)
        self._counters.append(_Counter(step, start, length))
        return self._counters[-1]

    def _before(self, clock: int) -> Value:
        """High one clock before."""
        for step, start, length in self._counters:
            if start < clock - 1 < start + length and clock - 1 not in self._pulses:
                return step.equals(clock - 1 - start)
        ends = (counter.start + counter.length for counter in self._counters)
        latest = max(known for known in (*self._pulses, *ends) if known < clock)
        if min(clock - latest, self.period) <= MAX_SHIFT:
            for between in range(latest, clock):
                self.pulse(between)
            return self.pulse(clock - 1)
        self._count(latest, min(clock - latest, self.period))
        return self._before(clock)
