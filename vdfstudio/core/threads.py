"""Keeps linear algebra on one thread: faster on these small problems, and the same result on any core count."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

ACCELERATE = "/System/Library/Frameworks/Accelerate.framework/Accelerate"
BLAS_THREADING_SINGLE_THREADED = 1


@cache
def _controller() -> Any:
    # scipy brings its own BLAS, which has to be loaded before it can be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_threaded() -> Iterator[None]:
    with _controller().limit(limits=1), _accelerate_single_threaded():
        yield


def limit_accelerate() -> None:
    """For a process of our own, before numpy loads: macOS 14 reads the limit only from the environment."""
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")


@cache
def _accelerate() -> Any:
    """Apple's BLAS, which threadpoolctl does not reach, where it can be limited at run time: from macOS 15."""
    if sys.platform != "darwin":
        return None
    import ctypes

    library = ctypes.CDLL(ACCELERATE)
    return library if hasattr(library, "BLASSetThreading") else None


@contextmanager
def _accelerate_single_threaded() -> Iterator[None]:
    if (library := _accelerate()) is None:
        yield
        return
    before = library.BLASGetThreading()
    library.BLASSetThreading(BLAS_THREADING_SINGLE_THREADED)
    try:
        yield
    finally:
        library.BLASSetThreading(before)
