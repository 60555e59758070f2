"""Lagrange interpolation, the maximally flat fractional delay (Laakso et al., 1996), in Farrow form.

h[n] = Π (delay − k) / (n − k)   over k ≠ n
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import law_range
from vdfstudio.core.progress import Progress
from vdfstudio.structures.farrow.response.region import band_strips, law_degree
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.spec import MAX_SUBFILTERS, FarrowSpec


def lagrange_series(spec: FarrowSpec, progress: Progress) -> Series:
    """The interpolator of the size given, or else the shortest that meets the limit or comes nearest."""
    if any(not np.allclose(law_range(band.gain), 1) for band in spec.band):
        raise InputError(
            "Lagrange interpolation only delays, so every band needs gain 1; choose another criterion",
            "criterion",
        )
    if taps := spec.taps or spec.subfilters:
        return _interpolator(spec, taps)
    tried = []
    for taps in range(1, MAX_SUBFILTERS + 1):
        progress.check()
        series = _interpolator(spec, taps)
        tried.append((series.peak(band_strips(spec, taps, len(series.rows))), series))
        if tried[-1][0] <= spec.peak_limit:
            break
    return min(tried, key=lambda entry: entry[0])[1]


def exact_subfilters(spec: FarrowSpec, taps: int) -> int:
    """The rows that hold the interpolator exactly: each tap has degree taps − 1 in the delay."""
    return (taps - 1) * law_degree(spec.offset_law(taps)) + 1


def _interpolator(spec: FarrowSpec, taps: int) -> Series:
    """With too few subfilters to be exact, it is the polynomial through the taps at Chebyshev points."""
    needed = exact_subfilters(spec, taps)
    subfilters = spec.subfilters or min(needed, MAX_SUBFILTERS)
    nodes = chebyshev.chebpts1(min(needed, subfilters))
    impulses = _lagrange_taps(spec.delay_at((nodes + 1) / 2, taps), taps)
    if not np.abs(impulses).max() < 1e30:
        key = "delay_offset" if spec.delay is None else "delay"
        raise InputError("is too far from the middle of the taps to interpolate; move it nearer", key)
    rows = np.zeros((subfilters, taps))
    rows[: len(nodes)] = np.linalg.solve(chebyshev.chebvander(nodes, len(nodes) - 1), impulses)
    return Series(rows)


def _lagrange_taps(delays: Array, taps: int) -> Array:
    """One row for each delay."""
    index = np.arange(taps)
    others = ~np.eye(taps, dtype=bool)
    with np.errstate(over="ignore", invalid="ignore"):
        factors = (delays[:, None, None] - index) / np.where(others, index[:, None] - index, 1)
        return np.prod(factors, axis=2, where=others)
