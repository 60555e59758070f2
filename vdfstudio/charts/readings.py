"""What a crosshair or a pinned marker reads on a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vdfstudio.charts.scales import AxisMap
from vdfstudio.core.chart import Axis, Chart, Curve, Heatmap
from vdfstudio.core.units import with_minus

MAX_READINGS = 4

Spot = tuple[float, float]  # x and y, in a chart's own data
Pins = Mapping[str, Sequence[Spot]]  # by the key of a chart


class Readout(NamedTuple):
    """`x` and `y` are the point that the text speaks of; `y` is NaN in a gap."""

    x: float
    y: float
    text: str


def reading_at(panel: Chart | Heatmap, curves: Sequence[Curve], across: AxisMap, spot: Spot) -> Readout:
    """The map's value there, or that of each curve at the nearest of its points, or else the spot itself."""
    x, y = spot
    if isinstance(panel, Heatmap):
        rows, columns = panel.values.shape
        value = panel.values[_cell(y, panel.y, rows), _cell(x, panel.x, columns)]
        return Readout(x, y, f"{across.text(x)}, {_number(y)}: {_number(value)} {panel.scale.label}")
    curves = [curve for curve in curves if curve.style in ("line", "stems") and len(curve.x)]
    if panel.equal_scales or not curves:
        return Readout(x, y, f"{with_minus(across.text(x))}, {_number(y)}")
    x = float(curves[0].x[np.abs(curves[0].x - x).argmin()])
    values = [float(curve.y[np.abs(curve.x - x).argmin()]) for curve in curves[:MAX_READINGS]]
    unit = "" if panel.y.label.istitle() else panel.y.label  # "Gain" names a quantity, and "dB" a unit
    return Readout(x, values[0], f"{across.text(x)}: {', '.join(map(_number, values))} {unit}".rstrip())


def _cell(value: float, axis: Axis, count: int) -> int:
    return int(np.clip((value - axis.low) / (axis.high - axis.low) * count, 0, count - 1))


def _number(value: float) -> str:
    return with_minus(f"{value:.5g}") if np.isfinite(value) else "–"
