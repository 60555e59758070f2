"""How the user views the plots: their scales, and the markers pinned to them."""

from __future__ import annotations

from collections import defaultdict

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from vdfstudio.charts.readings import Spot
from vdfstudio.charts.scales import Scales
from vdfstudio.gui.workspace import Workspace


class PlotOptions(QObject):
    """The scales hold for every page. Each design has markers of its own."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._pins: dict[int | None, dict[str, list[Spot]]] = {}
        self.log_frequency = self._switch("&Logarithmic frequency", "Log f", "Ctrl+G")
        self.linear_magnitude = self._switch("Linear &magnitude", "Linear", "Ctrl+Shift+G")

    @property
    def scales(self) -> Scales:
        return Scales(self.log_frequency.isChecked(), self.linear_magnitude.isChecked())

    @property
    def pins(self) -> dict[str, list[Spot]]:
        """The selected design's, by the key of a chart."""
        entry = self._workspace.current
        return self._pins.setdefault(entry.id if entry else None, defaultdict(list))

    def _switch(self, text: str, short: str, keys: str) -> QAction:
        action = QAction(text, self, checkable=True, iconText=short)
        action.setShortcut(keys)
        action.setToolTip(f"{text.replace('&', '')} ({keys})")
        action.toggled.connect(self.changed)
        return action
