"""The number of segments that would cut the cost of a filter with many subfilters."""

from __future__ import annotations

import math

from vdfstudio.core.offer import Offer
from vdfstudio.polynomial.filter import SEGMENT_COUNTS
from vdfstudio.structures.farrow.design.estimates import estimated_subfilters
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.symmetry import centred_signs
from vdfstudio.structures.farrow.spec import FarrowSpec

MANY_SUBFILTERS = 6  # past this, segments save enough multiplications to pay for their coefficients
FEW_SUBFILTERS = 4  # below this, more segments cost taps about as fast as they save subfilters
WORTH_OFFERING = 0.7  # of the multiplications


def segment_offer(spec: FarrowSpec, filter: FarrowFilter, peak: float) -> Offer | None:
    """The fewest segments that bring the subfilters down to a few, at the weighted `peak` error."""
    counts = [count for count in SEGMENT_COUNTS if count > spec.segments]
    has_to_be_one_piece = spec.variable == "raw" or spec.criterion == "lagrange"
    is_multiplierless = spec.discrete is not None and spec.discrete.minimize == "adders"
    if filter.subfilters <= MANY_SUBFILTERS or not counts or has_to_be_one_piece or is_multiplierless:
        return None
    rows = {count: max(math.ceil(estimated_subfilters(spec, filter.taps, peak, count)), 2) for count in counts}
    segments = min(counts, key=lambda count: max(rows[count], FEW_SUBFILTERS))
    cut = spec.model_copy(update={"segments": segments})
    before = _multiplications(spec, filter.taps, filter.subfilters)
    after = _multiplications(cut, filter.taps, rows[segments])
    if after > WORTH_OFFERING * before:
        return None
    return Offer(
        f"Use {segments} segments",
        f"In {segments} segments this filter would need about {rows[segments]} subfilters and {after} "
        f"multiplications a sample, against {filter.subfilters} and {before}.",
        {"segments": segments, "subfilters": None if spec.has_error_limit else rows[segments]},
    )


def _multiplications(spec: FarrowSpec, taps: int, subfilters: int) -> int:
    """By the coefficients of a full matrix, where a mirrored pair takes one."""
    return sum(
        (taps + (sign > 0)) // 2 if sign else taps for sign in centred_signs(spec, taps, subfilters).tolist()
    )
