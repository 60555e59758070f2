"""Picks a signal file's reader or writer, and checks what they all must."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.files.atomic import replacing
from vdfstudio.files.signals.delimited import read_csv, write_csv
from vdfstudio.files.signals.layout import OpenSignal, SignalLayout
from vdfstudio.files.signals.npy import read_npy, write_npy
from vdfstudio.files.signals.wav import read_wav, write_wav
from vdfstudio.files.text import errors_in
from vdfstudio.signals.blocks import MAX_CHANNELS

WRITERS = {".wav": write_wav, ".npy": write_npy, ".csv": write_csv}
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
LARGEST_FLOAT = float(np.finfo(np.float32).max)


@contextmanager
def open_signal(path: Path, progress: Progress = SILENT) -> Iterator[OpenSignal]:
    """A file with at least one sample, whose blocks are finite. Its errors name it."""
    with ExitStack() as stack:
        with errors_in(path):
            source = stack.enter_context(_reader(path, progress))
            _check_layout(source.layout)

        def blocks(frames: int) -> Iterator[Array]:
            with errors_in(path):
                yield from _finite(source.blocks(frames))

        yield replace(source, blocks=blocks)


def check_destination(path: Path, sample_format: str | None = None) -> None:
    """Refuse before the work what `write_signal` could not do after it."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"has no known ending; end it in {', '.join(WRITERS)}", file=str(path))
    if sample_format is not None and sample_format.isdecimal() and path.suffix.lower() != ".wav":
        raise InputError("only a WAV file takes integers; use float or double", "sample_format", str(path))


def write_signal(path: Path, layout: SignalLayout, blocks: Iterable[Array]) -> list[str]:
    """Write the whole file or none of it. Returns warnings."""
    check_destination(path)
    is_single = layout.sample_format != "double" and (path.suffix.lower() == ".wav" or layout.sample_format)
    with replacing(path) as temporary:
        temporary.touch()  # libsndfile would not say why it cannot
        return WRITERS[path.suffix.lower()](
            temporary, layout, map(_in_float_range, blocks) if is_single else blocks
        )


def _reader(path: Path, progress: Progress) -> AbstractContextManager[OpenSignal]:
    path.open("rb").close()  # libsndfile would not say why it cannot
    if path.suffix.lower() in TEXT_SUFFIXES:
        return read_csv(path, progress)
    return read_npy(path) if path.suffix.lower() == ".npy" else read_wav(path)


def _check_layout(layout: SignalLayout) -> None:
    if not layout.frames or not layout.columns:
        raise InputError("holds no samples; choose another file")
    if layout.columns > MAX_CHANNELS:
        raise InputError(
            f"has {layout.columns} columns, and the limit is {MAX_CHANNELS}; transpose it, so that each "
            "row is an instant and each column a channel"
        )


def _finite(blocks: Iterable[Array]) -> Iterator[Array]:
    before = 0
    for block in blocks:
        if not np.isfinite(block).all():
            instant = before + int(np.argmin(np.isfinite(block).all(axis=1))) + 1
            raise InputError("is NaN or infinite; replace it", f"sample {instant}")
        before += len(block)
        yield block


def _in_float_range(block: Array) -> Array:
    if np.abs(block).max(initial=0.0) > LARGEST_FLOAT:
        raise InputError(
            "the output is too large for its samples: the filter is unstable, or the input too large"
        )
    return block
