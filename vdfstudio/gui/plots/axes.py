"""The axes of a plot."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from vdfstudio.charts.ranges import log_tick_values
from vdfstudio.core.units import with_minus

LOG_TICK_PIXELS = 42
MAX_DECADES = 100  # either way: zooming out must not overflow


class PlotAxis(pg.AxisItem):
    """With `is_log`, places along it are the logarithms of the numbers that it shows."""

    is_log = False

    def set_log(self, is_log: bool) -> None:
        self.is_log, self.picture = is_log, None
        self.update()

    def boundingRect(self) -> QRectF:
        """Roomier, since pyqtgraph drops the labels at the very ends otherwise."""
        return QRectF(super().boundingRect().adjusted(-20, -8, 20, 8))

    def tickValues(self, low: float, high: float, pixels: float) -> Any:
        if not self.is_log:
            return super().tickValues(low, high, pixels)
        ends = 10 ** np.clip([low, high], -MAX_DECADES, MAX_DECADES)
        return [(1.0, np.log10(log_tick_values(ends[0], ends[1], pixels / LOG_TICK_PIXELS)).tolist())]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.is_log:
            return [f"{10**value:.9g}" for value in values]
        return [with_minus(text) for text in super().tickStrings(values, scale, spacing)]
