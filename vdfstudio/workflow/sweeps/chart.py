"""A sweep as a chart. Errors that are not in decibels are drawn in them, since they span decades."""

from __future__ import annotations

import numpy as np

from vdfstudio.charts.ranges import extent, rounded_axis
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve
from vdfstudio.core.metric import Metric
from vdfstudio.core.units import decibels
from vdfstudio.workflow.sweeps.result import Point, Sweep

MIN_SPAN = 0.5  # dB, or counts


def plotted(sweep: Sweep, point: Point) -> tuple[float, float]:
    """Where a point is drawn."""
    return float(_scaled(sweep.x, point.x)), float(_scaled(sweep.y, point.y))


def sweep_chart(sweep: Sweep) -> Chart:
    curves: list[Curve] = []
    for tone, (name, points) in enumerate(sweep.curves.items()):
        x, y = _scaled(sweep.x, [point.x for point in points]), _scaled(sweep.y, [point.y for point in points])
        curves += [Curve(x, y, "line", name, tone), Curve(x, y, "dots", tone=tone)]
    # Where points coincide, that of the first curve, which is the cheapest, is drawn last and so on top.
    curves = curves[::2] + curves[::-2]
    across = _axis(sweep.x, [curve.x for curve in curves], sweep.x_limit)
    up = _axis(sweep.y, [curve.y for curve in curves], sweep.limit, sweep.bound)
    width, height = np.array([across.low, across.high]), np.array([up.low, up.high])
    if sweep.limit is not None:
        curves.append(Curve(width, _scaled(sweep.y, [sweep.limit] * 2), "limit", "limit"))
    if sweep.x_limit is not None:
        curves.append(Curve(_scaled(sweep.x, [sweep.x_limit] * 2), height, "limit", "limit"))
    if sweep.bound is not None:
        curves.append(Curve(width, _scaled(sweep.y, [sweep.bound] * 2), "guide", "full precision"))
    return Chart(sweep.title, across, up, tuple(curves))


def _is_linear_error(metric: Metric) -> bool:
    return metric.unit != "dB" and metric.digits != ".0f"


def _scaled(metric: Metric, values: float | list[float]) -> Array:
    array = np.asarray(values, float)
    return decibels(array / (100 if metric.unit == "%" else 1)) if _is_linear_error(metric) else array


def _axis(metric: Metric, values: list[Array], *levels: float | None) -> Axis:
    marks = _scaled(metric, [level for level in levels if level is not None])
    label = f"{metric.label} (dB)" if metric.unit == "dB" or _is_linear_error(metric) else metric.label
    return rounded_axis(label, *extent([*values, marks]), MIN_SPAN)
