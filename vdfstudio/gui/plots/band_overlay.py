"""The spec's bands, shaded on a plot, with edges that can be dragged."""

from __future__ import annotations

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication, QGraphicsRectItem

from vdfstudio.core.laws import law_at
from vdfstudio.core.spec import Band, KeyPath
from vdfstudio.gui.entry import value_at
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.theme import colours, tint
from vdfstudio.gui.workspace import Workspace

SHADE_HEIGHT = 1000  # dB either way: past any plot's range
SHADE_ALPHA = 24
DRAG_STEPS = 200  # at least, across the visible frequencies; dragged values are round numbers
FINEST_STEP = 1e-9  # of Nyquist
EDGE_TIP = (
    "Drag to move this edge over the whole range of δ.\nWith Shift, only the nearest point of its law moves."
)


class BandOverlay(QObject):
    def __init__(self, view: ChartView, workspace: Workspace) -> None:
        super().__init__(view)
        self._view, self._workspace = view, workspace
        self._shades: list[QGraphicsRectItem] = []
        self.edges: dict[KeyPath, Any] = {}
        self._drawn: object = None

    def refresh(self) -> None:
        """Follows the spec as edited, ahead of the design."""
        entry = self._workspace.current
        spec = entry.last_valid_spec if entry else None
        bands = spec.bands_at(self._workspace.position) if spec else ()
        if (drawn := (bands, self._view.across, colours())) != self._drawn:
            self._drawn = drawn
            self._draw_shades(bands)
            self._draw_edges(bands)

    def _draw_shades(self, bands: tuple[Band, ...]) -> None:
        while len(self._shades) > len(bands):
            self._view.plot.removeItem(self._shades.pop())
        while len(self._shades) < len(bands):
            shade = QGraphicsRectItem()
            shade.setPen(Qt.PenStyle.NoPen)
            shade.setZValue(-200)
            self._view.plot.addItem(shade, ignoreBounds=True)
            self._shades.append(shade)
        for shade, band in zip(self._shades, bands, strict=True):
            left, right = map(self._view.across.place, (band.low, band.high))
            shade.setRect(left, -SHADE_HEIGHT, right - left, 2 * SHADE_HEIGHT)
            shade.setBrush(tint(colours().good if band.gain else colours().bad, SHADE_ALPHA))

    def _draw_edges(self, bands: tuple[Band, ...]) -> None:
        ends = [end for band in bands for end in ((band.low_path, band.low), (band.high_path, band.high))]
        places = {path: place for path, place in ends if path is not None}
        for path in [path for path, line in self.edges.items() if path not in places and not line.moving]:
            self._view.plot.removeItem(self.edges.pop(path))
        for path, place in places.items():
            line = self.edges.get(path) or self.edges.setdefault(path, self._new_edge(path))
            if line.pen.color().name() != colours().muted:
                line.setPen(pg.mkPen(colours().muted))
                line.setHoverPen(pg.mkPen(colours().accent, width=3))
            if not line.moving:
                line.setPos(self._view.across.place(place))

    def _new_edge(self, path: KeyPath) -> Any:
        line = pg.InfiniteLine(angle=90, movable=True)
        line.addMarker("<|>", 0.5, 9)
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.setToolTip(EDGE_TIP)
        line.sigDragged.connect(lambda: self._drag(path, line.value()))
        line.sigPositionChangeFinished.connect(self._release)
        self._view.plot.addItem(line, ignoreBounds=True)
        return line

    def _drag(self, path: KeyPath, plotted: float) -> None:
        entry = self._workspace.current
        if entry is None or entry.spec is None:
            return
        left, right = self._view.plot.viewRange()[0]
        frequency, next_step = (
            self._view.across.value_at(place) * entry.spec.nyquist
            for place in (plotted, plotted + (right - left) / DRAG_STEPS)
        )
        digits = -math.floor(math.log10(max(next_step - frequency, FINEST_STEP * entry.spec.nyquist)))
        changes = {path: self._moved(value_at(entry.table, path), frequency, digits)}
        if entry.edited(changes).spec is not None:  # edges stop at their neighbours
            self._workspace.edit(changes, gesture=(entry.id, "drag", path))

    def _moved(self, law: Any, frequency: float, digits: int) -> Any:
        if not isinstance(law, list):
            return round(frequency, digits)
        position = self._workspace.position
        shift = frequency - float(law_at(tuple(law), position))
        if not QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier:
            return [float(f"{point + round(shift, digits):.12g}") for point in law]
        nearest = round(position * (len(law) - 1))
        pull = float(law_at(tuple(float(index == nearest) for index in range(len(law))), position))
        return [
            round(point + shift / pull, digits) if index == nearest else point
            for index, point in enumerate(law)
        ]

    def _release(self) -> None:
        self._workspace.end_gesture()
        self._drawn = None
        self.refresh()
