"""Runs long work off the GUI thread: a QThread that drives a warm child process."""

from __future__ import annotations

import logging
import queue
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QCoreApplication, QObject, QThread, Signal

from vdfstudio.core.errors import SolverError, VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.child import Job, Reply, serve
from vdfstudio.workflow.child_process import ChildProcess

GRACE_SECONDS = 0.5  # for a cancelled job to end by itself, which keeps the process warm
POLL_SECONDS = 0.02
CRASHED = "The solver's process ended unexpectedly. Your work is intact: try again, or change the spec."

log = logging.getLogger(__name__)


class Worker(QObject):
    """Runs one job at a time, and the newest wins: nothing more is heard from a job that it replaces.

    `activity` names work that the user would miss, such as "Writing the report". Quit and Open then ask first.
    """

    progressed = Signal(object)  # ProgressEvent
    finished = Signal(object)  # the result
    failed = Signal(object)  # a VdfError, fit to show
    stopped = Signal(object)  # the last partial result, or None
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None, activity: str | None = None) -> None:
        super().__init__(parent)
        self.activity = activity
        self._current: Job | None = None
        self._partial: Any = None
        self._driver = _Driver()
        self._driver.received.connect(self._receive)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.shutdown)

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def warm_up(self) -> None:
        """Start the process now rather than with the first job."""
        if not self._driver.isRunning():
            self._driver.start()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Run `function(*arguments, progress=...)`. It must be importable without Qt, and all must pickle."""
        job = Job(function, arguments)
        self._partial = None
        self._driver.requests.put(job)
        self.warm_up()
        self._set_current(job)

    def stop(self) -> None:
        """Abandon the job at once, and emit `stopped`."""
        if self.is_busy:
            self.cancel()
            self.stopped.emit(self._partial)

    def cancel(self) -> None:
        """Abandon the job without a word."""
        if self.is_busy:
            self._driver.requests.put(None)
            self._set_current(None)

    def shutdown(self) -> None:
        """End the thread and the process. Qt aborts if a running thread is destroyed."""
        self._current = None
        if self._driver.isRunning():
            self._driver.requestInterruption()
            self._driver.requests.put(None)
            self._driver.wait()

    def _set_current(self, job: Job | None) -> None:
        was_busy, self._current = self.is_busy, job
        if was_busy != self.is_busy:
            self.busy_changed.emit(self.is_busy)

    def _receive(self, job: Job, message: ProgressEvent | Reply) -> None:
        if job is not self._current:
            return
        if isinstance(message, ProgressEvent):
            self._partial = self._partial if message.partial is None else message.partial
            self.progressed.emit(message)
            return
        self._set_current(None)
        if message.error is None:
            self.finished.emit(message.result)
        elif isinstance(message.error, VdfError):
            self.failed.emit(message.error)
        else:
            log.error("A job failed:\n%s", message.error)
            cause = str(message.error).strip().splitlines()[-1]
            self.failed.emit(VdfError(f"Unexpected error ({cause}). Help ▸ Show log has the details."))


class _Driver(QThread):
    """Passes jobs to the child and its messages back. A request of None only cancels."""

    received = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.requests: queue.SimpleQueue[Job | None] = queue.SimpleQueue()

    def run(self) -> None:
        child = ChildProcess(serve)
        while not self.isInterruptionRequested():
            job = self.requests.get()
            if job is None or not self.requests.empty():
                continue
            if not child.process.is_alive():
                child = self._replaced(child)
            if not self._attend(child, job) and not self.isInterruptionRequested():
                child = self._replaced(child)
        child.close()

    @staticmethod
    def _replaced(child: ChildProcess) -> ChildProcess:
        child.close()
        return ChildProcess(serve)

    def _attend(self, child: ChildProcess, job: Job) -> bool:
        """See one job through. Returns whether the child is fit for another."""
        deadline, has_started = None, False
        try:
            child.connection.send(job)
            while not self.isInterruptionRequested():
                if deadline is None and has_started and not self.requests.empty():
                    child.connection.send(None)
                    deadline = time.monotonic() + GRACE_SECONDS
                if deadline is not None and time.monotonic() > deadline:
                    return False
                if child.connection.poll(POLL_SECONDS):
                    # The first message shows that the imports are done: killing sooner would repeat them.
                    message, has_started = child.connection.recv(), True
                    self.received.emit(job, message)
                    if isinstance(message, Reply):
                        return True
        except (EOFError, OSError):
            self.received.emit(job, Reply(error=SolverError(CRASHED)))
        except Exception as error:  # a job or a result that does not pickle
            self.received.emit(job, Reply(error=RuntimeError(repr(error))))
        return False
