"""The original method of Lim (1986): each mask by itself, then the shaping filter that makes up for them.

With the masks fixed, H = Mc + Ha·(Ma − Mc) is linear in Ha, so all three are linear minimax problems.
"""

from __future__ import annotations

from functools import cache
from itertools import pairwise

import numpy as np

from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.direct import equiripple
from vdfstudio.structures.frm.design.joint import WITHIN, minimax
from vdfstudio.structures.frm.design.plans import MAX_MULTIPLIERS, MAX_SPAN, FactorPlan, shortest
from vdfstudio.structures.frm.design.sqp import Iterate
from vdfstudio.structures.frm.design.start import MASK, SHAPING, least_squares, mask_target
from vdfstudio.structures.frm.response.geometry import Masking
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint
from vdfstudio.structures.frm.response.target import Target, Tolerance, target_of
from vdfstudio.structures.frm.spec import FrmSpec

# Masks are sized for these shares of the ripples, in turn, which leaves the rest to the shaping filter.
MASK_SHARES = (0.9, 0.6, 0.3)
# Where its branch is already blocked, a mask's error is multiplied by the shaping filter's, and hardly counts.
BLOCKED_RELAXATION = 10.0
MAX_BLOCKED_RIPPLE = 0.05
# A shaping filter this much longer than its estimate is being held back by the masks.
MAX_SHAPING_GROWTH = 1.4
PLANS_TRIED = 4


def _relaxed(target: Target, masking: Masking, branch: int) -> Target:
    """The mask's bands, split at the images of the stopband of the filter that feeds it."""
    inner, outer = masking.shaping_edges
    # Each blocked stretch is centred on an odd multiple of π/factor for the mask, an even one for the other.
    reach = (1 - outer if branch == 0 else inner) * np.pi / masking.factor
    centres = np.arange(1 - branch, masking.factor + 1, 2) * np.pi / masking.factor
    cuts = np.concatenate([centres - reach, centres + reach])
    pieces = []
    for band in target:
        loose = max(band.ripple, min(BLOCKED_RELAXATION * band.ripple, MAX_BLOCKED_RIPPLE))
        for low, high in pairwise(
            [band.low, *np.sort(cuts[(cuts > band.low) & (cuts < band.high)]), band.high]
        ):
            is_blocked = np.abs((low + high) / 2 - centres).min() < reach
            pieces.append(Tolerance(low, high, band.gain, loose if is_blocked else band.ripple))
    return tuple(pieces)


class _SeparateDesigner:
    """Separate designs for one plan. Masks are kept, since they do not depend on the other lengths."""

    def __init__(self, spec: FrmSpec, plan: FactorPlan, progress: Progress) -> None:
        self._fixed, self._target, self._plan, self._progress = (
            spec.fixed_lengths,
            target_of(spec),
            plan,
            progress,
        )
        self._mask, self._whole = cache(self._design_mask), cache(self._design_whole)

    def _design_mask(self, branch: int, length: int) -> Iterate:
        masking = self._plan.masking
        target = mask_target(self._target, masking.mask_edges[branch])
        # Every other image of an even shaping filter is inverted, and then neither branch is ever blocked.
        if self._plan.lengths[SHAPING] % 2:
            target = _relaxed(target, masking, branch)
        return equiripple(length, target, self._progress)

    def _design_whole(self, shaping: int, mask: int, complement: int) -> Iterate:
        layout = FrmLayout(self._plan.masking.factor, (shaping, mask, complement))
        masks = (self._mask(0, mask).point, self._mask(1, complement).point)
        halves = [np.zeros((shaping + 1) // 2), *(point.layout.halves(point.vector)[MASK] for point in masks)]
        start = least_squares(FrmPoint(layout, np.concatenate(halves)), self._target, SHAPING)
        return minimax(start, self._target, self._progress, SHAPING)

    def _mask_length(self, branch: int, share: float) -> int:
        guess = self._plan.lengths[1 + branch]
        if self._fixed[1 + branch]:
            return guess
        longest = min(2 * guess + 20, MAX_MULTIPLIERS)
        return shortest(lambda length: self._mask(branch, length).ripple <= share, guess, longest) or guess

    def _sized(self, share: float) -> Iterate:
        masks, guess = [self._mask_length(branch, share) for branch in (0, 1)], self._plan.lengths[SHAPING]
        if self._fixed[SHAPING]:
            return self._whole(guess, *masks)
        longest = min(int(MAX_SHAPING_GROWTH * guess) + 8, MAX_SPAN // self._plan.masking.factor)
        length = shortest(lambda length: self._whole(length, *masks).ripple <= WITHIN, guess, longest)
        return self._whole(length or guess, *masks)

    def best(self) -> Iterate:
        attempts = []
        for share in MASK_SHARES:
            attempts.append(self._sized(share))
            if attempts[-1].ripple <= WITHIN:
                break
        return min(attempts, key=lambda attempt: attempt.ripple)


def design_separately(spec: FrmSpec, plans: list[FactorPlan], progress: Progress) -> Iterate:
    """The fewest multipliers that meet the ripples, or else the least ripple."""
    plans, results = plans[:PLANS_TRIED], []
    for index, plan in enumerate(plans):
        progress.update(index / len(plans), f"Designing subfilters for factor {plan.masking.factor}")
        results.append(_SeparateDesigner(spec, plan, progress).best())
    return min(results, key=lambda r: (max(r.ripple, WITHIN), r.point.layout.multipliers, r.ripple))
