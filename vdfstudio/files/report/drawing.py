"""Lays a chart out as shapes and text, which the template writes as SVG."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vdfstudio.charts.ranges import frequency_unit
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve, Heatmap
from vdfstudio.core.design import Design
from vdfstudio.core.units import with_minus
from vdfstudio.files.report.pictures import colour_image
from vdfstudio.files.report.strokes import path_data

WIDTH, HEIGHT = 450, 240  # of the plotting area
COLOUR_BAR_ROOM = 64
TICK_SPACING = 40  # the least, in pixels, along y; labels along x need more
SHOWN_POSITIONS = (0.0, 0.5, 1.0)
STEMS_POSITION = 0.75  # stems at several tunings would hide each other; off centre, a delay does some work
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
    legend: tuple[tuple[str, str], ...] = ()  # a label and its stroke's classes
    image: str = ""
    colour_bar: str = ""
    colours: Scale | None = None


def draw(panel: Chart | Heatmap, design: Design) -> SvgPlot:
    if isinstance(panel, Heatmap):
        return replace(
            _frame(panel, design, WIDTH - COLOUR_BAR_ROOM),
            title=f"{panel.title} ({panel.scale.label})",
            image=colour_image(panel.values, panel.scale),
            colour_bar=colour_image(np.linspace(panel.scale.low, panel.scale.high, 64)[:, None], panel.scale),
            colours=_scale(panel.scale, None, HEIGHT, is_upright=True),
        )
    frame = _frame(panel, design, HEIGHT if panel.equal_scales else WIDTH)
    strokes, legend = [], {}
    for curve in (*panel.fixed, *_moving_curves(panel, design)):
        classes = f"{curve.style} tone{curve.tone % TONES}"
        x, y = _share(curve.x, panel.x) * frame.width, (1 - _share(curve.y, panel.y)) * HEIGHT
        zero = float(1 - _share(np.zeros(()), panel.y)) * HEIGHT
        strokes.append(Stroke(classes, path_data(curve.style, x, y, zero)))
        if curve.label:
            legend[curve.label] = classes
    return replace(frame, strokes=tuple(strokes), legend=tuple(legend.items()))


def _frame(panel: Chart | Heatmap, design: Design, width: int) -> SvgPlot:
    rate = design.spec.sample_rate
    across, up = _scale(panel.x, rate, width), _scale(panel.y, rate, HEIGHT, is_upright=True)
    return SvgPlot(panel.title, width, HEIGHT, across, up)


def _moving_curves(chart: Chart, design: Design) -> list[Curve]:
    """On paper there is no slider, so the ends and the middle of the range stand for it."""
    if not design.delivered.is_tunable:
        return list(chart.moving(0.5))
    has_stems = any(curve.style == "stems" for curve in chart.moving(STEMS_POSITION))
    curves = []
    for tone, position in enumerate((STEMS_POSITION,) if has_stems else SHOWN_POSITIONS):
        label = f"{design.structure.tuning_symbol} = {_number(design.spec.delta_at(position), 4)}"
        for curve in chart.moving(position):
            curves.append(curve if curve.style in AIDS else replace(curve, label=label, tone=tone))
    return curves


def _share(values: Array, axis: Axis) -> Array:
    return (values - axis.low) / ((axis.high - axis.low) or 1.0)


def _scale(axis: Axis, sample_rate: float | None, length: int, is_upright: bool = False) -> Scale:
    factor, unit = frequency_unit(sample_rate) if axis.is_frequency else (1.0, "")
    shown = Axis(f"{axis.label} ({unit})" if unit else axis.label, axis.low * factor, axis.high * factor)
    values = _round_values(shown, length / (TICK_SPACING if is_upright else 1.4 * TICK_SPACING))
    shares = 1 - _share(values, shown) if is_upright else _share(values, shown)
    ticks = zip((shares * length).round(1).tolist(), values.tolist(), strict=True)
    return Scale(shown.label, [Tick(place, _number(value, 9)) for place, value in ticks])


def _round_values(axis: Axis, most: float) -> Array:
    """Multiples of 1, 2 or 5 times a power of ten."""
    rough = (axis.high - axis.low) / most
    if not 0 < rough < math.inf:
        return np.zeros(0)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(multiple * decade for multiple in (1, 2, 5, 10) if multiple * decade >= rough * 0.999)
    return step * np.arange(math.ceil(axis.low / step - 1e-6), math.floor(axis.high / step + 1e-6) + 1)


def _number(value: float, digits: int) -> str:
    return with_minus(f"{value + 0.0:.{digits}g}")
