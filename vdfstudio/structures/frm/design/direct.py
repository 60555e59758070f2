"""The direct-form filter that meets the same spec, for comparison and for transitions too wide to mask."""

from __future__ import annotations

from functools import cache

import numpy as np

from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.joint import WITHIN, minimax, reach
from vdfstudio.structures.frm.design.plans import shortest, with_parity
from vdfstudio.structures.frm.design.sqp import Iterate
from vdfstudio.structures.frm.design.start import COMPLEMENT_MASK, MASK, least_squares, plain_point
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint
from vdfstudio.structures.frm.response.target import Target, target_of
from vdfstudio.structures.frm.spec import FrmSpec

# Past this estimate masking is far cheaper, and the estimate is good to a few percent.
MAX_DESIGNED_TAPS = 160


def equiripple(length: int, target: Target, progress: Progress) -> Iterate:
    """One minimax filter, held as the mask of a filter whose shaping filter is a wire."""
    return minimax(least_squares(plain_point(length), target, MASK), target, progress, MASK)


def shortest_direct(spec: FrmSpec, progress: Progress) -> FrmPoint | None:
    """The direct-form filter with the fewest multipliers, or None where it is too long to be a rival."""
    estimate, target = spec.estimated_taps(), target_of(spec)
    if estimate > MAX_DESIGNED_TAPS:
        return None

    @cache
    def attempt(length: int) -> Iterate:
        return reach(least_squares(plain_point(length), target, MASK), target, progress, MASK)

    lengths = [
        shortest(lambda n: attempt(n).ripple <= WITHIN, with_parity(estimate, parity), 2 * MAX_DESIGNED_TAPS)
        for parity in spec.mask_parities()
    ]
    if not any(lengths):
        return None
    point = minimax(attempt(min(filter(None, lengths))).point, target, progress, MASK).point
    return FrmPoint(FrmLayout(spec.factor or 2, point.layout.lengths), point.vector)


def direct_taps(spec: FrmSpec, direct: FrmPoint | None) -> int:
    return direct.layout.lengths[MASK] if direct else round(spec.estimated_taps())


def direct_details(spec: FrmSpec, direct: FrmPoint | None) -> dict[str, float]:
    """The cost of the direct form, under keys that say whether it is estimated."""
    prefix, taps = "" if direct else "estimated_", direct_taps(spec, direct)
    return {f"{prefix}direct_multipliers": (taps + 1) // 2, f"{prefix}direct_delay": (taps - 1) / 2}


def embedded_direct(spec: FrmSpec, direct: FrmPoint | None, progress: Progress) -> FrmPoint:
    """A direct-form filter inside the lengths that the spec fixes. The longer mask holds it."""
    shaping, mask, complement = spec.fixed_lengths
    shaping, needed = shaping or 1, direct_taps(spec, direct)
    needed += (needed - spec.mask_parities()[0]) % 2 * (direct is None)
    least = 2 - needed % 2
    # An even shaping filter cannot be a wire, so the complement's branch is the better home.
    complement = complement or (least if shaping % 2 and (mask or needed) >= needed else needed)
    mask = mask or (least if complement >= needed else needed)
    layout, target = FrmLayout(spec.factor or 2, (shaping, mask, complement)), target_of(spec)
    vector, home = np.zeros(layout.multipliers), MASK if mask > complement else COMPLEMENT_MASK
    vector[0] = (home == MASK) / layout.counts[0]
    return minimax(least_squares(FrmPoint(layout, vector), target, home), target, progress, home).point
