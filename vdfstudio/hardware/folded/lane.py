"""One multiply-accumulator: a pre-adder, operand registers, a product register and an accumulator.

That is the form that a DSP block has, and from which synthesis infers one: sum <= (starts ? 0 : sum) + product.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from vdfstudio.fixedpoint.formats import signed_width
from vdfstudio.hardware.folded.history import History, Port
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
from vdfstudio.hardware.terms import Term

PRODUCT_LATENCY = 2  # clocks from a multiplier's operands to its product, where it has its registers


class Slot(NamedTuple):
    """One step's work: a term of the row of this name, whose whole sum takes `width` bits."""

    row: str
    term: Term
    width: int


class Run(NamedTuple):
    """Steps in a row that add up terms of one row."""

    row: str
    first_step: int
    steps: int
    width: int


class Loan(NamedTuple):
    """Another product, which the multiplier makes while `strobe` is high."""

    strobe: Value
    word: Value
    variable: Value


def ports_of(slots: Sequence[Slot | None]) -> tuple[Port, Port]:
    """The two taps of each step."""
    terms = _terms(slots)
    return [term.first for term in terms], [term.second for term in terms]


class Lane:
    """A step whose slot is None is free. The hardware is made by `build`, once any loan is known."""

    def __init__(
        self,
        name: str,
        history: History,
        slots: Sequence[Slot | None],
        segment: Timed | None,
        has_registers: bool,
    ) -> None:
        self.name, self.history, self.slots, self.has_registers = name, history, slots, has_registers
        self.module, self.timeline, self.segment = history.module, history.timeline, segment
        self.first_clock = history.window.start + history.latency  # at which step 0 has its operands
        self.runs = self._runs()
        self.sum = self.module.signal(f"{name}_sum", signed(max(run.width for run in self.runs)))

    def result(self, run: Run) -> Timed:
        lag = (PRODUCT_LATENCY + 1) * self.has_registers
        return Timed.once(self.sum, self.first_clock + run.first_step + run.steps - 1 + lag, run.width)

    def is_free(self, clock: int) -> bool:
        """Whether the multiplier can take other operands then."""
        step = clock - self.first_clock
        return step >= len(self.slots) or self.slots[step] is None

    @property
    def last_clock(self) -> int:
        """At which the multiplier can still serve this sample."""
        return self.first_clock + self.runs[0].first_step + self.timeline.period - 1

    def build(self, loan: Loan | None = None) -> Signal:
        """Returns the product."""
        module, name, window = self.module, self.name, self.history.window
        program, terms = Program(module, name), _terms(self.slots)
        operands = [self._data(program, terms), self._coefficient(program, terms)]
        first_steps = {run.first_step for run in self.runs}
        starts = program.field("starts", BIT, [step in first_steps for step in range(len(terms))])
        if not program.is_empty:
            notes = [_note(slot, self.segment is None) for slot in self.slots]
            program.close(self.timeline.step(window.start, window.steps), notes)
        if loan:
            operands = _shared(operands, loan)
        lag = int(self.has_registers)
        first, second = (module.delayed(f"{name}_factor{n}", value, lag) for n, value in enumerate(operands, 1))
        product = (module.register if lag else module.wire)(f"{name}_product", first * second)
        starts = module.delayed(f"{name}_clears", starts, self.history.latency - 1 + PRODUCT_LATENCY * lag)
        total = product.fit(self.sum.shape)
        if any(run.steps > 1 for run in self.runs):
            so_far = self.sum if lag else module.register(f"{name}_so_far", self.sum)
            total = mux(starts, 0, so_far) + total
        (module.clock if lag else module.drive)(self.sum, total)
        return product

    def _runs(self) -> list[Run]:
        runs = []
        for row, group in groupby(enumerate(self.slots), lambda item: item[1] and item[1].row):
            steps = [(step, slot) for step, slot in group if slot]
            if row:
                peak = sum(self._peak(slot.term) for _, slot in steps)
                runs.append(
                    Run(row, steps[0][0], len(steps), min(signed_width(-peak, peak), steps[0][1].width))
                )
        return runs

    def _peak(self, term: Term) -> int:
        return max(map(abs, term.codes)) * sum(
            1 << (self.history.width_of(tap.source) - 1) for tap in term.taps
        )

    def _in_step(self, name: str, field: Value) -> Value:
        """A field of the program, as late as the samples that it goes with."""
        return self.module.delayed(f"{self.name}_{name}_late", field, self.history.latency - 1)

    def _data(self, program: Program, terms: list[Term]) -> Value:
        first_port, second_port = ports_of(self.slots)
        first = self.history.read("first", first_port, program)
        if not any(second_port):
            return first
        second = self.history.read("second", second_port, program)
        first, second = (value.fit(max(first.width, second.width) + 1) for value in (first, second))
        usual = next(term.subtracts for term in terms if term.second)
        signs = [term.subtracts if term.second else usual for term in terms]
        subtracts = self._in_step("subtracts", program.field("subtracts", BIT, signs))
        if isinstance(subtracts, Constant):
            return self.module.wire(f"{self.name}_pair", first - second if subtracts.number else first + second)
        # One adder does both: a − b = a + ~b + 1, and the 1 is the carry from an extra low bit.
        total = concatenate(first, HIGH) + concatenate(mux(subtracts, ~second, second), subtracts)
        total = self.module.wire(f"{self.name}_pair_with_carry", total)
        return self.module.wire(f"{self.name}_pair", total.fit(first.shape, -1))

    def _coefficient(self, program: Program, terms: list[Term]) -> Value:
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


def _terms(slots: Sequence[Slot | None]) -> list[Term]:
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
