"""Keeps the current design up to date with its spec: at once where that is quick, else on request."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.gui import jobs
from vdfstudio.gui.entry import Entry, Need
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace

# A run this young may finish although its spec has changed. Otherwise a steady drag would show nothing.
PATIENCE_SECONDS = 0.4


@dataclass(frozen=True)
class _Run:
    entry: Entry  # as it was when the run began
    need: Need
    requested: bool  # by the user, rather than by an edit
    started: float = field(default_factory=time.monotonic)


class Designer(QObject):
    state_changed = Signal()

    def __init__(self, workspace: Workspace, worker: Worker | None = None) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.worker = worker or Worker(self)
        self.is_live = True
        self._run: _Run | None = None
        self._given_up: tuple[Entry, str] | None = None  # a spec that failed or was stopped, and why
        self._review = QTimer(self, singleShot=True)
        self._review.timeout.connect(self._follow_edits)
        workspace.changed.connect(self._review_soon)
        self.worker.finished.connect(self._on_finished)
        self.worker.failed.connect(self._on_failed)
        self.worker.stopped.connect(self._on_stopped)

    @property
    def running(self) -> Need | None:
        """What is being done for the current entry."""
        run, current = self._run, self._workspace.current
        return run.need if run and current and run.entry.id == current.id else None

    @property
    def failure(self) -> str:
        """Why the current spec has no design, where a run failed."""
        current = self._workspace.current
        return self._given_up[1] if self._given_up and current and self._has_given_up(current) else ""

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
        self.worker.stop()

    def shutdown(self) -> None:
        self._workspace.changed.disconnect(self._review_soon)
        self._review.stop()
        self.worker.shutdown()

    def _review_soon(self) -> None:
        self._review.start(0)

    def _has_given_up(self, entry: Entry) -> bool:
        given_up = self._given_up and self._given_up[0]
        return given_up is not None and (given_up.id, given_up.table) == (entry.id, entry.table)

    def _is_outdated(self, run: _Run) -> bool:
        now = self._workspace.entry(run.entry.id)
        if now is None or now.spec is None:
            return True
        unrelated = ("name", "hardware") if run.need is Need.QUANTIZATION else ("name", "hardware", "discrete")
        keys = {*now.table, *run.entry.table}.difference(unrelated)
        return any(now.table.get(key) != run.entry.table.get(key) for key in keys)

    def _follow_edits(self) -> None:
        if (run := self._run) is not None:
            if not self._is_outdated(run):
                return
            if (remaining := run.started + PATIENCE_SECONDS - time.monotonic()) > 0:
                self._review.start(int(remaining * 1000) + 1)
                return
            self.worker.cancel()
            self._end_run()
        entry = self._workspace.current
        if entry is not None and self._follows_at_once(entry) and not self._has_given_up(entry):
            self._start(entry, entry.need, requested=False)

    def _follows_at_once(self, entry: Entry) -> bool:
        if entry.spec is None or entry.need is Need.MEASUREMENT:
            return entry.spec is not None
        if entry.need is Need.QUANTIZATION:
            return self.is_live and entry.spec.discrete is not None and entry.spec.discrete.method == "round"
        return self.is_live and entry.need is Need.DESIGN and entry.structure.is_quick(entry.spec)

    def _start(self, entry: Entry, need: Need, requested: bool) -> None:
        if need is Need.DESIGN:
            self._submit(_Run(entry, need, requested), jobs.design_job, entry.spec)
        else:
            job = jobs.quantize_job if need is Need.QUANTIZATION else jobs.remeasure_job
            self._submit(_Run(entry, need, requested), job, entry.design, entry.spec)

    def _submit(self, run: _Run, job: Callable[..., Design], *arguments: Any) -> None:
        self._run, self._given_up = run, None
        self.worker.submit(job, *arguments)
        self.state_changed.emit()

    def _end_run(self) -> _Run:
        run, self._run = self._run, None
        assert run is not None
        self._review_soon()
        self.state_changed.emit()
        return run

    def _store(self, run: _Run, result: Design) -> None:
        now = self._workspace.entry(run.entry.id)
        # After an undo the entry may have its own design back, which a late result must not replace.
        if now is not None and (now.is_stale or not self._is_outdated(run)):
            self._workspace.set_design(now.id, result, None if now.is_stale else "redesign")

    def _on_finished(self, result: Design) -> None:
        run = self._end_run()
        self._store(run, result)
        now = self._workspace.entry(run.entry.id)
        if run.requested and now is not None and now.need is Need.QUANTIZATION and not self._is_outdated(run):
            self._start(now, now.need, requested=True)

    def _on_failed(self, error: VdfError) -> None:
        run = self._end_run()
        if isinstance(error, UnreachableError) and error.best is not None:
            side = "discrete_remarks" if error.best.discrete is not None else "design_remarks"
            remarks = getattr(error.best, side)
            remarks = replace(remarks, warnings=(str(error), *remarks.warnings))
            self._store(run, replace(error.best, **{side: remarks}))
            return
        self._given_up = run.entry, str(error)
        if isinstance(error, InputError):
            self._workspace.mark_refused(run.entry.table, error)
        self.state_changed.emit()

    def _on_stopped(self, partial: Design | None) -> None:
        run = self._end_run()
        if partial is None:
            self._given_up = run.entry, ""
        else:
            self._submit(replace(run, requested=False), jobs.measure_job, partial)
