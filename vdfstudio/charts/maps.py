"""Errors over frequency and tuning together."""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.charts.frequency_charts import Quantity, error_title
from vdfstudio.charts.ranges import extent
from vdfstudio.charts.sampling import Slice, positions_across
from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Heatmap, frequency_axis

MAP_ROWS = 97
MAX_COLUMNS = 1025  # more than a plot has pixels; each then holds the peak of several frequencies
DEPTH_DB = 30


def error_map(subject: Subject) -> Heatmap:
    values = _sampled(subject, lambda part: part.error_db)
    top = math.ceil(extent([values])[1])
    scale = Axis("dB", top - DEPTH_DB, top)
    return Heatmap(error_title(subject), frequency_axis(), _tuning_axis(subject), values, scale)


def delay_error_map(subject: Subject) -> Heatmap:
    values = _sampled(subject, lambda part: np.abs(part.delay_error))
    scale = Axis("samples", 0.0, extent([values])[1] or 1.0)
    return Heatmap("Size of the delay error", frequency_axis(), _tuning_axis(subject), values, scale)


def column_peaks(values: Array) -> Array:
    """The values, with the last axis thinned to at most `MAX_COLUMNS`."""
    columns = values.shape[-1]
    return np.fmax.reduceat(values, np.arange(0, columns, -(-columns // MAX_COLUMNS)), axis=-1)


def _sampled(subject: Subject, quantity: Quantity) -> Array:
    slices = (Slice.of(subject, position) for position in positions_across(subject, MAP_ROWS))
    return np.array([column_peaks(part.uniform(quantity(part))) for part in slices])


def _tuning_axis(subject: Subject) -> Axis:
    """In the slider's unit, unless that falls as δ rises."""
    if (control := subject.control) is not None and control.first < control.last:
        return Axis(f"{control.name} ({control.unit})".removesuffix(" ()"), control.first, control.last)
    return Axis(subject.structure.tuning_symbol, *(subject.spec.tuning_range or (0.0, 1.0)))
