"""Trade-off curves that fill in as they are computed, and whose points become designs on a click."""

from __future__ import annotations

import math
from pathlib import Path

from PySide6.QtCore import QPointF
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.files.sweep_file import save_sweep
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.tradeoffs.controls import SweepControls
from vdfstudio.gui.tradeoffs.jobs import Request, sweep_job
from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip, sentence
from vdfstudio.gui.widgets.messages import show_error
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.sweeps.chart import plotted, sweep_chart
from vdfstudio.workflow.sweeps.result import Point, Sweep

CLICK_PIXELS = 12
MAX_LISTED_FAILURES = 12
LONGEST_NAME = 40


class TradeoffsPanel(QWidget):
    """A sweep stays while other designs are selected, so that several of its points can be picked."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._request: Request | None = None
        self._is_paused = False
        self._error = ""
        self._listed: list[Point] = []
        self.sweep: Sweep | None = None
        self.worker, self.controls, self.view = Worker(self), SweepControls(), ChartView()
        self.status = PlainLabel(wrap=True)
        self.points = QComboBox(minimumContentsLength=20)
        self.use, self.save = QPushButton("Make design"), QPushButton("Save CSV…")
        self._lay_out()
        self.controls.chosen.connect(self.start)
        self.controls.run.clicked.connect(lambda: self.worker.stop() if self.worker.is_busy else self.start())
        self.use.clicked.connect(lambda: self._pick(self._listed[self.points.currentIndex()]))
        self.save.clicked.connect(self._ask_and_save)
        self.view.clicked.connect(self._on_click)
        self.worker.progressed.connect(self._on_progress)
        self.worker.finished.connect(self._show)
        self.worker.failed.connect(self._on_failed)
        self.worker.busy_changed.connect(self._show_state)
        workspace.changed.connect(self._refresh)

    def shutdown(self) -> None:
        self.hide()  # so that nothing starts the worker again
        self.worker.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_paused and self._request is not None:
            self._is_paused = False
            self.worker.submit(sweep_job, self._request, self.sweep.points if self.sweep else ())
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.worker.is_busy and not event.spontaneous():  # minimising the window is spontaneous
            self._is_paused = True
            self.worker.cancel()

    def start(self) -> None:
        """Sweep around the current design, as the controls say."""
        try:
            request = self.controls.request()
        except InputError as error:
            self._on_failed(error)
            return
        if request is not None:
            self._request, self._error, self.sweep, self._listed = request, "", None, []
            self.points.clear()
            self.view.show_layers([], None)
            self.worker.submit(sweep_job, request, ())
            self._show_state()

    def _refresh(self) -> None:
        if self.isVisible():
            self.controls.offer(design := self._workspace.design)
            # The first sweep starts by itself, unless it would keep every core busy for minutes.
            is_quick = design is not None and design.structure.is_quick(design.spec)
            if self._request is None and is_quick and not self._workspace.is_stale:
                self.start()
            self._show_state()

    def _on_progress(self, event: ProgressEvent) -> None:
        if event.partial is not None:
            self._show(event.partial)

    def _on_failed(self, error: VdfError) -> None:
        fields = {"values": self.controls.values, "series": self.controls.series}
        if isinstance(error, InputError) and error.key in fields:
            error = InputError(error.problem, fields[error.key].accessibleName())
        self._error = sentence(error)
        self._show_state()

    def _show(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.view.show_chart(sweep_chart(sweep))
        self._listed = [point for point in sweep.points if point.design]
        chosen = self.points.currentText()
        self.points.clear()
        self.points.addItems([f"{p.series}, {p.setting}: {sweep.y.text(p.y)}" for p in self._listed])
        self.points.setCurrentIndex(max(self.points.findText(chosen), 0))
        self._show_state()

    def _show_state(self) -> None:
        self.controls.run.setText("Stop" if self.worker.is_busy else "Run")
        self.controls.setEnabled(self.worker.is_busy or self.controls.kind.count() > 0)
        for widget in (self.points, self.use, self.save):
            widget.setEnabled(bool(self._listed))
        self.status.show_text(*self._state())
        failures = self.sweep.failures[:MAX_LISTED_FAILURES] if self.sweep else ()
        self.status.setToolTip(plain_tip("\n".join(f"{p.series}, {p.setting}: {p.problem}" for p in failures)))

    def _state(self) -> tuple[str, Tone]:
        sweep, design = self.sweep, self._workspace.design
        if self._error:
            return self._error, "bad"
        if self.worker.is_busy:
            return (
                f"Computing… {len(sweep.points)} of {sweep.planned} points" if sweep else "Starting…",
                "muted",
            )
        if design is not None and not self.controls.kind.count():
            return "This filter has no bands, so there is no error to sweep. Add one to its spec.", "muted"
        if sweep is None or self._request is None:
            return (
                "Run computes the curves." if design else "The curves follow once there is a design.",
                "muted",
            )
        count = (
            f"{sweep.planned}" if sweep.is_complete else f"Stopped at {len(sweep.points)} of {sweep.planned}"
        )
        words = [f"{count} points around “{self._request.design.name[:LONGEST_NAME]}”."]
        if failures := sweep.failures:
            words.append(f"{len(failures)} failed; the first: {sentence(failures[0].problem)}")
        is_current = self._request.design is design
        words.append("Click one to make it a design." if is_current else "Run sweeps the selected design.")
        return " ".join(words), "caution" if failures else "muted"

    def _on_click(self, x: float, y: float) -> None:
        if (sweep := self.sweep) is None or not self._listed:
            return
        box = self.view.plot.vb

        def pixels_away(point: Point) -> float:
            gap = box.mapViewToScene(QPointF(*plotted(sweep, point))) - box.mapViewToScene(QPointF(x, y))
            return math.hypot(gap.x(), gap.y())

        distances = [pixels_away(point) for point in self._listed]
        if (nearest := min(distances)) <= CLICK_PIXELS:
            # Of points that lie on each other, the first is the cheapest.
            self._pick(next(p for p, away in zip(self._listed, distances, strict=True) if away <= nearest + 1))

    def _pick(self, point: Point) -> None:
        """A point that is a design already is selected, not added again."""
        assert point.design is not None
        self.points.setCurrentIndex(self._listed.index(point))
        workspace, design = self._workspace, point.design
        for entry in workspace.entries:
            if entry.design and (entry.name, entry.design.delivered) == (design.name, design.delivered):
                workspace.select(entry.id)
                return
        workspace.add_design(design)
        workspace.notified.emit(f"Added the design “{design.name}”.")

    def _ask_and_save(self) -> None:
        name, _ = QFileDialog.getSaveFileName(self, "Save the points", "trade-off.csv", "CSV data (*.csv)")
        if name and self.sweep is not None:
            try:
                save_sweep(Path(name if name.lower().endswith(".csv") else f"{name}.csv"), self.sweep)
            except InputError as error:
                show_error(self, "The points were not saved", error)

    def _lay_out(self) -> None:
        self.points.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        foot = QHBoxLayout()
        self.points.setAccessibleName("Point")
        for widget, tip in (
            (self.points, "The points so far."),
            (self.use, "Add this point to the designs, as a click on it does."),
            (self.save, "Write every point with its figures."),
        ):
            widget.setToolTip(tip)
            foot.addWidget(widget, widget is self.points)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.setSpacing(4)
        layout.addWidget(self.controls)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.status)
        layout.addLayout(foot)
