"""The status bar: messages, and the progress of the running design."""

from __future__ import annotations

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.widgets.labels import PlainLabel
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace

QUIET_MS = 250  # live design would otherwise make the bar flicker
MESSAGE_MS = 10_000
BAR_WIDTH = 180


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace, worker: Worker, stop: QAction) -> None:
        super().__init__()
        self._workspace = workspace
        self._best: float | None = None
        self.activity, self.bar, self._stop = PlainLabel(), QProgressBar(), QToolButton()
        self._stop.setText("Stop")
        self.bar.setFixedSize(BAR_WIDTH, self.fontMetrics().height() + 2)
        self._stop.clicked.connect(stop.trigger)
        for widget in (self.activity, self.bar, self._stop):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.sizeHint().height())  # so that the plots keep still
        self._quiet = QTimer(self, singleShot=True, interval=QUIET_MS)
        self._quiet.timeout.connect(lambda: self._set_visible(True))
        self._set_visible(False)
        worker.busy_changed.connect(self._on_busy)
        worker.progressed.connect(self._on_progress)
        workspace.notified.connect(lambda text: self.showMessage(text, MESSAGE_MS))

    def _set_visible(self, visible: bool) -> None:
        for widget in (self.activity, self.bar, self._stop):
            widget.setVisible(visible)

    def _on_busy(self, busy: bool) -> None:
        self._best = None
        self.bar.setValue(0)
        self.activity.setText("Starting…")
        if busy:
            self._quiet.start()
        else:
            self._quiet.stop()
            self._set_visible(False)

    def _on_progress(self, event: ProgressEvent) -> None:
        entry, best = self._workspace.current, ""
        self._best = self._best if event.best is None else event.best
        if self._best is not None and entry is not None and entry.spec is not None:
            best = f"   best {entry.structure.metric(entry.structure.objective(entry.spec)).text(self._best)}"
        self.activity.setText(f"{event.message}…{best}")
        self.bar.setValue(round(100 * event.fraction))
