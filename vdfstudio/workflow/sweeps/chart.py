"""A sweep as a chart. Errors that are not in decibels are drawn in them, since they span decades."""

from __future__ import annotations

import numpy as np

from vdfstudio.charts.model import Axis, Chart, Curve
from vdfstudio.charts.ranges import extent, rounded_axis
from vdfstudio.charts.sampling import decibels
from vdfstudio.core.arrays import Array
from vdfstudio.core.structure import Metric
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


def _is_linear_error(figure: Metric) -> bool:
    return figure.unit != "dB" and figure.digits != ".0f"


def _scaled(figure: Metric, values: float | list[float]) -> Array:
    array = np.asarray(values, float)
    return decibels(array / (100 if figure.unit == "%" else 1)) if _is_linear_error(figure) else array


def _axis(figure: Metric, values: list[Array], *levels: float | None) -> Axis:
    marks = _scaled(figure, [level for level in levels if level is not None])
    label = f"{figure.label} (dB)" if figure.unit == "dB" or _is_linear_error(figure) else figure.label
    return rounded_axis(label, *extent([*values, marks]), MIN_SPAN)
