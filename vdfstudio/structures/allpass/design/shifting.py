"""Finds out whether the same width of p, moved down, would be much more accurate."""

from __future__ import annotations

from dataclasses import dataclass, replace

from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.design.linearised import starting_design
from vdfstudio.structures.allpass.design.sqp import DampedSqp
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import measure_error
from vdfstudio.structures.allpass.response.errors import Region
from vdfstudio.structures.allpass.response.metric_keys import PEAK_DELAY, PEAK_PHASE
from vdfstudio.structures.allpass.response.poles import largest_radius

# Nearer to −1 a pole nears the circle, and the gain is lost to the radius limit.
MIN_P = -0.8
MIN_SHIFT = 0.1
WORTHWHILE_GAIN = 2.0
# Enough to come within some 10 % of the optimum, at half the cost of reaching it.
ROUNDS = 3
# An error this small needs no advice.
SMALL_ERROR = 1e-6


@dataclass(frozen=True)
class Shift:
    """The metrics of a certified filter of the same size, measured on the range `tuning`."""

    tuning: tuple[float, float]
    metric: str
    present: float
    shifted: float
    present_radius: float
    radius: float


def better_range(goal: AllpassGoal, filter: AllpassFilter, progress: Progress) -> Shift | None:
    """The shift that divides the peak error by `WORTHWHILE_GAIN` or more, if there is one.

    RMS errors are relative to p itself, so they do not compare between ranges.
    """
    metric = PEAK_PHASE if PEAK_PHASE in goal.objective else PEAK_DELAY
    present = measure_error(filter, goal.region, metric)
    regions = _lower_regions(goal.region)
    if present < SMALL_ERROR or not regions:
        return None
    starts = {
        region: starting_design(
            Basis.over(region, filter.order, filter.degree, goal.radius), region, goal.radius, progress
        ).filter
        for region in regions
    }
    region = min(starts, key=lambda region: measure_error(starts[region], region, metric))
    trial = DampedSqp(replace(goal, region=region, limits={}), starts[region], progress).after(ROUNDS)
    shifted = measure_error(trial, region, metric)
    if shifted * WORTHWHILE_GAIN > present:
        return None
    tuning = region.low, region.high
    return Shift(
        tuning,
        metric,
        present,
        shifted,
        largest_radius(filter, goal.tuning)[0],
        largest_radius(trial, tuning)[0],
    )


def _lower_regions(region: Region) -> list[Region]:
    """The range centred on 0, where the delay is exact, and the range as low as is sensible."""
    width = region.high - region.low
    lows = sorted({round(max(-width / 2, MIN_P), 3), MIN_P})
    return [Region(region.edge, low, low + width) for low in lows if low <= region.low - MIN_SHIFT]
