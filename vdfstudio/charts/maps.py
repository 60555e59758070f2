"""Errors over frequency and tuning together."""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.charts.ranges import extent
from vdfstudio.charts.sampling import slices_across
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Axis, Heatmap, frequency_axis

MAP_SLICES = 97
DEPTH_DB = 30


def error_map(subject: Subject) -> Heatmap:
    values = np.array([part.uniform(part.error_db) for part in slices_across(subject, MAP_SLICES)])
    top = math.ceil(extent([values])[1])
    return Heatmap("Error", frequency_axis(), _tuning_axis(subject), values, Axis("dB", top - DEPTH_DB, top))


def delay_error_map(subject: Subject) -> Heatmap:
    values = np.abs([part.uniform(part.delay_error) for part in slices_across(subject, MAP_SLICES)])
    scale = Axis("samples", 0.0, extent([values])[1] or 1.0)
    return Heatmap("Size of the delay error", frequency_axis(), _tuning_axis(subject), values, scale)


def _tuning_axis(subject: Subject) -> Axis:
    return Axis(subject.structure.tuning_symbol, *(subject.spec.tuning_range or (0.0, 1.0)))
