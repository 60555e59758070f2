"""One flat module with one clock: its ports, wires, registers and memories, in titled sections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from vdfstudio.hardware.rtl.values import (
    BIT,
    HIGH,
    BitSlice,
    Constant,
    Shape,
    Signal,
    Value,
    index_shape,
    mux,
)


@dataclass(frozen=True, eq=False)
class Memory:
    """A ROM has `words`, and may have a note on each. A RAM starts undefined, and no reset clears it."""

    name: str
    shape: Shape
    depth: int
    words: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    reads_first: bool = False


@dataclass(frozen=True)
class Word(Value):
    """What a memory holds at an address."""

    memory: Memory
    address: Value

    @property
    def operands(self) -> tuple[Value, ...]:
        return (self.address,)


class Assignment(NamedTuple):
    target: Signal | Word
    value: Value


class Timing(NamedTuple):
    """When a register takes its value, and whether the reset clears it."""

    enable: Value
    has_reset: bool


class Port(NamedTuple):
    """An output has a `value`."""

    signal: Signal
    value: Value | None = None


@dataclass
class Section:
    title: str
    signals: list[Signal] = field(default_factory=list)
    memories: list[Memory] = field(default_factory=list)
    wires: list[Assignment] = field(default_factory=list)
    registers: dict[Timing, list[Assignment]] = field(default_factory=dict)


class Module:
    """A name that is taken gets a number, so use the signals that the methods return.

    `reset` is synchronous, and clears the registers that ask for it to zero. While `enable` is low, no
    register made after it was set moves, except by the reset.
    """

    def __init__(self, clock: str = "clk", reset: str = "rst", resets_low: bool = False) -> None:
        self.ports: list[Port] = []
        self.sections: list[Section] = []
        self.names: set[str] = set()
        self.clk = self.input(clock, BIT)
        port = self.input(reset, BIT)
        self.reset: Value = ~port if resets_low else port
        self.enable: Value = HIGH
        self.section("Ports")

    def section(self, title: str) -> None:
        """What is made next goes under this heading."""
        if not self.sections or self.sections[-1].title != title:
            self.sections.append(Section(title))

    def input(self, name: str, shape: Shape) -> Signal:
        self.ports.append(Port(Signal(shape, self._unique(name))))
        return self.ports[-1].signal

    def output(self, name: str, value: Value) -> None:
        """An output port. Nothing can read it, as VHDL-93 demands."""
        self.ports.append(Port(Signal(value.shape, self._unique(name)), value))

    def signal(self, name: str, shape: Shape) -> Signal:
        """A signal that `drive` or `clock` gives its value later."""
        self.sections[-1].signals.append(Signal(shape, self._unique(name)))
        return self.sections[-1].signals[-1]

    def drive(self, target: Signal, value: Value) -> None:
        self.sections[-1].wires.append(Assignment(target, value.fit(target.shape)))

    def clock(self, target: Signal | Word, value: Value, enable: Value = HIGH, reset: bool = False) -> None:
        statements = self.sections[-1].registers.setdefault(Timing(self.enable & enable, reset), [])
        statements.append(Assignment(target, value.fit(target.shape)))

    def wire(self, name: str, value: Value) -> Signal:
        self.drive(target := self.signal(name, value.shape), value)
        return target

    def named(self, name: str, value: Value) -> Value:
        """The value as one that can be cut and used again: on a wire, unless it is a signal or a constant."""
        return value if isinstance(value, Signal | Constant) else self.wire(name, value)

    def register(self, name: str, value: Value, enable: Value = HIGH, reset: bool = False) -> Signal:
        self.clock(target := self.signal(name, value.shape), value, enable, reset)
        return target

    def delayed(self, name: str, value: Value, clocks: int, reset: bool = False) -> Value:
        """The value some clocks later. A constant needs no register."""
        for number in range(1, 1 if isinstance(value, Constant) else clocks + 1):
            value = self.register(name if number == clocks else f"{name}_q{number}", value, reset=reset)
        return value

    def counter(self, name: str, count: int, enable: Value) -> Signal:
        """Counts from 0, after a reset, to `count` − 1 and starts again."""
        counter = self.signal(name, index_shape(count))
        self.clock(counter, successor(counter, count), enable, reset=True)
        return counter

    def ram(self, name: str, shape: Shape, depth: int, reads_first: bool = False) -> Memory:
        """A word that is read while it is written is undefined or, if the RAM `reads_first`, the old one."""
        self.sections[-1].memories.append(Memory(self._unique(name), shape, max(depth, 2), (), (), reads_first))
        return self.sections[-1].memories[-1]

    def rom(self, name: str, shape: Shape, words: Sequence[int], notes: Sequence[str] = ()) -> Memory:
        """It takes two words or more."""
        self.sections[-1].memories.append(Memory(self._unique(name), shape, len(words), (*words,), (*notes,)))
        return self.sections[-1].memories[-1]

    def write(self, memory: Memory, address: Value, value: Value, enable: Value) -> None:
        self.clock(word(memory, address), value, enable)

    def read(self, name: str, memory: Memory, address: Value, enable: Value = HIGH) -> Signal:
        """The word one clock later, as a block RAM gives it. `word` gives it at once, from logic."""
        return self.register(name, word(memory, address), enable)

    def values(self) -> Iterator[Value]:
        """Every expression that is read."""
        yield from (self.clk, self.reset)
        yield from (port.value for port in self.ports if port.value)
        for section in self.sections:
            yield from (value for _, value in section.wires)
            for timing, statements in section.registers.items():
                yield timing.enable
                for target, value in statements:
                    yield from (*target.operands, value)

    def unread(self) -> list[Value]:
        """The signals and slices that nothing reads."""
        read: dict[str, set[int]] = defaultdict(set)
        for part in (part for value in self.values() for part in value.walk()):
            if isinstance(part, BitSlice):
                read[part.source.name].update(part.bits)
            elif isinstance(part, Signal):
                read[part.name].update(range(part.width))
        inputs = [port.signal for port in self.ports if port.value is None]
        found = []
        for signal in (*inputs, *(signal for section in self.sections for signal in section.signals)):
            for is_read, run in groupby(range(signal.width), read[signal.name].__contains__):
                bits = list(run)
                found += [] if is_read else [signal.fit(len(bits), -bits[0])]
        return found

    def _unique(self, name: str) -> str:
        chosen, number = name, 1
        while chosen in self.names:
            number += 1
            chosen = f"{name}_{number}"
        self.names.add(chosen)
        return chosen


def word(memory: Memory, address: Value) -> Word:
    return Word(memory.shape, memory, address.fit(index_shape(memory.depth)))


def successor(counter: Signal, count: int) -> Value:
    """The next value of a counter from 0 to `count` − 1."""
    return counter + 1 if count == 1 << counter.width else mux(counter.equals(count - 1), 0, counter + 1)
