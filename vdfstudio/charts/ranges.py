"""Axis ranges in round numbers, so that they change rarely while a spec is edited."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis
from vdfstudio.core.units import HERTZ_PREFIXES

MARGIN = 0.06


def extent(arrays: Iterable[Array], fallback: float = 0.0) -> tuple[float, float]:
    """The least and greatest finite value."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (fallback, fallback)


def rounded_axis(label: str, low: float, high: float, least_span: float = 1e-12) -> Axis:
    span = max(high - low, least_span)
    middle, half = (low + high) / 2, span * (0.5 + MARGIN)
    step = 10 ** math.floor(math.log10(span)) / 5
    return Axis(label, math.floor((middle - half) / step) * step, math.ceil((middle + half) / step) * step)


def decibel_axis(label: str, low: float, high: float) -> Axis:
    return Axis(label, 10 * math.floor(low / 10), 5 * math.ceil((high + 2) / 5))


def tick_values(low: float, high: float, most: float) -> Array:
    """Up to about `most` multiples of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / most
    if not 0 < rough < math.inf:
        return np.zeros(0)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(multiple * decade for multiple in (1, 2, 5, 10) if multiple * decade >= rough * 0.999)
    return step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)


def log_tick_values(low: float, high: float, most: float) -> Array:
    """For a logarithmic axis: 1, 2 and 5 in each decade where they fit. Within one, the linear ticks."""
    decades = math.log10(high / low)
    if decades < 1:
        return tick_values(low, high, most / 2)
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1e-6, math.ceil(decades / most))
    values = np.outer(powers, (1, 2, 5) if 3 * decades <= most else (1,)).ravel()
    return values[(values >= low * (1 - 1e-6)) & (values <= high * (1 + 1e-6))]


def frequency_unit(sample_rate: float | None) -> tuple[float, str]:
    """Nyquist in a handy unit, and that unit."""
    if not sample_rate:
        return 1.0, "× Nyquist"
    nyquist = sample_rate / 2
    size, prefix = next(((s, p) for s, p in HERTZ_PREFIXES if nyquist >= 2 * s), (1.0, ""))
    return nyquist / size, f"{prefix}Hz"
