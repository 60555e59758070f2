"""Markers that are pinned to a plot, and read its curves as they move."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF

from vdfstudio.charts.readings import Readout, Spot
from vdfstudio.gui.theme import colours, tint

GRAB_PIXELS = 9  # a click this near a marker takes it away


class Markers:
    """`read` gives the reading at a spot, and `place` the spot's point on the plot."""

    def __init__(self, box: Any, read: Callable[[Spot], Readout], place: Callable[[Spot], QPointF]) -> None:
        self._box, self._read, self._place = box, read, place
        self.spots: list[Spot] = []
        self._items: list[tuple[Any, Any]] = []
        box.sigRangeChanged.connect(self.refresh)

    @property
    def texts(self) -> list[str]:
        return [label.toPlainText() for _, label in self._items]

    def show(self, spots: list[Spot]) -> None:
        """Clicks change this very list, so its owner sees them."""
        self.spots = spots
        for item in (item for pair in self._items for item in pair):
            self._box.removeItem(item)
        self._items = [self._new_items() for _ in spots]
        self.refresh()

    def toggle(self, spot: Spot) -> None:
        """Pin a marker here, or take away the one that is here."""
        clicked = self._box.mapViewToScene(self._place(spot))
        for pinned, (dot, _) in zip(self.spots, self._items, strict=True):
            places = dot.scenePos(), self._box.mapViewToScene(self._place(pinned))
            if min((place - clicked).manhattanLength() for place in places) <= 2 * GRAB_PIXELS:
                self.spots.remove(pinned)
                break
        else:
            self.spots.append(spot)
        self.show(self.spots)

    def clear(self) -> None:
        self.spots.clear()
        self.show(self.spots)

    def refresh(self) -> None:
        """A marker whose curve has a gap, or has left the frame, stays in view."""
        taken: list[QRectF] = []
        for spot, (dot, label) in zip(self.spots, self._items, strict=False):
            (left, right), (bottom, top) = self._box.viewRange()
            x, y, text = self._read(spot)
            point = self._place((x, min(max(spot[1] if math.isnan(y) else y, bottom), top)))
            label.setText(text)
            for item in (dot, label):
                item.setPos(point)
            towards_middle = -1 if point.y() > (bottom + top) / 2 else 1
            for lines in range(len(taken) + 1):  # a label that would cover another moves a line further
                label.setAnchor(((point.x() - left) / (right - left), 0.5 + towards_middle * (0.75 + lines)))
                if not any(label.sceneBoundingRect().intersects(other) for other in taken):
                    break
            taken.append(label.sceneBoundingRect())

    def _new_items(self) -> tuple[Any, Any]:
        scheme = colours()
        dot = pg.TargetItem(size=9, symbol="o", movable=False, pen=scheme.base, brush=scheme.text)
        label = pg.TextItem(color=scheme.text, fill=tint(scheme.window, 235), border=scheme.border)
        for item in (dot, label):
            item.setZValue(40)
            self._box.addItem(item, ignoreBounds=True)
        return dot, label
