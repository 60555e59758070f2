"""The legend of a plot."""

from __future__ import annotations

import html
from collections.abc import Sequence

from vdfstudio.gui.plots.traces import Layer, Trace, ink
from vdfstudio.gui.theme import colours

LONGEST_NAME = 22
MARKS = {"guide": "╌", "limit": "╌", "envelope": "─", "dots": "●", "crosses": "×", "rings": "○", "locus": "·"}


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
