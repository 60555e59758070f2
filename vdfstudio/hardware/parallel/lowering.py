"""From a datapath to a netlist: every word is sized from its range and from the output's error budget.

This is worst-case word-length assignment on the L1 bounds of `analysis` (Jackson, 1970). The constant matrices
are exact, and their rows vₗ are combined by Horner's rule, y = v₀ + u·(v₁ + u·(v₂ + …)). Low bits are dropped
at S points after the matrices. Point k reaches the output with the worst-case gain Gₖ, and may err by

    eₖ ≤ E / (S·Gₖ),  so that  Σₖ Gₖ·eₖ ≤ E,

where E is one LSB of the output. Rounding the output to nearest, with ties upward, adds half an LSB.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.datapath import INPUT, Datapath, Stage
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.fixedpoint.formats import TuneFormat, WordFormat, signed_width
from vdfstudio.fixedpoint.terms import digit_count
from vdfstudio.hardware.analysis import WorstCases, extremes, grid_margin, variable_grid, worst_cases
from vdfstudio.hardware.builder import NetlistBuilder, Wire
from vdfstudio.hardware.netlist import IN_DATA, TUNE, Block, Netlist, Part
from vdfstudio.hardware.parallel.gain import GAIN_SHARES, apply_gain
from vdfstudio.hardware.parallel.matrix import Column, apply_matrix
from vdfstudio.hardware.parallel.truncation import exponent_within, truncate

INNER_ERROR_LSB = 1.0  # with the output's own half, this leaves room under the 2 LSB that is promised
MIN_SHARES = 4  # so that no single truncation adds as much noise as the output's rounding
MAX_DIGITS = 40_000  # about as many adders, and some ten seconds of work
MAX_DELAY = 50_000  # samples; every one is a register that `rst` clears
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


def lower(datapath: Datapath, spec: HardwareSpec) -> Lowered:
    """The netlist with the fewest integer bits at its output that hold the worst case, errors included."""
    _check_size(datapath)
    data = WordFormat(spec.input_bits, spec.input_bits - 1)
    ends = datapath.variable_range
    tune = None if ends is None else TuneFormat.covering(*ends, spec.tune_bits)
    worst = worst_cases(datapath, (data.least * data.step, data.most * data.step), tune.ends if tune else None)
    output = WordFormat.holding(*worst.ranges[datapath.output.name], spec.output_bits)
    while True:
        ports = Ports(data, tune, output)
        if lowered := _Lowering(datapath, worst, ports, spec.constants == "multiply").run():
            return lowered
        output = output.coarser()


def _check_size(datapath: Datapath) -> None:
    if (length := max(line.delays[-1] for line in datapath.delay_lines)) > MAX_DELAY:
        raise InputError(f"a delay line has {length} samples, and the limit is {MAX_DELAY}; shorten the filter")
    values = np.concatenate([stage.matrix.ravel() for stage in datapath.stages])
    digits = sum(digit_count(value.as_integer_ratio()[0]) for value in values.tolist())
    if digits > MAX_DIGITS:
        raise InputError(
            f"the coefficients have {digits} signed digits, and a circuit can have {MAX_DIGITS}; "
            "use fewer bits or terms, or a smaller filter",
            "discrete",
        )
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


class _Lowering:
    """One attempt, at one output format."""

    def __init__(self, datapath: Datapath, worst: WorstCases, ports: Ports, multiply: bool) -> None:
        self.datapath, self.worst, self.ports, self.multiply = datapath, worst, ports, multiply
        self.builder = NetlistBuilder(Block(datapath.stages[0].name, Part.LINES), datapath.advice.wide_words)
        data, tune = ports.input, ports.tune
        self.signals: dict[str, Wire | None] = {INPUT: self.builder.port(IN_DATA, data, data.least, data.most)}
        self.tune = self.builder.port(TUNE, tune, tune.low, tune.high) if tune else None
        shares = max(MIN_SHARES, sum(map(_shares, datapath.stages)))
        self.share = INNER_ERROR_LSB * ports.output.step / shares
        self.errors: dict[str, float] = {}  # the most that each stage adds by itself
        self.taps: dict[tuple[str, int], Wire] = {}

    def run(self) -> Lowered | None:
        """None where the errors push the worst case past the output format."""
        for stage in self.datapath.stages:
            self._add_stage(stage)
        last, output = self.datapath.output, self.ports.output
        error, value = self._error_at(last), self.signals[last.name]
        low, high = self.worst.ranges[last.name]
        least, most = self.builder.range_of(value)
        if not last.is_recursive:
            low, high = max(low - error, least), min(high + error, most)
        if low / output.step + 0.5 < output.least or high / output.step + 0.5 >= output.most + 1:
            return None
        self.builder.block = Block(last.name, Part.OUTPUT)
        value = value or self.builder.constant(0, -output.fraction_bits)
        is_rounded = value.exponent < -output.fraction_bits
        value = self._plus_half(value) if is_rounded else self.builder.positive(value, "negated")
        return Lowered(self.builder.finish(value, output), self.ports, error / output.step + is_rounded / 2)

    def _add_stage(self, stage: Stage) -> None:
        builder, name = self.builder, stage.name
        reach = self.worst.gains[name, self.datapath.output.name]
        allowed = 0.0 if stage.exact else self.share / reach if reach else math.inf
        prefix = f"{name}_" if len(self.datapath.stages) > 1 else ""
        builder.block = Block(name, Part.LINES)
        if stage.is_recursive:
            self._open_loop(stage, allowed)
        columns = self._columns(stage)
        builder.block = Block(name, Part.MATRIX)
        row_names = [f"{self.datapath.variable}{power}_row" for power in range(stage.rows)]
        rows = apply_matrix(builder, columns, row_names if stage.rows > 1 else [name], prefix, self.multiply)
        builder.block = Block(name, Part.HORNER if stage.rows > 1 else Part.MATRIX)
        value, error = self._horner(rows, columns, allowed / abs(stage.gain))
        builder.block = Block(name, Part.GAIN)
        value, gain_error = apply_gain(builder, value, stage.gain, allowed, self.multiply)
        self.errors[name] = abs(stage.gain) * error + gain_error
        if stage.is_recursive:
            value = self._close_loop(stage, value)
        else:
            (low, high), error = self.worst.ranges[name], self._error_at(stage)
            builder.narrow(value, low - error, high + error)
        self.signals[name] = value

    def _error_at(self, stage: Stage) -> float:
        return sum(error * self.worst.gains[source, stage.name] for source, error in self.errors.items())

    def _columns(self, stage: Stage) -> list[Column]:
        return [
            Column(wire, constants)
            for line in stage.delay_lines
            for delay, constants in line.used_taps
            if (wire := self._tap(line.source, delay))
        ]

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

    def _horner(
        self, rows: list[Wire | None], columns: list[Column], allowed: float
    ) -> tuple[Wire | None, float]:
        """Σₗ uˡ · rows[l], and a bound on its error."""
        builder, ends = self.builder, self.ports.tune.ends if self.ports.tune else None
        reach = max(map(abs, ends or (1.0,)))
        total, error = None, 0.0
        for power in reversed(range(len(rows))):
            if total and self.tune:
                total = builder.multiply(total, self.tune, f"horner{power}_product")
            total, product_error = truncate(builder, total, allowed / reach**power)
            row, row_error = truncate(builder, rows[power], allowed / reach**power)
            total = builder.add(total, row, f"horner{power}")
            error = reach * error + product_error + row_error
            if total and power < len(rows) - 1:
                matrix = np.array([column.constants[power:] for column in columns]).T
                lows, highs = np.array([builder.range_of(column.wire) for column in columns]).T
                weights = polynomial.polyval(variable_grid(ends), matrix).T
                low, high = extremes(weights, lows, highs, grid_margin(len(matrix) - 1))
                builder.narrow(total, low - error, high + error)
        return total, error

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
