"""The tolerance mask: the lines that a response must not cross."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from vdfstudio.core.chart import Curve
from vdfstudio.core.spec import Band
from vdfstudio.core.units import decibels

Span = tuple[float, float, float]  # from, to, and the level between them
# The levels that bound a quantity in one band; none where the band sets no limit on it.
Bounds = Callable[[Band], Iterable[float]]


def mask_curve(spans: Iterable[Span], label: str = "limit") -> Curve:
    """Level lines, with gaps between them."""
    points = [point for low, high, level in spans for point in ((low, level), (high, level), (high, math.nan))]
    x, y = np.array(points).reshape(-1, 2).T
    return Curve(x, y, "limit", label if points else "")


def band_mask(bands: Sequence[Band], bounds: Bounds) -> Curve:
    return mask_curve((band.low, band.high, level) for band in bands for level in bounds(band))


def magnitude_bounds(band: Band) -> list[float]:
    """In dB. A stopband has only the upper one."""
    if band.deviation is None:
        return []
    gains = abs(band.gain) + band.deviation, abs(band.gain) - band.deviation
    return [20 * math.log10(gain) for gain in gains if gain > 0]


def ripple_bounds(band: Band) -> list[float]:
    """In dB from the gain of a passband."""
    return [level - decibels(band.gain) for level in magnitude_bounds(band)] if band.gain else []


def error_bounds(band: Band) -> list[float]:
    """Of the weighted complex error, in dB. It is free where magnitude and delay are bounded separately."""
    if band.deviation is None or band.delay_tolerance is not None:
        return []
    return [decibels(band.weight * band.deviation)]


def delay_bounds(band: Band) -> list[float]:
    """Of the phase delay's error, in samples."""
    return [] if band.delay_tolerance is None else [band.delay_tolerance, -band.delay_tolerance]
