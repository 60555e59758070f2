"""The metrics of an all-pass filter, over the continuous region."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.peaks import peaks_2d
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.errors import Region, Response
from vdfstudio.structures.allpass.response.metric_keys import (
    KIND,
    METRICS,
    PEAK_DELAY,
    PEAK_METRICS,
    RADIUS,
    RMS_DELAY,
    phrase,
)
from vdfstudio.structures.allpass.response.poles import largest_radius, poles_at
from vdfstudio.structures.allpass.spec import AllpassSpec

# A grid maximum under this share of the highest cannot overtake it off the grid.
CONTENDING_SHARE = 0.5
PEAK_TOLERANCE = 1e-6
# Enough for errors that are far from polynomials, as those of a poor filter are.
RMS_FREQUENCIES, RMS_TUNINGS = 300, 32


@dataclass(frozen=True)
class SignedPeaks:
    """Local maxima of an error's magnitude, with the signed error at each."""

    omega: Array
    p: Array
    error: Array

    @property
    def highest(self) -> float:
        return float(np.abs(self.error).max())


def measure_allpass(spec: AllpassSpec, filter: AllpassFilter) -> dict[str, float]:
    region = Region.of(spec)
    radius, outermost_p = largest_radius(filter, spec.tuning)
    metrics = measure_errors(filter, region) | {RADIUS: radius}
    metrics[PEAK_DELAY] = max(metrics[PEAK_DELAY], _resonance(filter, region, outermost_p))
    return metrics


def _resonance(filter: AllpassFilter, region: Region, outermost_p: float) -> float:
    """The largest delay error at the poles' own angles. A pole near the circle is too sharp for any grid."""
    p = np.array([region.low, outermost_p, region.high])
    omega = np.minimum(np.abs(np.angle(poles_at(filter, p))), region.edge)
    return float(np.abs(Response.at(filter, omega.ravel(), np.repeat(p, filter.order)).error("delay")).max())


def missed_limits(spec: AllpassSpec, filter: AllpassFilter) -> str:
    """In words, each error that is over its limit; empty where there is none."""
    return " and ".join(
        f"{phrase(metric, value)} (limit {METRICS[metric].text(limit)})"
        for metric, limit in spec.error_limits.items()
        if (value := measure_error(filter, Region.of(spec), metric)) > limit
    )


def measure_errors(filter: AllpassFilter, region: Region) -> dict[str, float]:
    return {metric: measure_error(filter, region, metric) for metric in KIND}


def measure_error(filter: AllpassFilter, region: Region, metric: str) -> float:
    if metric in PEAK_METRICS:
        return find_peaks(filter, region, KIND[metric]).highest
    nodes = region.gauss_nodes(max(RMS_FREQUENCIES, 5 * filter.order), RMS_TUNINGS)
    error = Response.on_grid(filter, nodes.omega, nodes.p).error(KIND[metric])
    return nodes.rms(error) * percent_scale(region, metric)


def percent_scale(region: Region, metric: str) -> float:
    """Turns an RMS error into percent of the RMS of p (delay) or of pω (phase)."""
    return 100 / region.rms_p * (1.0 if metric == RMS_DELAY else 3**0.5 / region.edge)


def find_peaks(
    filter: AllpassFilter, region: Region, kind: str, share: float = CONTENDING_SHARE
) -> SignedPeaks:
    """The maxima of the "delay" or "phase" error that reach `share` of the highest."""

    def magnitude(along: Array, position: Array) -> Array:
        omega, p = region.edge * along, region.p_at(position)
        if along.shape != position.shape:
            return np.abs(Response.on_grid(filter, omega[0], p[:, 0]).error(kind))
        return np.abs(Response.at(filter, omega.ravel(), p.ravel()).error(kind)).reshape(along.shape)

    found = peaks_2d(magnitude, (10 * filter.order + 41, 6 * filter.degree + 15), share, PEAK_TOLERANCE)
    omega, p = region.edge * found.x, region.p_at(found.y)
    return SignedPeaks(omega, p, Response.at(filter, omega, p).error(kind))
