"""The curves on a plot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from vdfstudio.charts.scales import AxisMap
from vdfstudio.core.chart import Chart, Curve, Heatmap, Style
from vdfstudio.gui.theme import colours, tint

MAX_DRAWN_POINTS = 5000  # longer curves are thinned to their peaks in each pixel
MARKER_SIZES = {"dots": 8, "stems": 7, "crosses": 10, "rings": 8, "locus": 2}


@dataclass(frozen=True)
class Layer:
    """One filter's chart. The first layer sets the axes, and alone shows its guides and limits."""

    panel: Chart | Heatmap
    name: str = ""
    series: int = 0


def ink(curve: Curve, series: int) -> str:
    """The curve's colour, where its filter has colour number `series`."""
    scheme = colours()
    return {"guide": scheme.muted, "limit": scheme.bad}.get(curve.style) or scheme.of_series(
        series + curve.tone
    )


def _line_item(curve: Curve, colour: str, density: int) -> Any:
    """A line for a screen with `density` of its own pixels to a point.

    A wide pen is quick only if opaque, solid and unsmoothed, so the others stay thin and gain ink instead.
    """
    is_envelope, is_dashed = curve.style == "envelope", curve.style in ("guide", "limit")
    width = 1 if is_envelope or is_dashed else density
    pen = pg.mkPen(tint(colour, min(95 * density, 255) if is_envelope else 255), width=width)
    if is_dashed:
        pen.setStyle(Qt.PenStyle.DashLine)
    if len(curve.x) > MAX_DRAWN_POINTS:
        return pg.PlotDataItem(pen=pen, antialias=False)
    return pg.PlotCurveItem(pen=pen, antialias=width == 1)


def _points(curve: Curve) -> bytes:
    return curve.x.tobytes() + curve.y.tobytes()


def _scatter_item(style: Style, colour: str) -> Any:
    pen, brush = (colour, None) if style == "rings" else (None, tint(colour, 110 if style == "locus" else 255))
    symbol = "x" if style == "crosses" else "o"
    return pg.ScatterPlotItem(symbol=symbol, size=MARKER_SIZES[style], pen=pen, brush=brush)


class Trace:
    """The graphics items of a curve."""

    def __init__(self, plot: Any, curve: Curve, series: int, across: AxisMap) -> None:
        self.curve, self.series, self._across = curve, series, across
        self._line = self._markers = None
        colour, style = ink(curve, series), curve.style
        if style in MARKER_SIZES:
            self._markers = _scatter_item(style, colour)
        if style == "stems" or style not in MARKER_SIZES:
            self._line = _line_item(curve, colour, max(1, round(plot.getViewWidget().devicePixelRatioF())))
        for item in self.items:
            item.setZValue(-series - (20 if style in ("envelope", "guide", "locus") else 0))
            plot.addItem(item, ignoreBounds=True)
        if isinstance(self._line, pg.PlotDataItem) and (np.diff(curve.x) >= 0).all():
            self._line.setDownsampling(auto=True, method="peak")
            self._line.setClipToView(True)
        self.show(curve)

    @property
    def items(self) -> list[Any]:
        return [item for item in (self._line, self._markers) if item is not None]

    def move(self, curve: Curve) -> None:
        """Show the curve, unless it is a mask or a guide that has kept still."""
        if curve.style not in ("guide", "limit") or _points(curve) != _points(self.curve):
            self.show(curve)

    def show(self, curve: Curve) -> None:
        self.curve = curve
        x, y = self._across.plotted(curve.x), curve.y
        if self._markers is not None:
            drawn = np.isfinite(y)
            self._markers.setData(x[drawn], y[drawn])
        if self._line is None:
            return
        if curve.style == "stems":
            ends = np.column_stack([np.zeros(len(y)), np.nan_to_num(y)]).ravel()
            self._line.setData(np.repeat(x, 2), ends, connect="pairs")
        else:
            self._line.setData(x, y, connect="finite")
