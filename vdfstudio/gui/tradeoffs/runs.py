"""The sweeps of the open designs, and which of them is being computed."""

from __future__ import annotations

from dataclasses import dataclass, field

from PySide6.QtCore import QObject, Signal

from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.tradeoffs.jobs import Request, sweep_job
from vdfstudio.gui.workers import Worker
from vdfstudio.workflow.sweeps.result import Sweep

MAX_RUNS = 24  # each holds dozens of designs; the oldest that has ended goes first
ACTIVITY = "A trade-off sweep"


@dataclass(eq=False)
class SweepRun:
    """One sweep. `is_asked` tells one that the user ran from one that started by itself."""

    request: Request
    is_asked: bool
    is_pending: bool = True
    sweep: Sweep | None = None
    error: VdfError | None = None
    picked: list[Design] = field(default_factory=list)  # the points that were made designs

    def is_about(self, design: Design) -> bool:
        """Whether the curves lie around this design, or it was picked from them."""
        return any(_is_same(design, other) for other in (self.request.design, *self.picked))

    def answers(self, request: Request) -> bool:
        own = self.request
        return (
            (own.kind, own.values, own.series) == (request.kind, request.values, request.series)
            and _is_same(own.design, request.design)
            and own.design.spec.discrete == request.design.spec.discrete
            and own.design.spec.hardware == request.design.spec.hardware
        )


def _is_same(design: Design, other: Design) -> bool:
    """The same filter for the same task, whatever it is called and however it is built."""
    unrelated = dict.fromkeys(("name", "discrete", "hardware"))
    specs = [each.spec.model_copy(update=unrelated) for each in (design, other)]
    return specs[0] == specs[1] and design.filter == other.filter


class SweepRuns(QObject):
    """Computes one sweep at a time, and loses none.

    Those that the user asked for go on whatever is on show, in the order of asking. One that started by itself
    waits for them, and runs only while it is watched.
    """

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._runs: list[SweepRun] = []
        self._queue: list[SweepRun] = []
        self._watched: SweepRun | None = None
        self.running: SweepRun | None = None
        self.worker = Worker(self)
        self.worker.progressed.connect(self._on_progress)
        self.worker.finished.connect(self._on_end)
        self.worker.failed.connect(self._on_end)

    def latest(self, design: Design | None) -> SweepRun | None:
        """The sweep of this design that was chosen last."""
        return next((run for run in reversed(self._runs) if design and run.is_about(design)), None)

    def add(self, request: Request, is_asked: bool) -> None:
        """A sweep that is known already goes on from its finished points."""
        run = next((run for run in self._runs if run.answers(request)), None) or SweepRun(request, is_asked)
        run.is_asked, run.error = is_asked, None
        run.is_pending = run.sweep is None or not run.sweep.is_complete
        self._runs = [*(other for other in self._runs if other is not run), run]
        if len(self._runs) > MAX_RUNS and (idle := [old for old in self._runs[:-1] if old not in self._queue]):
            self._runs.remove(idle[0])
        if is_asked and run.is_pending and run not in self._queue:
            self._queue.append(run)
        self._schedule()

    def watch(self, run: SweepRun | None) -> None:
        self._watched = run
        self._schedule()

    def stop(self, run: SweepRun) -> None:
        """Its finished points stay."""
        run.is_pending = False
        self._schedule()
        self.changed.emit()

    def _schedule(self) -> None:
        self._queue = [run for run in self._queue if run.is_pending]
        due = next((run for run in (*self._queue, self._watched) if run and run.is_pending), None)
        self.worker.activity = ACTIVITY if self._queue else None
        if due is not self.running:
            self.running = due
            if due is None:
                self.worker.cancel()
            else:
                self.worker.submit(sweep_job, due.request, due.sweep.points if due.sweep else ())

    def _on_progress(self, event: ProgressEvent[Sweep]) -> None:
        run, sweep = self.running, event.partial
        # A sweep that is taken up again reports its earlier points one by one.
        if run and sweep and (run.sweep is None or len(sweep.points) > len(run.sweep.points)):
            run.sweep = sweep
            self.changed.emit()

    def _on_end(self, result: Sweep | VdfError) -> None:
        if (run := self.running) is not None:
            if isinstance(result, Sweep):
                run.sweep = result
            else:
                run.error = result
            self.stop(run)
