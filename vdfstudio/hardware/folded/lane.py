"""One multiplier with its program: a pre-adder, operand registers and a product register, as in a DSP block."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from vdfstudio.fixedpoint.formats import signed_width
from vdfstudio.hardware.folded.history import Port, SampleHistory
from vdfstudio.hardware.folded.program import Program
from vdfstudio.hardware.folded.timeline import Timed
from vdfstudio.hardware.rtl.module import word
from vdfstudio.hardware.rtl.values import (
    BIT,
    HIGH,
    Constant,
    Signal,
    Value,
    concatenate,
    index_shape,
    mux,
    signed,
    unsigned,
)
from vdfstudio.hardware.terms import TapTerm

PRODUCT_LATENCY = 2  # clocks from a multiplier's operands to its product, where it has its registers


class Slot(NamedTuple):
    """One step's work: a term of the row of this name, whose whole sum takes `width` bits."""

    row: str
    term: TapTerm
    width: int


Slots = list[Slot | None]


class RowRun(NamedTuple):
    """Successive steps on one row. `peak` bounds the sum of their products."""

    row: str
    first_step: int
    steps: int
    peak: int
    row_width: int


class Loan(NamedTuple):
    """Another product, which the multiplier makes while `strobe` is high."""

    strobe: Value
    word: Value
    variable: Value


def ports_of(slots: Sequence[Slot | None]) -> tuple[Port, Port]:
    """The two taps of each step."""
    terms = _terms(slots)
    return tuple(term.first for term in terms), tuple(term.second for term in terms)


class Lane:
    """A step whose slot is None is free. The hardware is made by `build`, once any loan is known."""

    def __init__(
        self,
        name: str,
        history: SampleHistory,
        slots: Sequence[Slot | None],
        segment: Timed | None,
        has_registers: bool,
    ) -> None:
        self.name, self.history, self.slots, self.has_registers = name, history, slots, has_registers
        self.module, self.timeline, self.segment = history.module, history.timeline, segment
        self.first_clock = history.window.start + history.latency  # at which step 0 has its operands
        self.runs = self._runs()
        self._program = Program(self.module, name)

    def is_free(self, clock: int) -> bool:
        """Whether the multiplier can take other operands then."""
        step = clock - self.first_clock
        return step >= len(self.slots) or self.slots[step] is None

    @property
    def last_clock(self) -> int:
        """At which the multiplier can still serve this sample."""
        return self.first_clock + self.runs[0].first_step + self.timeline.period - 1

    def starts(self) -> Value:
        """Whether a step starts a run, one clock after that step."""
        first_steps = {run.first_step for run in self.runs}
        return self._program.field("starts", BIT, [step in first_steps for step in range(len(self.slots))])

    def build(self, loan: Loan | None = None) -> Signal:
        """Returns the product."""
        module, name, window = self.module, self.name, self.history.window
        program, terms = self._program, _terms(self.slots)
        operands = [self._data(program, terms), self._coefficient(program, terms)]
        if not program.is_empty:
            notes = [_note(slot, self.segment is None) for slot in self.slots]
            program.close(self.timeline.step(window.start, window.steps), notes)
        if loan:
            operands = _shared(operands, loan)
        lag = int(self.has_registers)
        first, second = (module.delayed(f"{name}_factor{n}", value, lag) for n, value in enumerate(operands, 1))
        return (module.register if lag else module.wire)(f"{name}_product", first * second)

    def _runs(self) -> list[RowRun]:
        runs = []
        for row, group in groupby(enumerate(self.slots), lambda item: item[1] and item[1].row):
            steps = [(step, slot) for step, slot in group if slot]
            if row:
                peak = sum(self._peak(slot.term) for _, slot in steps)
                runs.append(RowRun(row, steps[0][0], len(steps), peak, steps[0][1].width))
        return runs

    def _peak(self, term: TapTerm) -> int:
        return max(map(abs, term.codes)) * sum(
            1 << (self.history.width_of(tap.source) - 1) for tap in term.taps
        )

    def _in_step(self, name: str, field: Value) -> Value:
        """A field of the program, as late as the samples that it goes with."""
        return self.module.delayed(f"{self.name}_{name}_late", field, self.history.latency - 1)

    def _data(self, program: Program, terms: list[TapTerm]) -> Value:
        ports, shared = ports_of(self.slots), self.history.pairs
        first = self.history.read("first", ports[0], program)
        if not any(ports[1]):
            return first
        usual = next(term.subtracts for term in terms if term.second)
        signs = tuple(term.subtracts if term.second else usual for term in terms)
        if (ports, signs) not in shared:
            shared[ports, signs] = self._pair(first, self.history.read("second", ports[1], program), signs)
        return shared[ports, signs]

    def _pair(self, first: Value, second: Value, signs: Sequence[bool]) -> Value:
        first, second = (value.fit(max(first.width, second.width) + 1) for value in (first, second))
        subtracts = self._in_step("subtracts", self._program.field("subtracts", BIT, signs))
        if isinstance(subtracts, Constant):
            return self.module.wire(f"{self.name}_pair", first - second if subtracts.number else first + second)
        # One adder does both: a − b = a + ~b + 1, and the 1 is the carry from an extra low bit.
        total = concatenate(first, HIGH) + concatenate(mux(subtracts, ~second, second), subtracts)
        total = self.module.wire(f"{self.name}_pair_with_carry", total)
        return self.module.wire(f"{self.name}_pair", total.fit(first.shape, -1))

    def _coefficient(self, program: Program, terms: list[TapTerm]) -> Value:
        codes = [code for term in terms for code in term.codes]
        shape, module, window = signed(signed_width(min(codes), max(codes))), self.module, self.history.window
        if self.segment is None:
            return self._in_step(
                "coefficient", program.field("coefficient", shape, [t.codes[0] for t in terms])
            )
        count, steps = len(terms[0].codes), 1 << index_shape(window.steps).width
        words, notes = [], []
        for index in range(count):  # the segment's number is signed, and counted from the middle
            number = (index + count // 2) % count
            words += [term.codes[number] for term in terms] + [0] * (steps - len(terms))
            notes += [f"segment {number}, step {step}" for step in range(steps)]
        rom = module.rom(f"{self.name}_coefficients", shape, words, notes)
        chosen = self.timeline.at(self.segment, window.start + 1)
        step = self.timeline.step(window.start, window.steps, is_late=True)
        value = word(rom, concatenate(chosen.fit(unsigned(chosen.width)), step))
        return (module.register if self.history.latency > 1 else module.wire)(f"{self.name}_coefficient", value)


def _terms(slots: Sequence[Slot | None]) -> list[TapTerm]:
    """A free step repeats a term, which keeps the multiplexers and the program small."""
    filler = next(filter(None, slots))
    return [(slot or filler).term for slot in slots]


def _note(slot: Slot | None, with_coefficient: bool) -> str:
    if slot is None:
        return "free"
    return f"{slot.row} += {slot.term.codes[0] if with_coefficient else 'coefficient'} * {slot.term}"


def _shared(operands: list[Value], loan: Loan) -> list[Value]:
    """The wider of each pair goes to the same side, for the smallest multiplier."""
    own, lent = (sorted(pair, key=lambda value: value.width) for pair in (operands, loan[1:]))
    return [mux(loan.strobe, other, value) for value, other in zip(own, lent, strict=True)]
