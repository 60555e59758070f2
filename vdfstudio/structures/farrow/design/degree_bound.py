"""A lower bound on the peak error that holds for any number of taps, by the algorithm of Lawson (1961).

For weights w ≥ 0 that sum to 1, min Σ wᵢ|eᵢ|² ≤ min max |eᵢ|². The update wᵢ ← wᵢ|eᵢ| / Σ wₖ|eₖ| tightens it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from vdfstudio.numerics.quadrature import cosine_grid
from vdfstudio.structures.farrow.response.region import RegionPoints, energy_strips
from vdfstudio.structures.farrow.spec import FarrowSpec

POSITIONS = 201
LAWSON_STEPS = 100  # each gives a valid bound; this many come within about 0.03 dB of the best


def degree_bound(spec: FarrowSpec, taps: int, subfilters: int, limit: float | None = None) -> float:
    """At one frequency the response is a polynomial in δ, so it is no better than the best polynomial.

    This is what limits a filter with taps to spare. With a `limit`, the bound is only made good enough to
    show on which side of it the best polynomial lies.
    """
    bound = 0.0
    for points in _telling_frequencies(spec, taps, subfilters):
        bound = max(bound, _polynomial_bound(points, subfilters, limit))
        if bound > (limit or math.inf):
            break
    return bound


def _telling_frequencies(spec: FarrowSpec, taps: int, subfilters: int) -> Iterator[RegionPoints]:
    """In the outer and middle segments: the edges that stand still, and the middle of each moving gap."""
    positions = cosine_grid(POSITIONS)
    for segment in sorted({0, spec.segments // 2, spec.segments - 1}):
        strips = energy_strips(spec, taps, subfilters, segment=segment, within_peak=True)
        edges = [strip.at(np.array([along]), positions).omega for strip in strips for along in (0.0, 1.0)]
        moving = sorted(float(edge[POSITIONS // 2]) for edge in edges if np.ptp(edge))
        still = {float(edge.flat[0]) for edge in edges if not np.ptp(edge)}
        for omega in [*((below + above) / 2 for below, above in pairwise(moving)), *sorted(still)]:
            points = RegionPoints.join(strip.at_frequency(omega, positions) for strip in strips)
            if len(points) > subfilters:
                yield points


def _polynomial_bound(points: RegionPoints, subfilters: int, limit: float | None) -> float:
    """Lawson's reweighting: under weights that sum to 1, the least RMS error never exceeds the least peak."""
    basis = points.weight[:, None] * chebyshev.chebvander(2 * points.position - 1, subfilters - 1)
    target = points.weight * points.ideal
    weights, bound = np.full(len(points), 1 / len(points)), 0.0
    for _ in range(LAWSON_STEPS):
        root = np.sqrt(weights)
        error = np.abs(basis @ np.linalg.lstsq(root[:, None] * basis, root * target)[0] - target)
        if error.max() <= 1e-13 * np.abs(target).max():
            return 0.0
        bound = max(bound, float(np.sqrt(weights @ error**2)))
        if limit is not None and not bound <= limit < error.max():
            break
        weights = weights * error + 1e-300
        weights /= weights.sum()
    return bound
