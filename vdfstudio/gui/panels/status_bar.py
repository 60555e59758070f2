"""The status bar: messages, and the progress of the running design."""

from __future__ import annotations

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from vdfstudio.gui.designer import Designer
from vdfstudio.gui.runs import DesignRun
from vdfstudio.gui.widgets.labels import PlainLabel
from vdfstudio.gui.workspace import Workspace

QUIET_SECONDS = 0.25  # live design would otherwise make the bar flicker
MESSAGE_MS = 10_000
BAR_WIDTH = 180
LONGEST_NAME = 30


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace, designer: Designer, stop: QAction) -> None:
        super().__init__()
        self._workspace, self._designer = workspace, designer
        self._selected: int | None = None
        self.activity, self.bar, self._stop = PlainLabel(), QProgressBar(), QToolButton()
        self._stop.setText("Stop")
        self.bar.setFixedSize(BAR_WIDTH, self.fontMetrics().height() + 2)
        self._stop.clicked.connect(stop.trigger)
        for widget in (self.activity, self.bar, self._stop):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.sizeHint().height())  # so that the plots keep still
        self._quiet = QTimer(self, singleShot=True, interval=round(1000 * QUIET_SECONDS))
        for signal in (self._quiet.timeout, designer.state_changed, designer.advanced, workspace.changed):
            signal.connect(self._refresh)
        workspace.changed.connect(self._drop_message)
        workspace.notified.connect(lambda text: self.showMessage(text, MESSAGE_MS))
        self._refresh()

    def _drop_message(self) -> None:
        """A message speaks of the design that was selected when it came."""
        selected = entry.id if (entry := self._workspace.current) else None
        if selected != self._selected:
            self._selected = selected
            self.clearMessage()

    def _refresh(self) -> None:
        run = self._designer.shown_run
        is_shown = run is not None and run.seconds >= QUIET_SECONDS
        for widget in (self.activity, self.bar, self._stop):
            widget.setVisible(is_shown)
        if run is not None and is_shown:
            self.activity.setText(self._activity(run))
            self.bar.setValue(round(100 * run.fraction))
        elif run is not None and not self._quiet.isActive():
            self._quiet.start()

    def _activity(self, run: DesignRun) -> str:
        text, structure, spec = f"{run.message}…", run.entry.structure, run.entry.spec
        if run.best is not None and spec is not None:
            text += f"   best {structure.metric(structure.objective(spec)).text(run.best)}"
        if run is not self._designer.run_of(self._workspace.current):
            earlier = "" if run.is_for(self._workspace.entry(run.entry.id)) else " (earlier spec)"
            text = f"{' '.join(run.entry.name.split())[:LONGEST_NAME]}{earlier}: {text}"
        others = len(self._designer.runs) - 1
        return f"{text}   and {others} more" if others else text
