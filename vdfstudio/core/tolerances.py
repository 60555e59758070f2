"""Ripple, attenuation and delay error: how they convert, and how they are shown.

A magnitude within 1 ± d has a peak-to-peak ripple of 20·log₁₀((1 + d)/(1 − d)) dB.
"""

from __future__ import annotations

import math

from vdfstudio.core.metric import Metric
from vdfstudio.core.units import decibels

RIPPLE = Metric(
    "passband_ripple_db", "Passband ripple", "Peak to peak, from the largest deviation.", "dB p-p", ".4g"
)
ATTENUATION = Metric(
    "stopband_attenuation_db",
    "Stopband attenuation",
    "How far the highest gain in a stopband is below 1.",
    "dB",
    ".2f",
    is_minimum=True,
)
PHASE_DELAY = Metric(
    "phase_delay_error", "Phase-delay error", "The furthest that the phase delay is from its law.", "samples"
)
RELATIVE_ERROR = Metric(
    "relative_error_db",
    "Error to tolerance",
    "The error of the worst band, relative to its tolerance. At 0 dB or less, every band holds.",
    "dB",
    ".2f",
)


def ripple_deviation(level_db: float) -> float:
    """The deviation d that has this peak-to-peak ripple."""
    return math.tanh(level_db * math.log(10) / 40)


def ripple_db(deviation: float) -> float:
    """The inverse of `ripple_deviation`. From a deviation of 1 up it is about 400 dB, and so stays finite."""
    return decibels(1 + deviation) - decibels(max(1 - deviation, 0.0))


def as_stated(metric: Metric, deviation: float) -> float:
    """A linear deviation in the unit of `RIPPLE`, `ATTENUATION` or `PHASE_DELAY`."""
    if metric == PHASE_DELAY:
        return deviation
    return ripple_db(deviation) if metric == RIPPLE else -decibels(deviation)
