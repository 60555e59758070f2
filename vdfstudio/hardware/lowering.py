"""From a datapath to a netlist: every word is sized from its range and from the output's error budget.

This is worst-case word-length assignment on the L1 bounds of `analysis` (Jackson, 1970). The sums of
products are exact, and their rows vₗ are combined by Horner's rule, y = v₀ + u·(v₁ + u·(v₂ + …)). Low bits are
dropped at S points after them. Point k reaches the output with the worst-case gain Gₖ, and may err by

    eₖ ≤ E / (S·Gₖ),  so that  Σₖ Gₖ·eₖ ≤ E,

where E is one LSB of the output. Rounding the output to nearest, with ties upward, adds half an LSB.
What the powers of two leave unspent then shortens tuning multipliers that only just miss a DSP block's width.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.datapath import Datapath, Stage
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.fixedpoint.formats import TuneFormat, WordFormat, signed_width
from vdfstudio.hardware.analysis import (
    WorstCases,
    extremes,
    grid_intervals,
    grid_margin,
    variable_grid,
    worst_cases,
)
from vdfstudio.hardware.builder import NetlistBuilder, Wire
from vdfstudio.hardware.netlist import IN_DATA, TUNE, Block, Netlist, Part
from vdfstudio.hardware.parallel.gain import GAIN_SHARES
from vdfstudio.hardware.parallel.matrix import adder_tree
from vdfstudio.hardware.parallel.truncation import exponent_within
from vdfstudio.hardware.terms import TapTerm

INNER_ERROR_LSB = 1.0  # with the output's own half, this leaves room under the 2 LSB that is promised
MIN_SHARES = 4  # so that no single truncation adds as much noise as the output's rounding
ERROR_BOUND_LSB = 1.5  # in all
DSP_ERROR_BOUND_LSB = 1.95  # with pipeline = "dsp", which asks for DSP blocks above all
DSP_WIDTHS = (18, 25)  # of the wider operand of an 18 × 18 or a 25 × 18 block
MAX_COEFFICIENTS = 300_000  # as many terms in the model and words in ROM
MAX_DELAY = 50_000  # samples
MAX_EXPONENT = 200  # keeps every range well within floating point


class Ports(NamedTuple):
    input: WordFormat
    tune: TuneFormat | None
    output: WordFormat


class Lowered(NamedTuple):
    """`error_bound` is in LSBs of the output."""

    netlist: Netlist
    ports: Ports
    error_bound: float


class TuningWord(NamedTuple):
    """The operand of a tuning multiplier. Dropping b of its bits costs (2ᵇ − 1) · `step_error` at its stage."""

    width: int
    step_error: float


def _check_size(datapath: Datapath) -> None:
    if (length := max(line.delays[-1] for line in datapath.delay_lines)) > MAX_DELAY:
        raise InputError(f"a delay line has {length} samples, and the limit is {MAX_DELAY}; shorten the filter")
    values = np.concatenate([stage.matrix.ravel() for stage in datapath.stages])
    if (coefficients := np.count_nonzero(values)) > MAX_COEFFICIENTS:
        problem = f"the filter has {coefficients} coefficients, and a circuit can have {MAX_COEFFICIENTS}"
        raise InputError(f"{problem}; use fewer taps, subfilters or segments")
    reach = max(map(abs, datapath.variable_range or (1.0,)))
    exponents = np.frexp(np.r_[values, datapath.output.gain])[1]
    if max(np.abs(exponents).max(), abs(math.log2(reach)) * (datapath.output.rows - 1)) > MAX_EXPONENT:
        raise InputError(
            f"a coefficient or a power of the variable lies beyond 2^±{MAX_EXPONENT}; "
            + datapath.advice.wide_words,
            "discrete",
        )


def _shares(stage: Stage) -> int:
    """How many shares of the error budget a stage may spend."""
    if stage.exact:
        return 0
    return 2 * stage.rows - 1 + stage.is_recursive + GAIN_SHARES * (stage.gain != 1)


class Lowering(ABC):
    """One attempt, at one output format. An architecture says how a stage is evaluated.

    `trims` are the bits to drop from the words in `tuning_words`, by the same keys.
    """

    result: Lowered

    @classmethod
    def of(cls, datapath: Datapath, spec: HardwareSpec) -> Self:
        """The one with the fewest integer bits at its output that hold the worst case, errors included."""
        _check_size(datapath)
        data = WordFormat(spec.input_bits, spec.input_bits - 1)
        ends = datapath.variable_range
        tune = None if ends is None else TuneFormat.covering(*ends, spec.tune_bits)
        worst = worst_cases(
            datapath, (data.least * data.step, data.most * data.step), tune.ends if tune else None
        )
        ports = Ports(data, tune, WordFormat.holding(*worst.ranges[datapath.output.name], spec.output_bits))
        while not (plain := cls(datapath, spec, worst, ports, {}))._run():
            ports = ports._replace(output=ports.output.coarser())
        bound = DSP_ERROR_BOUND_LSB if spec.pipeline == "dsp" else ERROR_BOUND_LSB
        if trims := plain._affordable_trims(bound):
            trimmed = cls(datapath, spec, worst, ports, trims)
            if trimmed._run() and trimmed.result.error_bound <= bound:
                return trimmed
        return plain

    def __init__(
        self, datapath: Datapath, spec: HardwareSpec, worst: WorstCases, ports: Ports, trims: Mapping[int, int]
    ) -> None:
        self.datapath, self.spec, self.worst, self.ports, self.trims = datapath, spec, worst, ports, trims
        self.builder = NetlistBuilder(Block(datapath.stages[0].name, Part.LINES), datapath.advice.wide_words)
        data, tune, inputs = ports.input, ports.tune, datapath.inputs
        self.signals: dict[str, Wire | None] = {
            name: self.builder.port(f"in_{name}" if inputs[1:] else IN_DATA, data, data.least, data.most)
            for name in inputs
        }
        self.variable = self.builder.port(TUNE, tune, tune.low, tune.high) if tune else None
        self.segment: Wire | None = None
        self.reach = max(map(abs, tune.ends)) if tune else 1.0  # of the variable
        self.tuning_words: dict[int, TuningWord] = {}
        shares = max(MIN_SHARES, sum(map(_shares, datapath.stages)))
        self.share = INNER_ERROR_LSB * ports.output.step / shares
        self.errors: dict[str, float] = {}  # the most that each stage adds by itself
        self.taps: dict[tuple[str, int], Wire] = {}

    @abstractmethod
    def _evaluate(self, stage: Stage, allowed: float) -> tuple[Wire | None, float]:
        """The stage's value with its gain, and a bound on its error. One share of the budget is `allowed`."""

    def _affordable_trims(self, bound: float) -> dict[int, int]:
        """The words that can be cut to a DSP block's width within the bound, the cheapest first."""
        if self.variable is None or self.builder.nodes[self.variable.node].width > min(DSP_WIDTHS):
            return {}
        name, costs = self.datapath.output.name, []
        for key, (width, step_error) in self.tuning_words.items():
            if bits := width - max((limit for limit in DSP_WIDTHS if limit <= width), default=width):
                costs.append((((1 << bits) - 1) * step_error * self.worst.gains[name, name], key, bits))
        spare, trims = (bound - self.result.error_bound) * self.ports.output.step, {}
        for cost, key, bits in sorted(costs):
            if (spare := spare - cost) >= 0:
                trims[key] = bits
        return trims

    def _run(self) -> bool:
        """Sets `result`, unless the errors push the worst case past the output format."""
        for stage in self.datapath.stages:
            self._add_stage(stage)
        last, output = self.datapath.output, self.ports.output
        error, value = self._error_at(last), self.signals[last.name]
        low, high = self.worst.ranges[last.name]
        least, most = self.builder.range_of(value)
        if not last.is_recursive:
            low, high = max(low - error, least), min(high + error, most)
        if low / output.step + 0.5 < output.least or high / output.step + 0.5 >= output.most + 1:
            return False
        self.builder.block = Block(last.name, Part.OUTPUT)
        value = value or self.builder.constant(0, -output.fraction_bits)
        is_rounded = value.exponent < -output.fraction_bits
        value = self._plus_half(value) if is_rounded else self.builder.positive(value, "negated")
        self.result = Lowered(
            self.builder.finish(value, output), self.ports, error / output.step + is_rounded / 2
        )
        return True

    def _add_stage(self, stage: Stage) -> None:
        builder, name = self.builder, stage.name
        reach = self.worst.gains[name, self.datapath.output.name]
        allowed = 0.0 if stage.exact else self.share / reach if reach else math.inf
        builder.block = Block(name, Part.LINES)
        if stage.is_recursive:
            self._open_loop(stage, allowed)
        for line in stage.delay_lines:
            for delay, _ in line.used_taps:
                self._tap(line.source, delay)
        if stage.segments > 1 and self.variable:
            self._choose_segment(stage, self.variable)
        builder.block = Block(name, Part.MATRIX)
        value, self.errors[name] = self._evaluate(stage, allowed)
        if stage.is_recursive:
            value = self._close_loop(stage, value)
        else:
            (low, high), error = self.worst.ranges[name], self._error_at(stage)
            builder.narrow(value, low - error, high + error)
        self.signals[name] = value

    def _error_at(self, stage: Stage) -> float:
        return sum(error * self.worst.gains[source, stage.name] for source, error in self.errors.items())

    def _choose_segment(self, stage: Stage, tune: Wire) -> None:
        """Counted from the middle, the segment is i = min(⌊Ku/2⌋, K/2 − 1), and takes Ku − 2i − 1."""
        builder, half, bits = self.builder, stage.segments // 2, stage.segments.bit_length() - 1
        builder.block = Block(stage.name, Part.SEGMENT)
        top_bits = builder.align(tune.scaled(1, bits - 1), 0, "tune_top")
        self.segment = builder.clamp(top_bits, -half, half - 1, "segment")
        offset = builder.sum(tune.scaled(1, bits), self.segment.scaled(-1, 1), "segment_offset")
        builder.narrow(offset, 0, 2)
        self.variable = builder.sum(offset, builder.constant(1, 0).scaled(-1), "segment_variable")

    def _row_names(self, stage: Stage) -> list[str]:
        return (
            [f"{self.datapath.variable}{n}_row" for n in range(stage.rows)] if stage.rows > 1 else [stage.name]
        )

    def _sum_of_products(self, terms: list[TapTerm], exponent: int, name: str) -> Wire | None:
        """One row by multipliers, exactly. The terms' codes are in steps of 2^exponent."""
        builder, products = self.builder, []
        for number, term in enumerate(terms):
            data = self.taps[term.first]
            if term.second:
                kind = "diff" if term.subtracts else "sum"
                other = self.taps[term.second].scaled(-1 if term.subtracts else 1)
                data = builder.sum(data, other, f"{term.first.source}{term.first.delay}_{kind}")
            if self.segment:
                factor = builder.lookup(self.segment, term.codes, exponent, f"{name}_coefficient{number}")
            else:
                factor = builder.constant(term.codes[0], exponent)
            products.append(builder.multiply(data, factor, f"{name}_product{number}"))
        return adder_tree(builder, products, name)

    def _tap(self, source: str, delay: int) -> Wire | None:
        """A tap of the source's one delay line. Lines are made whole, so that later stages share them."""
        if (source, delay) not in self.taps:
            reached = int(source not in self.signals)  # a loop starts from its first delay
            wire = self.taps[source, 1] if reached else self.signals[source]
            if wire is None:
                return None
            lines = (line for line in self.datapath.delay_lines if line.source == source)
            for wanted in sorted({tap[0] for line in lines for tap in line.used_taps}):
                wire = self.taps[source, wanted] = self.builder.delay(wire, wanted - reached, source, reached)
                reached = wanted
        return self.taps[source, delay]

    def _narrow_partial_sum(self, total: Wire | None, stage: Stage, power: int, error: float) -> None:
        """Gives Horner's sum from this power up its true range, which its terms' ranges overstate."""
        used = [
            (column, self.builder.range_of(wire))
            for line in stage.delay_lines
            for delay, column in line.used_taps
            if (wire := self._tap(line.source, delay))
        ]
        pieces = np.array([column for column, _ in used]).T.reshape(stage.segments, stage.rows, -1)[:, power:]
        lows, highs = np.array([ends for _, ends in used]).T
        tune, intervals = self.ports.tune, grid_intervals(stage)
        grid = variable_grid(tune.ends if tune else None, intervals)
        weights = np.vstack([polynomial.polyval(grid, piece).T for piece in pieces])
        low, high = extremes(weights, lows, highs, grid_margin(stage.rows - power - 1, intervals))
        self.builder.narrow(total, low - error, high + error)

    def _open_loop(self, stage: Stage, allowed: float) -> None:
        """The state has the output's range, so that rounding it cannot overflow, and finer steps."""
        output = self.ports.output
        guard_bits = max(0, -output.fraction_bits - exponent_within(allowed))
        low, high = output.least << guard_bits, output.most << guard_bits
        exponent = -output.fraction_bits - guard_bits
        self.taps[stage.name, 1] = self.builder.open_loop(f"{stage.name}_z1", low, high, exponent)

    def _close_loop(self, stage: Stage, value: Wire | None) -> Wire:
        builder, delayed = self.builder, self.taps[stage.name, 1]
        builder.block = Block(stage.name, Part.STATE)
        state = builder.nodes[delayed.node]
        value = builder.positive(value or builder.constant(0, delayed.exponent), f"{stage.name}_negated")
        if value.exponent < delayed.exponent:
            self.errors[stage.name] += math.ldexp(1.0, delayed.exponent)
        width = signed_width(state.low, state.high)
        value = builder.align(value, delayed.exponent, f"{stage.name}_wide", width)
        value = builder.clamp(value, state.low, state.high, f"{stage.name}_state")
        builder.close_loop(delayed, value)
        return value

    def _plus_half(self, value: Wire) -> Wire:
        """Half an LSB more, so that dropping the low bits rounds to nearest."""
        half = -self.ports.output.fraction_bits - 1
        if value.sign > 0:  # the bits below the half cannot change the result
            value = self.builder.align(value, half, "halves")
        return self.builder.sum(self.builder.constant(1, half), value, "plus_half")
