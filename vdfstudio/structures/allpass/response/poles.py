"""The poles of an all-pass filter, and their largest radius over a range of p.

The poles are the eigenvalues of the companion matrix of A (Edelman and Murakami, 1995).
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.stability import doubtful_p

# The largest radius found is proved to be within this share of the true one.
RADIUS_TOLERANCE = 1e-6
# Each zoom looks halfway to the neighbours, so the radius found is off by 4 times less.
ZOOMS = 12
MAX_RESTARTS = 8


def poles_at(filter: AllpassFilter, p: Array) -> Array:
    """The poles, indexed [p, pole]."""
    used = np.flatnonzero(filter.coefficients.any(axis=0)).max(initial=0) + 1
    companions = np.tile(np.eye(used, k=-1), (len(p), 1, 1))
    companions[:, 0] = -filter.denominator_at(p)[:, 1 : used + 1]
    poles = np.zeros((len(p), filter.order), complex)
    poles[:, :used] = np.linalg.eigvals(companions)
    return poles


def radius_at(filter: AllpassFilter, p: Array) -> Array:
    return np.abs(poles_at(filter, p)).max(axis=1)


def largest_radius(filter: AllpassFilter, tuning: tuple[float, float]) -> tuple[float, float]:
    """The largest pole radius over the whole range, and the p that has it.

    Samples propose a radius. The certificate then confirms it or points to a p that they missed.
    """
    samples = np.linspace(*tuning, filter.degree + 2)
    radii = radius_at(filter, samples)
    best = float(radii.max()), float(samples[radii.argmax()])
    for _ in range(MAX_RESTARTS):
        suspect = doubtful_p(filter, tuning, best[0] * (1 + RADIUS_TOLERANCE)) if best[0] > 0 else None
        found = best if suspect is None else climb_radius(filter, tuning, suspect, ZOOMS)
        if found[0] <= best[0]:
            break
        best = found
    return best


def climb_radius(
    filter: AllpassFilter, tuning: tuple[float, float], p: float, zooms: int
) -> tuple[float, float]:
    """The local maximum of the radius near p, and where it is."""
    best, step = (float(radius_at(filter, np.array([p]))[0]), p), (tuning[1] - tuning[0]) / (filter.degree + 1)
    for _ in range(zooms):
        step /= 2
        neighbours = np.setdiff1d(np.clip(best[1] + np.array([-step, step]), *tuning), best[1])
        best = max([best, *zip(radius_at(filter, neighbours).tolist(), neighbours.tolist(), strict=True)])
    return best
