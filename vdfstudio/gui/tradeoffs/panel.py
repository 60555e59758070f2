"""Trade-off curves that fill in as they are computed, and whose points become designs on a click."""

from __future__ import annotations

import math
from pathlib import Path

from PySide6.QtCore import QPointF
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.files.sweep_file import save_sweep
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.tradeoffs.controls import SweepControls
from vdfstudio.gui.tradeoffs.jobs import Request
from vdfstudio.gui.tradeoffs.runs import SweepRun, SweepRuns
from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip, sentence
from vdfstudio.gui.widgets.messages import show_error
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.sweeps.chart import plotted, sweep_chart
from vdfstudio.workflow.sweeps.kinds import KINDS, kinds_for
from vdfstudio.workflow.sweeps.result import Point, Sweep

CLICK_PIXELS = 12
MAX_LISTED_FAILURES = 12
LONGEST_NAME = 40


class TradeoffsPanel(QWidget):
    """Shows the selected design's own sweep. Designs picked from a sweep share it, so that several can be."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._run: SweepRun | None = None
        self._typing_error: InputError | None = None
        self._listed: list[Point] = []
        self.sweep: Sweep | None = None
        self.runs, self.controls, self.view = SweepRuns(self), SweepControls(), ChartView()
        self.worker = self.runs.worker
        self.status = PlainLabel(wrap=True)
        self.points = QComboBox(minimumContentsLength=20)
        self.use, self.save = QPushButton("Make design"), QPushButton("Save CSV…")
        self._lay_out()
        self.controls.chosen.connect(self.start)
        self.controls.run.clicked.connect(self._run_or_stop)
        self.use.clicked.connect(lambda: self._pick(self._listed[self.points.currentIndex()]))
        self.save.clicked.connect(self._ask_and_save)
        self.view.clicked.connect(self._on_click)
        self.runs.changed.connect(self._refresh)
        workspace.changed.connect(self._refresh)

    def shutdown(self) -> None:
        self.hide()  # so that nothing starts the worker again
        self.worker.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # minimising the window is spontaneous
            self.runs.watch(None)

    def start(self) -> None:
        """Sweep around the current design, as the controls say."""
        try:
            if request := self.controls.request():
                self.runs.add(request, is_asked=True)
            self._typing_error = None
        except InputError as error:
            self._typing_error = error
        self._refresh()

    @property
    def _stoppable(self) -> SweepRun | None:
        """The sweep on show; or, where there is none to show, the one that runs for another design."""
        run = self._run or self.runs.running
        return run if run and run.is_pending else None

    def _run_or_stop(self) -> None:
        if run := self._stoppable:
            self.runs.stop(run)
        else:
            self.start()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self.controls.offer(design := self._workspace.design)
        if design and self.runs.latest(design) is None and self._starts_by_itself(design):
            self.runs.add(Request(design, kinds_for(design)[0], None, None), is_asked=False)
        if (run := self.runs.latest(design)) is not self._run:
            self._run, self._typing_error = run, None
            self.controls.show_request(run.request if run else None)
        self.runs.watch(run)
        self._show(run.sweep if run else None)
        self._show_state()

    def _starts_by_itself(self, design: Design) -> bool:
        """The first sweep does, unless it would keep every core busy for minutes."""
        is_quick = design.structure.is_quick(design.spec)
        return is_quick and bool(kinds_for(design)) and not self._workspace.is_stale

    def _show(self, sweep: Sweep | None) -> None:
        if sweep is self.sweep:
            return
        self.sweep, chosen = sweep, self.points.currentText()
        self._listed = [point for point in sweep.points if point.design] if sweep else []
        self.points.clear()
        if sweep is None:
            self.view.show_layers([], None)
            return
        self.view.show_chart(sweep_chart(sweep))
        self.points.addItems([f"{p.series}, {p.setting}: {sweep.y.text(p.y)}" for p in self._listed])
        self.points.setCurrentIndex(max(self.points.findText(chosen), 0))

    def _show_state(self) -> None:
        self.controls.run.setText("Stop" if self._stoppable else "Run")
        self.controls.setEnabled(bool(self._stoppable) or self.controls.kind.count() > 0)
        for widget in (self.points, self.use, self.save):
            widget.setEnabled(bool(self._listed))
        self.status.show_text(*self._state())
        failures = self.sweep.failures[:MAX_LISTED_FAILURES] if self.sweep else ()
        self.status.setToolTip(plain_tip("\n".join(f"{p.series}, {p.setting}: {p.problem}" for p in failures)))

    def _state(self) -> tuple[str, Tone]:
        run, running, design = self._run, self.runs.running, self._workspace.design
        if error := self._typing_error or (run and run.error):
            return self._error_text(error), "bad"
        if running and run is None:
            return f"Still computing {_described(running)}. Stop keeps its points.", "muted"
        if running and run and run.is_pending and run is not running:
            return f"Waiting for {_described(running)}.", "muted"
        if design is not None and not self.controls.kind.count():
            return "This filter has no bands, so there is no error to sweep. Add one to its spec.", "muted"
        if run is None or (run.sweep is None and not run.is_pending):
            return (
                "Run computes the curves." if design else "The curves follow once there is a design.",
                "muted",
            )
        return _progress_text(run), "caution" if run.sweep and run.sweep.failures else "muted"

    def _error_text(self, error: VdfError) -> str:
        fields = {"values": self.controls.values, "series": self.controls.series}
        if isinstance(error, InputError) and error.key in fields:
            error = InputError(error.problem, fields[error.key].accessibleName())
        return sentence(error)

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
        assert point.design is not None and self._run is not None
        self.points.setCurrentIndex(self._listed.index(point))
        self._run.picked.append(point.design)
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


def _described(run: SweepRun) -> str:
    return f"“{KINDS[run.request.kind].label}” of “{run.request.design.name[:LONGEST_NAME]}”"


def _progress_text(run: SweepRun) -> str:
    if (sweep := run.sweep) is None:
        return "Starting…"
    done = f"{len(sweep.points)} of {sweep.planned}"
    if run.is_pending:
        return f"Computing… {done} points"
    count = f"{sweep.planned}" if sweep.is_complete else f"Stopped at {done}"
    words = [f"{count} points around “{run.request.design.name[:LONGEST_NAME]}”.", sweep.remark]
    if failures := sweep.failures:
        words.append(f"{len(failures)} failed; the first: {sentence(failures[0].problem)}")
    return " ".join([*filter(None, words), "Click one to make it a design."])
