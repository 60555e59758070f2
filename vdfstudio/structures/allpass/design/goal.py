"""What a design minimises and what it has to meet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import SignedPeaks, find_peaks, measure_error
from vdfstudio.structures.allpass.response.errors import Region
from vdfstudio.structures.allpass.response.metric_keys import (
    KIND,
    PEAK_DELAY,
    PEAK_METRICS,
    PEAK_PHASE,
    RMS_DELAY,
)
from vdfstudio.structures.allpass.spec import AllpassSpec

# Unless a limit asks for less: 32-bit coefficients cannot keep errors under these.
NEGLIGIBLE = {PEAK_DELAY: 1e-8, PEAK_PHASE: 1e-9, RMS_DELAY: 1e-6}
ROUNDING_NOISE = 1e-13
# Limits past this and its inverse are as loose or as hopeless as any, and would overflow in ratios.
MAX_LIMIT = 1e20


@dataclass(frozen=True)
class AllpassGoal:
    """Minimise the largest metric/unit over `objective`, with each metric of `limits` within its limit."""

    region: Region
    radius: float
    objective: Mapping[str, float]
    limits: Mapping[str, float]
    wanted: float  # the value that the spec asks for; infinite where it asks for none
    negligible: float  # a gain in the value that is not worth having

    @classmethod
    def of(cls, spec: AllpassSpec) -> AllpassGoal:
        """A limit on the metric that is minimised anyway constrains nothing, and is left out."""
        limits = _clipped({m: limit for m, limit in spec.error_limits.items() if m != spec.objective})
        wanted = spec.limits().get(spec.objective, math.inf)
        negligible = min(NEGLIGIBLE[spec.objective], max(wanted / 1000, ROUNDING_NOISE))
        return cls(Region.of(spec), spec.pole_radius_limit, {spec.objective: 1.0}, limits, wanted, negligible)

    def meeting(self, limits: Mapping[str, float]) -> AllpassGoal:
        """The goal of coming as near to `limits` as can be: they are met at a value of 1."""
        limits = _clipped(limits)
        return AllpassGoal(self.region, self.radius, limits, {}, 1.0, ROUNDING_NOISE / min(limits.values()))

    @property
    def metrics(self) -> tuple[str, ...]:
        return (*self.objective, *self.limits)

    @property
    def tuning(self) -> tuple[float, float]:
        return self.region.low, self.region.high

    def value(self, metrics: Mapping[str, float]) -> float:
        return worst_ratio(metrics, self.objective)

    def excess(self, metrics: Mapping[str, float]) -> float:
        """The largest share by which a limit is exceeded; 0 where all are met."""
        return max(worst_ratio(metrics, self.limits) - 1, 0.0)

    def rank(self, metrics: Mapping[str, float]) -> tuple[float, float]:
        return self.excess(metrics), self.value(metrics)


@dataclass(frozen=True)
class Measured:
    """A filter, those metrics of it that a goal names, and the peaks behind them."""

    filter: AllpassFilter
    metrics: Mapping[str, float]
    peaks: Mapping[str, SignedPeaks]

    @classmethod
    def of(cls, filter: AllpassFilter, goal: AllpassGoal, share: float) -> Measured:
        """With the peaks that reach `share` of the highest."""
        metrics, peaks = {}, {}
        for metric in goal.metrics:
            if metric in PEAK_METRICS:
                peaks[metric] = find_peaks(filter, goal.region, KIND[metric], share)
                metrics[metric] = peaks[metric].highest
            else:
                metrics[metric] = measure_error(filter, goal.region, metric)
        return cls(filter, metrics, peaks)


def _clipped(limits: Mapping[str, float]) -> dict[str, float]:
    return {metric: min(max(limit, 1 / MAX_LIMIT), MAX_LIMIT) for metric, limit in limits.items()}


def worst_ratio(metrics: Mapping[str, float], limits: Mapping[str, float]) -> float:
    return max((metrics[metric] / limit for metric, limit in limits.items()), default=0.0)
