"""A spawned process at the far end of a pipe. It imports little, since each such process imports it first."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from types import ModuleType

from vdfstudio.core.threads import limit_accelerate

_STARTING = threading.Lock()


class ChildProcess:
    """Runs `serve(connection)` until the pipe closes, it is killed, or its parent ends."""

    def __init__(self, serve: Callable[[Connection], None]) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=_run, args=(serve, far_end), daemon=True)
        with _STARTING, _without_main_module(), far_end:
            self.process.start()

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


@contextmanager
def _without_main_module() -> Iterator[None]:
    """A spawned process would run the user's script again. No call needs it, so a script needs no guard."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _run(serve: Callable[[Connection], None], connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl+C means
    multiprocessing.current_process().daemon = False  # a job may start processes of its own
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # counts where numpy has yet to load
    limit_accelerate()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):  # the parent has gone
        serve(connection)


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        wait([parent.sentinel])
        os._exit(1)
