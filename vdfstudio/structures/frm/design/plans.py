"""The factors and mask parities that a spec leaves open, ranked by an estimate of their cost.

The cost is half the sum of the three lengths, each from its transition width by Herrmann et al. (1973).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from vdfstudio.numerics.bisection import least_passing
from vdfstudio.structures.frm.design.start import first_point
from vdfstudio.structures.frm.response.geometry import Edges, Masking
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint, Lengths
from vdfstudio.structures.frm.response.target import Target
from vdfstudio.structures.frm.spec import FrmSpec

MAX_MULTIPLIERS = 600
MAX_SPAN = 50_000
# Jointly optimized masks need about this share of the taps that they would need alone.
JOINT_MASK_SHARE = 0.62
# A tap that a fixed length lacks counts as this many that could be added elsewhere.
SHORTFALL_COST = 4


@dataclass(frozen=True)
class FactorPlan:
    """`lengths` are the spec's where it fixes them, and estimates elsewhere."""

    masking: Masking
    lengths: Lengths
    swapped: bool
    cost: float

    def start(self, target: Target, lengths: Lengths | None = None) -> FrmPoint:
        layout = FrmLayout(self.masking.factor, lengths or self.lengths)
        return first_point(layout, self.masking, target, self.swapped)


def with_parity(length: float, parity: int) -> int:
    """The nearest positive length that leaves this remainder on division by 2."""
    return max(2 * round((length - parity) / 2) + parity, 2 - parity)


def shortest(is_enough: Callable[[int], bool], guess: int, longest: int) -> int | None:
    """The least length that is enough, of the same parity as `guess`."""
    return least_passing(is_enough, range(2 - guess % 2, max(longest, guess) + 1, 2), guess)


def is_within_limits(layout: FrmLayout) -> bool:
    return layout.multipliers <= MAX_MULTIPLIERS and layout.span <= MAX_SPAN


def ranked_plans(spec: FrmSpec) -> list[FactorPlan]:
    """Cheapest first. A fixed mask length may suit the other branch better, so both ways round are listed."""
    shaping, mask, complement = spec.fixed_lengths
    may_swap = mask != complement and spec.criterion != "separate" and (shaping % 2 or not shaping)
    plans = [
        _plan(spec, masking, parity, swapped)
        for masking in spec.maskings()
        for parity in spec.mask_parities()
        for swapped in ((False, True) if may_swap else (False,))
    ]
    return sorted(plans, key=lambda plan: plan.cost)


def _plan(spec: FrmSpec, masking: Masking, parity: int, swapped: bool) -> FactorPlan:
    share = 1.0 if spec.criterion == "separate" else JOINT_MASK_SHARE
    needs = [spec.estimated_taps((masking.high - masking.low) * masking.factor)]
    needs += [share * _mask_taps(spec, edges, parity) for edges in masking.mask_edges[:: -1 if swapped else 1]]
    first, second, third = (
        fixed or with_parity(need, remainder)
        for fixed, need, remainder in zip(spec.fixed_lengths, needs, (1, parity, parity), strict=True)
    )
    cost = sum(
        fixed + SHORTFALL_COST * max(need - fixed, 0) if fixed else need
        for fixed, need in zip(spec.fixed_lengths, needs, strict=True)
    )
    return FactorPlan(masking, (first, second, third), swapped, cost / 2)


def _mask_taps(spec: FrmSpec, edges: Edges, parity: int) -> float:
    """A mask with only one band is a constant, but an even one must still fall to zero at Nyquist."""
    low, high = edges
    if low <= 0 or (high >= 1 and parity):
        return 1.0
    return spec.estimated_taps(high - low)
