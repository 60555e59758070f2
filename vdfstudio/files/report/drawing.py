"""Lays a chart out as shapes and text, which the template writes as SVG."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vdfstudio.charts.ranges import log_tick_values, tick_values
from vdfstudio.charts.readings import Spot, reading_at
from vdfstudio.charts.scales import AxisMap
from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Chart, Curve, Heatmap
from vdfstudio.core.units import with_minus
from vdfstudio.files.report.pictures import colour_image
from vdfstudio.files.report.strokes import path_data, sample_data

WIDTH, HEIGHT = 450, 240  # of the plotting area
COLOUR_BAR_ROOM = 64
TICK_SPACING = 40  # the least, in pixels, along y; labels along x need more
SHOWN_POSITIONS = (0.0, 0.5, 1.0)
SINGLE_POSITION = 0.75  # for stems and zeros, which would hide each other; off centre, a delay does some work
TONES = 7
AIDS = ("guide", "limit", "envelope", "locus")


class Tick(NamedTuple):
    place: float
    text: str


class Scale(NamedTuple):
    label: str
    ticks: list[Tick]


class Stroke(NamedTuple):
    classes: str
    data: str


@dataclass(frozen=True)
class SvgPlot:
    """Places are in pixels from the top left corner of the plotting area. Images are data URLs."""

    title: str
    width: int
    height: int
    x: Scale
    y: Scale
    strokes: tuple[Stroke, ...] = ()
    legend: tuple[tuple[str, Stroke], ...] = ()  # a label and a sample of its stroke
    image: str = ""
    colour_bar: str = ""
    colours: Scale | None = None


def draw(panel: Chart | Heatmap, subject: Subject, pins: Sequence[Spot] = ()) -> SvgPlot:
    across, up = AxisMap.of(panel.x, subject.spec.sample_rate), AxisMap(panel.y)
    if isinstance(panel, Heatmap):
        return replace(
            _drawn(panel, across, up, WIDTH - COLOUR_BAR_ROOM, _markers(panel, [], across, pins)),
            title=f"{panel.title} ({panel.scale.label})",
            image=colour_image(panel.values, panel.scale),
            colour_bar=colour_image(np.linspace(panel.scale.low, panel.scale.high, 64)[:, None], panel.scale),
            colours=_scale(AxisMap(panel.scale), HEIGHT, is_upright=True),
        )
    curves = [*_moving_curves(panel, subject), *panel.fixed]
    curves += _markers(panel, curves, across, pins)
    return _drawn(panel, across, up, HEIGHT if panel.equal_scales else WIDTH, curves)


def _drawn(panel: Chart | Heatmap, across: AxisMap, up: AxisMap, width: int, curves: list[Curve]) -> SvgPlot:
    strokes, legend = [], {}
    zero = float(1 - _share(np.zeros(()), up)) * HEIGHT
    # The filter is drawn over the aids, and dots over both.
    for curve in sorted(curves, key=lambda curve: (curve.style not in AIDS, curve.style == "dots")):
        classes = f"{curve.style} tone{curve.tone % TONES}"
        x, y = _share(curve.x, across) * width, (1 - _share(curve.y, up)) * HEIGHT
        strokes.append(Stroke(classes, path_data(curve.style, x, y, zero)))
        if curve.label:
            legend[curve.label] = Stroke(classes, sample_data(curve.style))
    scales = _scale(across, width), _scale(up, HEIGHT, is_upright=True)
    return SvgPlot(panel.title, width, HEIGHT, *scales, tuple(strokes), tuple(legend.items()))


def _moving_curves(chart: Chart, subject: Subject) -> list[Curve]:
    """On paper there is no slider, so the ends and the middle of the range stand for it."""
    control, single = subject.control, chart.moving(SINGLE_POSITION)
    if control is None:
        return list(single)
    is_crowded = any(curve.style in ("stems", "rings") for curve in single)
    shown = {SINGLE_POSITION: single} if is_crowded else {at: chart.moving(at) for at in SHOWN_POSITIONS}
    curves = []
    for tone, (position, moving) in enumerate(shown.items()):
        label = f"{control.name} {_number(control.value_at(position), 5)} {control.unit}".strip()
        curves += [curve if curve.style in AIDS else replace(curve, label=label, tone=tone) for curve in moving]
    return curves


def _markers(panel: Chart | Heatmap, curves: list[Curve], across: AxisMap, pins: Sequence[Spot]) -> list[Curve]:
    """Each pin as a dot whose label in the legend is its reading."""
    readings = (reading_at(panel, curves, across, spot) for spot in pins)
    return [
        Curve(np.array([x]), np.clip([y], panel.y.low, panel.y.high), "dots", text, tone)
        for tone, (x, y, text) in enumerate(readings, len(SHOWN_POSITIONS))
    ]


def _share(values: Array, axis: AxisMap) -> Array:
    first, last = axis.ends
    return (axis.plotted(values) - first) / ((last - first) or 1.0)


def _scale(axis: AxisMap, length: int, is_upright: bool = False) -> Scale:
    ticks_of = log_tick_values if axis.axis.is_log else tick_values
    most = length / (TICK_SPACING if is_upright else 1.2 * TICK_SPACING)
    values = ticks_of(axis.axis.low * axis.factor, axis.axis.high * axis.factor, most)
    shares = _share(values / axis.factor, axis)
    places = ((1 - shares if is_upright else shares) * length).round(1)
    ticks = zip(places.tolist(), values.tolist(), strict=True)
    return Scale(axis.label, [Tick(place, _number(value, 9)) for place, value in ticks])


def _number(value: float, digits: int) -> str:
    return with_minus(f"{value + 0.0:.{digits}g}")
