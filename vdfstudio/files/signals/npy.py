"""NumPy's array files. They are read in pieces rather than mapped, and never unpickled."""

from __future__ import annotations

import os
import tokenize
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.signals.layout import OpenSignal, SignalLayout


@contextmanager
def read_npy(path: Path) -> Iterator[OpenSignal]:
    with path.open("rb") as file:
        shape, by_column, dtype = _header(file)
        frames, channels, start = shape[0], shape[1] if len(shape) == 2 else 1, file.tell()
        if os.fstat(file.fileno()).st_size < start + frames * channels * dtype.itemsize:
            raise InputError("is shorter than its header says; save the array again")

        def values(first: int, count: int) -> Array:
            file.seek(start + first * dtype.itemsize)
            return np.frombuffer(file.read(count * dtype.itemsize), dtype)

        def blocks(size: int) -> Iterator[Array]:
            for first in range(0, frames, size):
                count = min(size, frames - first)
                if by_column:
                    block = np.column_stack([values(each * frames + first, count) for each in range(channels)])
                else:
                    block = values(first * channels, count * channels).reshape(count, channels)
                yield block.astype(complex if is_complex else float).view(float)

        is_complex = dtype.kind == "c"
        sample_format = "float" if dtype.char in "efF" else None
        layout = SignalLayout(
            frames, channels * (1 + is_complex), None, sample_format, is_complex, len(shape) == 2
        )
        wide = (
            f"{path.name} was read as {channels} channels of {frames} samples; transpose it if that is wrong."
        )
        yield OpenSignal(layout, blocks, (wide,) if channels > frames else ())


def write_npy(path: Path, layout: SignalLayout, blocks: Iterable[Array]) -> list[str]:
    real = np.dtype(np.float32 if layout.sample_format == "float" else np.float64)
    channels = layout.columns // (1 + layout.is_complex)
    header = {
        "descr": (np.result_type(real, np.complex64) if layout.is_complex else real).str,
        "fortran_order": False,
        "shape": (layout.frames, channels) if channels > 1 or layout.is_matrix else (layout.frames,),
    }
    with path.open("wb") as file:
        npy_format.write_array_header_1_0(file, header)
        for block in blocks:
            file.write(block.astype(real).tobytes())
    return []


def _header(file: BinaryIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        is_first_version = npy_format.read_magic(file) == (1, 0)
        read = npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0
        shape, by_column, dtype = read(file)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise InputError("is not a NumPy array file; save one array with numpy.save") from None
    if dtype.kind not in "biufc":
        raise InputError(f"holds {dtype.name} values; save an array of real or complex numbers")
    if len(shape) not in (1, 2) or min(shape) < 0:
        raise InputError(f"has the shape {shape}; save a vector, or one column for each channel")
    return shape, by_column, dtype
