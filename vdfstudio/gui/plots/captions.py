"""The text on a plot: its legend, and what the crosshair reads."""

from __future__ import annotations

import html
from collections.abc import Sequence

import numpy as np

from vdfstudio.core.chart import Axis, Chart, Curve, Heatmap
from vdfstudio.gui.plots.traces import Layer, Trace, ink
from vdfstudio.gui.theme import colours

LONGEST_NAME = 22
MAX_READINGS = 4
MARKS = {"guide": "╌", "limit": "╌", "envelope": "─", "dots": "●", "crosses": "×", "locus": "·"}


def legend_markup(layers: Sequence[Layer], traces: Sequence[tuple[Layer, Trace]]) -> str:
    """The first layer's labelled curves, and the name of each layer where there are several."""
    entries = {}
    for layer, trace in traces:
        curve, is_first = trace.curve, layer is layers[0]
        stands_for_layer = len(layers) > 1 and curve.style not in ("guide", "limit", "envelope", "locus")
        label = curve.label if is_first else ""
        if label := label or (layer.name if stands_for_layer and curve.tone == 0 else ""):
            shown = html.escape(label if len(label) <= LONGEST_NAME else f"{label[: LONGEST_NAME - 1]}…")
            mark = f'<span style="color:{ink(curve, layer.series)}">{MARKS.get(curve.style, "━")}</span>'
            entries[label, layer.series] = f"{mark}&nbsp;{shown.replace(' ', '&nbsp;')}"
    return f'<small style="color:{colours().muted}">{" &nbsp;".join(entries.values())}</small>'


def reading_at(panel: Chart | Heatmap, curves: Sequence[Curve], x: float, y: float) -> str:
    """What follows the pointer's x: the map's value there, or that of each curve, or else the pointer's y."""
    if isinstance(panel, Heatmap):
        rows, columns = panel.values.shape
        value = panel.values[_cell(y, panel.y, rows), _cell(x, panel.x, columns)]
        return f", {y:.3g}: {_number(value)} {panel.scale.label}"
    curves = [curve for curve in curves if curve.style in ("line", "stems") and len(curve.x)]
    if panel.equal_scales or not curves:
        return f", {y:.5g}"
    values = (_number(curve.y[np.abs(curve.x - x).argmin()]) for curve in curves[:MAX_READINGS])
    return f": {', '.join(values)} {panel.y.label}".rstrip()


def _cell(value: float, axis: Axis, count: int) -> int:
    return int(np.clip((value - axis.low) / (axis.high - axis.low) * count, 0, count - 1))


def _number(value: float) -> str:
    return f"{value:.5g}" if np.isfinite(value) else "–"
