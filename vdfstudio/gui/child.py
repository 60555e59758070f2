"""The process in which a worker's jobs run. It must not import Qt.

A Python loop in a thread would slow the window's frames and could not be stopped at once, and a crash in
a solver would take the window with it.
"""

from __future__ import annotations

import os
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from vdfstudio.core.errors import VdfError
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.threads import single_threaded

EVENT_SECONDS = 0.04  # the window needs no more than about one event a frame
POLL_SECONDS = 0.005
NICENESS = 5  # the window comes first


@dataclass(frozen=True)
class Job:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


@dataclass(frozen=True)
class Reply:
    """The end of a job. An error that is not a `VdfError` is a bug, and comes with its traceback."""

    result: Any = None
    error: Exception | None = None


def serve(connection: Connection) -> None:
    """Answers each `Job` with `ProgressEvent`s and then one `Reply`. None cancels the job."""
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    import vdfstudio.workflow.designing  # noqa: F401  (warms the process before its first job)

    with single_threaded():
        while True:
            if (job := connection.recv()) is not None:
                connection.send(_run(job, connection))


def _run(job: Job, connection: Connection) -> Reply:
    last_event = last_poll = 0.0
    cancelled = False

    def report(event: ProgressEvent) -> None:
        nonlocal last_event
        if event.partial is not None or time.monotonic() - last_event > EVENT_SECONDS:
            last_event = time.monotonic()
            connection.send(event)

    def should_stop() -> bool:
        nonlocal last_poll, cancelled
        if not cancelled and time.monotonic() - last_poll > POLL_SECONDS:
            last_poll, cancelled = time.monotonic(), connection.poll()
        return cancelled

    connection.send(ProgressEvent(0.0, "Starting"))
    try:
        return Reply(job.function(*job.arguments, progress=Progress(report, should_stop)))
    except VdfError as error:
        return Reply(error=error)
    except MemoryError:
        return Reply(error=VdfError("There is not enough memory for this; make the filter smaller."))
    except Exception:
        return Reply(error=RuntimeError(traceback.format_exc()))
