"""The arithmetic of a folded core, which is the same however its work is shared out.

Each row is an exact sum of products. Horner's rule keeps one step 2^q throughout, so that one register and one
multiplier can serve all its rounds: hₗ = ⌊vₗ⌋ + ⌊u·hₗ₊₁⌋. The gain is multiplied into the coefficients, which
are rounded where that is within the gain's share of the error; it then costs neither a clock nor an adder.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vdfstudio.core.datapath import Stage
from vdfstudio.fixedpoint.formats import finest_bit
from vdfstudio.hardware.builder import Wire
from vdfstudio.hardware.lowering import Lowering, TuningWord
from vdfstudio.hardware.netlist import Block, Netlist, Part
from vdfstudio.hardware.parallel.gain import GAIN_SHARES
from vdfstudio.hardware.parallel.truncation import exponent_within
from vdfstudio.hardware.terms import TapTerm, row_terms


class Quantity(NamedTuple):
    """The netlist's node of this name, whose value is its code times 2^exponent."""

    name: str
    width: int
    exponent: int


class RowPlan(NamedTuple):
    """`exact` is the sum of the terms, and `total` is Horner's sum from this row up."""

    power: int
    terms: tuple[TapTerm, ...]
    exact: Quantity | None
    total: Quantity


class StagePlan(NamedTuple):
    """`rows` run from the highest power that is used down to 0."""

    stage: Stage
    coefficient_exponent: int
    rows: tuple[RowPlan, ...]

    @property
    def result(self) -> Quantity:
        return self.rows[-1].total

    @property
    def terms(self) -> list[TapTerm]:
        return [term for row in self.rows for term in row.terms]


class Plan(NamedTuple):
    """What a folded core has to compute. `sources` are the signals that its delay lines hold."""

    netlist: Netlist
    stages: tuple[StagePlan, ...]
    sources: dict[str, Quantity]
    variable: Quantity | None
    segment: Quantity | None


class FoldedLowering(Lowering):
    @cached_property
    def _stages(self) -> list[StagePlan]:
        return []

    @property
    def plan(self) -> Plan:
        netlist = self.result.netlist
        needed = {node.name for node in netlist}
        sources = {name: self._quantity(wire) for name, wire in self.signals.items() if wire}
        variable, segment = (wire and self._quantity(wire) for wire in (self.variable, self.segment))
        stages = tuple(stage for stage in self._stages if stage.result.name in needed)
        return Plan(netlist, stages, sources, variable, segment)

    def _evaluate(self, stage: Stage, allowed: float) -> tuple[Wire | None, float]:
        scaled, gain_error = self._with_gain(stage, GAIN_SHARES * allowed)
        bits = finest_bit(scaled.matrix)
        terms = [row_terms(scaled, power, bits, self.taps) for power in range(stage.rows)]
        while terms and not terms[-1]:
            terms.pop()
        if not terms:
            return None, gain_error
        names = self._row_names(stage)
        rows = [self._sum_of_products(row, -bits, name) for row, name in zip(terms, names, strict=False)]
        self.builder.block = Block(stage.name, Part.HORNER if stage.rows > 1 else Part.MATRIX)
        totals, error = self._horner(scaled, rows, allowed)
        plans = [
            RowPlan(power, (*terms[power],), row and self._quantity(row), self._quantity(totals[power]))
            for power, row in enumerate(rows)
        ]
        if len(plans) > 1:
            self.tuning_words[0] = TuningWord(max(plan.total.width for plan in plans[1:]), error)
        self._stages.append(StagePlan(stage, -bits, (*reversed(plans),)))
        return totals[0], gain_error + error

    def _with_gain(self, stage: Stage, allowed: float) -> tuple[Stage, float]:
        """The stage with its gain in the shortest coefficients that err by at most `allowed`."""
        exact = [stage.gain * line.coefficients for line in stage.delay_lines]
        rounded, error = exact, 0.0
        if abs(math.frexp(stage.gain)[0]) != 0.5:
            wires = [self.signals.get(line.source) for line in stage.delay_lines]
            peaks = [max(map(abs, self.builder.range_of(wire))) for wire in wires]
            powers = self.reach ** np.arange(stage.rows)
            for bits in range(finest_bit(np.hstack(exact)) + 1):
                rounded = [np.ldexp(np.rint(np.ldexp(part, bits)), -bits) for part in exact]
                by_row = sum(
                    p * np.abs(a - b).sum(axis=1) for p, a, b in zip(peaks, exact, rounded, strict=True)
                )
                if (error := float((np.reshape(by_row, (stage.segments, -1)) @ powers).max())) <= allowed:
                    break
        lines = (
            replace(line, coefficients=part) for line, part in zip(stage.delay_lines, rounded, strict=True)
        )
        return replace(stage, delay_lines=(*lines,), gain=1.0), error

    def _horner(self, stage: Stage, rows: list[Wire | None], allowed: float) -> tuple[dict[int, Wire], float]:
        """The sum from each power up, and a bound on the error of the whole."""
        builder, degree = self.builder, len(rows) - 1
        exponent = min(row.exponent for row in rows if row)
        exponent += degree * min(self.variable.exponent, 0) if self.variable else 0
        if allowed:
            exponent = max(exponent, exponent_within(allowed / max(self.reach, 1.0) ** degree))
        exponent += self.trims.get(0, 0) if degree else 0
        totals: dict[int, Wire] = {}
        error, grain = 0.0, exponent  # the total is a multiple of 2^grain, which may be more than its step
        for power in reversed(range(len(rows))):
            parts = {f"{builder.nodes[row.node].name}_cut": row} if (row := rows[power]) else {}
            grains = [row.exponent] if row else []
            if power < degree and self.variable:
                product = builder.multiply(totals[power + 1], self.variable, f"horner{power}_product")
                parts[f"horner{power}_product_cut"] = product
                grains.append(grain + self.variable.exponent)
            dropped = sum(max(math.ldexp(1.0, exponent) - math.ldexp(1.0, finest), 0) for finest in grains)
            error, grain = self.reach * error + dropped, max(exponent, min(grains))
            first, *others = (builder.align(part, exponent, name) for name, part in parts.items())
            totals[power] = builder.sum(first, others[0], f"horner{power}") if others else first
            self._narrow_partial_sum(totals[power], stage, power, error)
        return totals, error

    def _quantity(self, wire: Wire) -> Quantity:
        node = self.builder.nodes[wire.node]
        return Quantity(node.name, node.width, wire.exponent)
