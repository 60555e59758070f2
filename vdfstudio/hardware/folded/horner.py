"""Horner's rule on the fewest multipliers: each takes rounds for as long as it may serve one sample."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from vdfstudio.hardware.folded.accumulator import Accumulator
from vdfstudio.hardware.folded.arithmetic import Quantity, RowPlan
from vdfstudio.hardware.folded.lane import PRODUCT_LATENCY, Loan
from vdfstudio.hardware.folded.timeline import Timed, Timeline
from vdfstudio.hardware.rtl.values import HIGH, Constant, Signal, Value, signed


class Round(NamedTuple):
    """plan.total = row + u · operand. The multiplier has its operands at `clock`."""

    operand: Quantity
    plan: RowPlan
    row: Timed | None
    clock: int


class Horner(NamedTuple):
    """`clocks` is the length of a round: one for the total's register, and one for each after the multiplier.

    With a `lender`, the rounds use the free clocks of its one multiplier.
    """

    timeline: Timeline
    variable: Timed
    variable_exponent: int
    clocks: int
    lender: Accumulator | None

    @property
    def product_latency(self) -> int:
        return PRODUCT_LATENCY if self.lender else max(self.clocks - 1, 0)

    def units(self, plans: Sequence[RowPlan], rows: Sequence[Timed | None], ready: int) -> list[list[Round]]:
        """The rounds of each multiplier, each as early as it can be. The first row is there at `ready`."""
        units: list[list[Round]] = []
        for above, plan, row in zip(plans, plans[1:], rows[1:], strict=False):
            clock = max(ready, row.first - self.product_latency) if row else ready
            while self.lender and not self.lender.first.is_free(clock):
                clock += 1
            if not units or not self.clocks or clock - units[-1][0].clock >= self.timeline.period:
                units.append([])
            units[-1].append(Round(above.total, plan, row, clock))
            ready = clock + self.product_latency + bool(self.clocks)
        return units

    def add_unit(self, name: str, rounds: list[Round], incoming: Timed) -> Timed:
        """Returns the total after the last round."""
        timeline, module, latency = self.timeline, self.timeline.module, self.product_latency
        total = module.signal(f"{name}_total", signed(max(item.plan.total.width for item in rounds)))
        width = max(item.operand.width for item in rounds)
        operands = {item.clock: total.fit(width) for item in rounds}
        operands[rounds[0].clock] = timeline.at(incoming, rounds[0].clock).fit(width)
        operand = timeline.choose(f"{name}_operand", operands)
        variable = timeline.choose(f"{name}_variable", {c: timeline.at(self.variable, c) for c in operands})
        product: Value
        if self.lender:
            strobe = timeline.strobe(f"{name}_multiplies", [*operands], is_quiet=True)
            module.section(
                f"Multiply-accumulator {self.lender.first.name}, which also multiplies for Horner's rule"
            )
            product = self.lender.build(Loan(strobe, operand, variable))
            module.section("Horner's rule: the sum")
        else:
            product = module.delayed(f"{name}_product", operand * variable, latency)
            product = module.named(f"{name}_product", product)
        rows = {item.clock + latency: self._row(item, total) for item in rounds}
        value, row = product.fit(total.shape, self.variable_exponent), timeline.choose(f"{name}_row", rows)
        value = value if isinstance(row, Constant) else value + row
        if not self.clocks:
            module.drive(total, value)
            return Timed.once(total, max(rows))
        is_steady = max(rows) - min(rows) == (len(rows) - 1) * (latency + 1)  # no total has to wait
        module.clock(
            total, value, HIGH if is_steady else timeline.strobe(f"{name}_adds", [*rows], is_quiet=False)
        )
        return Timed.once(total, max(rows) + 1)

    def _row(self, item: Round, total: Signal) -> Value:
        if item.row is None:
            return Constant(total.shape, 0)
        return self.timeline.at(item.row, item.clock + self.product_latency).fit(total.shape)
