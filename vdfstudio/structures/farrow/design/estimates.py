"""Rules of thumb for the size of a Farrow filter, and for the segments that would make it cheaper.

    taps ≈ (A − 13) / (7.3·Δ) + 1             Kaiser's, for a gap Δ of Nyquist and A = −10·log₁₀(δ₁δ₂)
    2·(x/2)ᴸ / L! ≤ δ                         the first Chebyshev term of e^(jxu) that L rows leave out
    L ≈ 1.5 + taps · an edge's travel / 4     in radians; fitted to tunable low-pass filters

They only say where a search starts, and what the window offers. No result rests on them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from vdfstudio.core.laws import law_range
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.structures.farrow.spec import FarrowSpec

POSITIONS = (0.0, 0.5, 1.0)
KAISER_DB, KAISER_SLOPE = 13.0, 7.3
ROWS_OF_A_STILL_EDGE = 1.5
RADIANS_TO_A_ROW = 4.0  # of the phase that an edge sweeps over the length of the filter


def estimated_taps(spec: FarrowSpec, limit: float) -> float:
    """For a weighted peak error of `limit`; 0 where no gap asks for any."""
    return max((taps for position in POSITIONS for taps in _taps_of_gaps(spec, position, limit)), default=0.0)


def _taps_of_gaps(spec: FarrowSpec, position: float, limit: float) -> Iterator[float]:
    bands = sorted(spec.bands_at(position), key=lambda band: band.low)
    allowed = [_allowed_error(spec, band.deviation, band.weight, limit) for band in bands]
    gaps = [
        (upper.low - lower.high, abs(upper.gain - lower.gain), math.sqrt(below * above))
        for (lower, below), (upper, above) in pairwise(zip(bands, allowed, strict=True))
    ]
    # A delay that moves by half a sample or more meets its own mirror image, with a step, at Nyquist.
    if np.ptp(law_range(spec.delay or spec.delay_offset or 0.0)) >= 0.5:
        gaps.append((2 * (1 - bands[-1].high), 2 * abs(bands[-1].gain), allowed[-1]))
    for width, step, error in gaps:
        if width > 0 and step > error:
            yield (20 * math.log10(step / error) - KAISER_DB) / (KAISER_SLOPE * width) + 1


def _allowed_error(spec: FarrowSpec, deviation: float | None, weight: float, limit: float) -> float:
    return limit * (deviation if spec.has_tolerances and deviation else 1 / weight)


def estimated_subfilters(spec: FarrowSpec, taps: float, limit: float, segments: int | None = None) -> float:
    """For a filter about as short as it can be, in the spec's own segments or in others."""
    segments = segments or spec.segments
    travel = max(float(np.ptp(law_range(edge))) for band in spec.band for edge in (band.low, band.high))
    of_edges = ROWS_OF_A_STILL_EDGE + taps * spec.radians(travel) / segments / RADIANS_TO_A_ROW if travel else 1
    delay = float(np.ptp(law_range(spec.delay or spec.delay_offset or 0.0))) / segments
    of_delay = (
        _rows_of_delay(
            math.pi * band.high * delay / 2,
            _allowed_error(spec, band.deviation, band.weight, limit) / abs(band.gain),
        )
        for band in spec.bands_at(0.5)
        if band.gain
    )
    return max(of_edges, *of_delay, 1)


def _rows_of_delay(swing: float, error: float) -> int:
    """For e^(j·swing·u) within `error`."""
    rows, term = 1, swing
    while term > error and rows <= MAX_SUBFILTERS:
        rows, term = rows + 1, term * swing / 2 / (rows + 1)
    return rows
