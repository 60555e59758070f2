"""The default executor of sweeps. It imports little, since each of its processes imports it first."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any

from vdfstudio.core.errors import SolverError
from vdfstudio.workflow.child_process import ChildProcess

CRASHED = "the solver's process ended unexpectedly"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class ProcessPool(ThreadPoolExecutor):
    """Each thread hands its calls to a spawned process of its own.

    Unlike a `ProcessPoolExecutor`, it loses only one call to a crash, ends running calls at once when its
    `with` block ends, and leaves no process behind if its parent is killed.
    """

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._own = threading.local()
        self._starting = threading.Lock()
        self._children: list[ChildProcess] = []
        self._is_closed = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._call, (function, arguments, keywords))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(not cancel_futures, cancel_futures=cancel_futures)
        with self._starting:
            self._is_closed = True
        for child in self._children:
            child.process.kill()
        super().shutdown()
        for child in self._children:
            child.close()

    def __exit__(self, *error: object) -> None:
        self.shutdown(cancel_futures=True)

    def _call(self, call: object) -> Any:
        if getattr(self._own, "connection", None) is None:
            self._own.connection = self._start()
        try:
            self._own.connection.send(call)
            result, error = self._own.connection.recv()
        except (EOFError, OSError):
            self._own.connection = None
            raise SolverError(CRASHED) from None
        if error is not None:
            raise error
        return result

    def _start(self) -> Connection:
        with self._starting:
            if self._is_closed:
                raise SolverError(CRASHED)
            self._children.append(ChildProcess(_serve))
            return self._children[-1].connection


def _serve(connection: Connection) -> None:
    while True:
        function, arguments, keywords = connection.recv()
        try:
            reply: tuple[Any, Exception | None] = function(*arguments, **keywords), None
        except Exception as error:
            reply = None, error
        connection.send(reply)
