"""From a datapath to a netlist: every word is sized from its range and from the output's error budget.

The constant matrices are exact. After them low bits are dropped at a few points, each of which may move
the output by an equal share of the budget. The output is then rounded to nearest, with ties upward.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.fixedpoint.formats import Format, TuneFormat, signed_width
from vdfstudio.hardware.analysis import WorstCases, extremes, grid_margin, variable_grid, worst_cases
from vdfstudio.hardware.builder import Builder, Wire
from vdfstudio.hardware.datapath import INPUT, Datapath, Stage
from vdfstudio.hardware.netlist import IN_DATA, TUNE, Block, Netlist, Part
from vdfstudio.hardware.parallel.gain import GAIN_SHARES, apply_gain
from vdfstudio.hardware.parallel.matrix import Column, apply_matrix
from vdfstudio.hardware.parallel.subexpressions import digit_count
from vdfstudio.hardware.parallel.truncation import exponent_within, truncate

INNER_ERROR_LSB = 1.0  # with the output's own half, this leaves room under the 2 LSB that is promised
FEWEST_SHARES = 4  # so that no single truncation adds as much noise as the output's rounding
MAX_DIGITS = 40_000  # about as many adders, and some ten seconds of work
MAX_DELAY = 50_000  # samples; every one is a register that `rst` clears
LARGEST_EXPONENT = 200  # keeps every range well within floating point


@dataclass(frozen=True)
class Ports:
    input: Format
    tune: TuneFormat | None
    output: Format


@dataclass(frozen=True)
class Lowered:
    """`error_bound` is in LSBs of the output."""

    netlist: Netlist
    ports: Ports
    error_bound: float


def lower(datapath: Datapath, spec: HardwareSpec) -> Lowered:
    """The netlist with the fewest integer bits at its output that hold the worst case, errors included."""
    _check_size(datapath)
    data = Format(spec.input_bits, spec.input_bits - 1)
    ends = datapath.variable_range
    tune = None if ends is None else TuneFormat.covering(*ends, spec.tune_bits)
    worst = worst_cases(datapath, (data.least * data.step, data.most * data.step), tune.ends if tune else None)
    output = Format.holding(*worst.ranges[datapath.output.name], spec.output_bits)
    while True:
        ports = Ports(data, tune, output)
        if lowered := _Lowering(datapath, worst, ports, spec.constants == "multiply").run():
            return lowered
        output = output.coarser()


def _check_size(datapath: Datapath) -> None:
    if (length := max(feed.delays[-1] for part in datapath.sections for feed in part.feeds)) > MAX_DELAY:
        raise InputError(f"a delay line has {length} samples, and the limit is {MAX_DELAY}; shorten the filter")
    values = np.concatenate([section.matrix.ravel() for section in datapath.sections])
    digits = sum(digit_count(value.as_integer_ratio()[0]) for value in values.tolist())
    if digits > MAX_DIGITS:
        raise InputError(
            f"the coefficients have {digits} signed digits, and a circuit can have {MAX_DIGITS}; "
            "use fewer bits, terms or taps",
            "discrete",
        )
    reach = max(map(abs, datapath.variable_range or (1.0,)))
    exponents = np.frexp(np.r_[values, datapath.output.gain])[1]
    if max(np.abs(exponents).max(), abs(math.log2(reach)) * (datapath.output.rows - 1)) > LARGEST_EXPONENT:
        raise InputError(
            f"a coefficient or a power of the variable lies beyond 2^±{LARGEST_EXPONENT}; "
            "quantize again, or use a centred variable",
            "discrete",
        )


def _shares(section: Stage) -> int:
    """How many shares of the error budget a section may spend."""
    if section.exact:
        return 0
    return 2 * section.rows - 1 + section.is_recursive + GAIN_SHARES * (section.gain != 1)


class _Lowering:
    """One attempt, at one output format."""

    def __init__(self, datapath: Datapath, worst: WorstCases, ports: Ports, multiply: bool) -> None:
        self.datapath, self.worst, self.ports, self.multiply = datapath, worst, ports, multiply
        self.builder = Builder(Block(datapath.sections[0].name, Part.LINES))
        data, tune = ports.input, ports.tune
        self.signals: dict[str, Wire | None] = {INPUT: self.builder.port(IN_DATA, data, data.least, data.most)}
        self.tune = self.builder.port(TUNE, tune, tune.low, tune.high) if tune else None
        shares = max(FEWEST_SHARES, sum(map(_shares, datapath.sections)))
        self.share = INNER_ERROR_LSB * ports.output.step / shares
        self.errors: dict[str, float] = {}  # the most that each section adds by itself
        self.taps: dict[tuple[str, int], Wire] = {}

    def run(self) -> Lowered | None:
        """None where the errors push the worst case past the output format."""
        for section in self.datapath.sections:
            self._add_section(section)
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

    def _add_section(self, section: Stage) -> None:
        builder, name = self.builder, section.name
        reach = self.worst.gains[name, self.datapath.output.name]
        allowed = 0.0 if section.exact else self.share / reach if reach else math.inf
        prefix = f"{name}_" if len(self.datapath.sections) > 1 else ""
        builder.block = Block(name, Part.LINES)
        if section.is_recursive:
            self._open_loop(section, allowed)
        columns = self._columns(section)
        builder.block = Block(name, Part.MATRIX)
        row_names = [f"{self.datapath.variable}{power}_row" for power in range(section.rows)]
        rows = apply_matrix(builder, columns, row_names if section.rows > 1 else [name], prefix, self.multiply)
        builder.block = Block(name, Part.HORNER if section.rows > 1 else Part.MATRIX)
        value, error = self._horner(rows, columns, allowed / abs(section.gain))
        builder.block = Block(name, Part.GAIN)
        value, gain_error = apply_gain(builder, value, section.gain, allowed, self.multiply)
        self.errors[name] = abs(section.gain) * error + gain_error
        if section.is_recursive:
            value = self._close_loop(section, value)
        else:
            (low, high), error = self.worst.ranges[name], self._error_at(section)
            builder.narrow(value, low - error, high + error)
        self.signals[name] = value

    def _error_at(self, section: Stage) -> float:
        return sum(error * self.worst.gains[source, section.name] for source, error in self.errors.items())

    def _columns(self, section: Stage) -> list[Column]:
        return [
            Column(wire, constants)
            for feed in section.feeds
            for delay, constants in feed.used_taps
            if (wire := self._tap(feed.source, delay))
        ]

    def _tap(self, source: str, delay: int) -> Wire | None:
        """A tap of the source's one delay line. Lines are made whole, so that later sections share them."""
        if (source, delay) not in self.taps:
            reached = int(source not in self.signals)  # a loop starts from its first delay
            wire = self.taps[source, 1] if reached else self.signals[source]
            if wire is None:
                return None
            feeds = (feed for section in self.datapath.sections for feed in section.feeds)
            for wanted in sorted({tap[0] for feed in feeds if feed.source == source for tap in feed.used_taps}):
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

    def _open_loop(self, section: Stage, allowed: float) -> None:
        """The state has the output's range, so that rounding it cannot overflow, and finer steps."""
        output = self.ports.output
        guard_bits = max(0, -output.fraction_bits - exponent_within(allowed))
        low, high = output.least << guard_bits, output.most << guard_bits
        exponent = -output.fraction_bits - guard_bits
        self.taps[section.name, 1] = self.builder.open_loop(f"{section.name}_z1", low, high, exponent)

    def _close_loop(self, section: Stage, value: Wire | None) -> Wire:
        builder, delayed = self.builder, self.taps[section.name, 1]
        builder.block = Block(section.name, Part.STATE)
        state = builder.nodes[delayed.node]
        value = builder.positive(value or builder.constant(0, delayed.exponent), f"{section.name}_negated")
        if value.exponent < delayed.exponent:
            self.errors[section.name] += math.ldexp(1.0, delayed.exponent)
        width = signed_width(state.low, state.high)
        value = builder.align(value, delayed.exponent, f"{section.name}_wide", width)
        value = builder.clamp(value, state.low, state.high, f"{section.name}_state")
        builder.close_loop(delayed, value)
        return value

    def _plus_half(self, value: Wire) -> Wire:
        """Half an LSB more, so that dropping the low bits rounds to nearest."""
        half = -self.ports.output.fraction_bits - 1
        if value.sign > 0:  # the bits below the half cannot change the result
            value = self.builder.align(value, half, "halves")
        return self.builder.sum(self.builder.constant(1, half), value, "plus_half")
