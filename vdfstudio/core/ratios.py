"""The ratios, output rate over input rate, that a stream or its code can follow."""

from __future__ import annotations

from fractions import Fraction

MAX_RATIO = 4096
RATIO_OVERRUN = Fraction(1, 100)  # past 1 the edges follow the wrong rate; this covers any drifting clock


def ratio_range(is_transposed: bool) -> tuple[Fraction, Fraction]:
    """Of a resampler that keeps one form."""
    if is_transposed:
        return Fraction(1, MAX_RATIO), 1 + RATIO_OVERRUN
    return 1 - RATIO_OVERRUN, Fraction(MAX_RATIO)
