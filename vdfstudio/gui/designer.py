"""Keeps the designs up to date with their specs: at once where that is quick, else on request.

Each busy design has a worker of its own. A long run goes on whatever the user does meanwhile, and if its
spec has changed by the time it ends, its result joins the list as another design.
"""

from __future__ import annotations

from functools import partial
from weakref import WeakKeyDictionary

from PySide6.QtCore import QEventLoop, QObject, QTimer, Signal

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.gui import jobs
from vdfstudio.gui.entry import Entry, Need
from vdfstudio.gui.runs import DesignRun, is_quick
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace

# A run this young may finish although its spec has changed. Otherwise a steady drag would show nothing.
PATIENCE_SECONDS = 0.4
WARM_WORKERS = 2  # the processes of any others end with their runs


class Designer(QObject):
    state_changed = Signal()
    advanced = Signal()  # any run has made progress
    # Of the selected design alone.
    progressed = Signal(object)  # ProgressEvent
    finished = Signal(object)  # Design

    def __init__(self, workspace: Workspace, worker: Worker | None = None) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._workers: list[Worker] = []
        self.worker = self._enlist(worker or Worker(self))  # takes every run while it is free
        self.is_live = True
        self.runs: list[DesignRun] = []
        self.shortfalls: WeakKeyDictionary[Design, str] = WeakKeyDictionary()  # why a best is not enough
        self._given_up: dict[int, tuple[Entry, str]] = {}  # specs that failed or were stopped, and why
        self._review = QTimer(self, singleShot=True)
        self._review.timeout.connect(self._follow_edits)
        workspace.changed.connect(self._review_soon)

    @property
    def is_busy(self) -> bool:
        return bool(self.runs)

    @property
    def running(self) -> Need | None:
        """What is being done for the current entry."""
        return run.need if (run := self.run_of(self._workspace.current)) else None

    @property
    def shown_run(self) -> DesignRun | None:
        """The run that Stop ends: the current entry's, or else the newest."""
        return self.run_of(self._workspace.current) or (self.runs[-1] if self.runs else None)

    @property
    def failure(self) -> str | None:
        """Why the current spec's run gave no design: empty where it was stopped, and None where none did."""
        if (entry := self._workspace.current) is None or entry.id not in self._given_up:
            return None
        tried, reason = self._given_up[entry.id]
        return reason if tried.table == entry.table else None

    def run_of(self, entry: Entry | None) -> DesignRun | None:
        """The run whose result will go to this entry."""
        own = (run for run in self.runs if entry and run.entry.id == entry.id)
        return next((run for run in own if not self._is_detached(run)), None)

    def set_live(self, live: bool) -> None:
        self.is_live = live
        self._review_soon()
        self.state_changed.emit()

    def design(self) -> None:
        """Do whatever the current entry needs; where it needs nothing, design it afresh."""
        if (entry := self._workspace.current) is None or entry.spec is None:
            return
        if entry.need is Need.NOTHING and entry.design and entry.design.imported:
            self._workspace.set_ticked(entry.id, True)  # the import stays, to be compared with
            self._workspace.add({**entry.table, "name": f"{entry.name[:180]} redesigned"})
            self.design()
        else:
            self._start(entry, Need.DESIGN if entry.need is Need.NOTHING else entry.need, requested=True)

    def quantize(self) -> None:
        if (entry := self._workspace.current) is not None and entry.spec and entry.spec.discrete:
            self._start(entry, Need.QUANTIZATION if entry.need is Need.NOTHING else entry.need, requested=True)

    def stop(self) -> None:
        """End the shown run, and keep its best result."""
        if (run := self.shown_run) is not None and not run.is_stopping:
            run.worker.stop()

    def stop_all(self) -> None:
        """End every run, and return once their best results are in the workspace."""
        loop = QEventLoop()
        self.state_changed.connect(loop.quit)
        while self.runs:
            if going := [run for run in self.runs if not run.is_stopping]:
                going[0].worker.stop()
            else:
                loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        self.state_changed.disconnect(loop.quit)

    def abandon(self, entry: Entry | None = None) -> None:
        """Drop an entry's runs, or else all, with their results. The user must have agreed."""
        for run in [run for run in self.runs if entry is None or run.entry.id == entry.id]:
            self._cancel(run)

    def shutdown(self) -> None:
        self._workspace.changed.disconnect(self._review_soon)
        self._review.stop()
        self.runs.clear()
        for worker in self._workers:
            worker.shutdown()

    def _enlist(self, worker: Worker) -> Worker:
        self._workers.append(worker)
        worker.progressed.connect(partial(self._on_progress, worker))
        worker.finished.connect(partial(self._on_finished, worker))
        worker.failed.connect(partial(self._on_failed, worker))
        worker.stopped.connect(partial(self._on_stopped, worker))
        return worker

    def _review_soon(self) -> None:
        self._review.start(0)

    def _is_outdated(self, run: DesignRun) -> bool:
        return not run.is_for(self._workspace.entry(run.entry.id))

    def _is_detached(self, run: DesignRun) -> bool:
        return run.is_worth_keeping and self._is_outdated(run)

    def _follow_edits(self) -> None:
        for run in [run for run in self.runs if self._is_outdated(run) and not run.is_worth_keeping]:
            if run.seconds < PATIENCE_SECONDS:
                self._review.start(int((PATIENCE_SECONDS - run.seconds) * 1000) + 1)
            else:
                self._cancel(run)
        entry = self._workspace.current
        if entry is None or self.run_of(entry) is not None or self.failure is not None:
            return
        if (self.is_live or entry.need is Need.MEASUREMENT) and is_quick(entry, entry.need):
            self._start(entry, entry.need, requested=False)

    def _start(self, entry: Entry, need: Need, requested: bool) -> None:
        if (under_way := self.run_of(entry)) is not None:
            if under_way.is_for(entry):
                under_way.is_requested |= requested
                return
            self._cancel(under_way)
        idle = (worker for worker in self._workers if not worker.is_busy)
        worker = next(idle, None) or self._enlist(Worker(self))
        self.runs.append(DesignRun(entry, need, worker, requested))
        self._given_up.pop(entry.id, None)
        if need is Need.DESIGN:
            worker.submit(jobs.design_job, entry.spec)
        else:
            job = jobs.quantize_job if need is Need.QUANTIZATION else jobs.remeasure_job
            worker.submit(job, entry.design, entry.spec)
        self.state_changed.emit()

    def _run_on(self, worker: Worker) -> DesignRun:
        return next(run for run in self.runs if run.worker is worker)

    def _cancel(self, run: DesignRun) -> None:
        run.worker.cancel()
        self._end(run)

    def _end(self, run: DesignRun) -> None:
        self.runs.remove(run)
        if run.worker in self._workers[WARM_WORKERS:]:
            run.worker.shutdown()
        self._review_soon()
        self.state_changed.emit()

    def _store(self, run: DesignRun, result: Design) -> None:
        workspace = self._workspace
        now = workspace.entry(run.entry.id)
        if self._is_detached(run):
            name = f"{run.entry.name[:180]} (earlier spec)" if now else run.entry.name
            workspace.add({**result.spec.to_table(), "name": name}, result, select=False)
            workspace.notified.emit(f"A run for an earlier spec has ended. Its result is “{name}”.")
        # After an undo the entry may have its own design back, which a late result must not replace.
        elif now is not None and (now.is_stale or run.is_for(now)):
            # A hard-won result, or another design's, is a step of its own: it must not be undone with an edit.
            is_part_of_edit = now.is_stale and now is workspace.current and not run.is_worth_keeping
            workspace.set_design(now.id, result, None if is_part_of_edit else "result")

    def _on_progress(self, worker: Worker, event: ProgressEvent) -> None:
        (run := self._run_on(worker)).note(event)
        self.advanced.emit()
        if run is self.run_of(self._workspace.current):
            self.progressed.emit(event)

    def _on_finished(self, worker: Worker, result: Design) -> None:
        run = self._run_on(worker)
        if run is self.run_of(self._workspace.current):
            self.finished.emit(result)
        self._end(run)
        self._store(run, result)
        now = self._workspace.entry(run.entry.id)
        if (
            now
            and run.is_requested
            and not run.is_stopping
            and now.need is Need.QUANTIZATION
            and run.is_for(now)
        ):
            self._start(now, now.need, requested=True)

    def _on_failed(self, worker: Worker, error: VdfError) -> None:
        self._end(run := self._run_on(worker))
        if isinstance(error, UnreachableError) and error.best is not None:
            self.shortfalls[error.best] = str(error)
            self._store(run, error.best)
            return
        self._given_up[run.entry.id] = run.entry, str(error)
        if isinstance(error, InputError):
            self._workspace.mark_refused(run.entry.table, error)
        self.state_changed.emit()

    def _on_stopped(self, worker: Worker, best: Design | None) -> None:
        run = self._run_on(worker)
        if best is None:
            self._given_up[run.entry.id] = run.entry, ""
            self._end(run)
        else:
            run.is_stopping = True
            worker.submit(jobs.measure_job, best)
