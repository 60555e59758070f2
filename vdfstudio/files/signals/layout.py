"""What every kind of signal file has in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from vdfstudio.core.arrays import Array

# The samples of an output file: integers of so many bits, or floating point.
SAMPLE_FORMATS = ("8", "16", "24", "32", "float", "double")


@dataclass(frozen=True)
class TimeColumn:
    """A table's first column, where it counts time or samples rather than holds a channel."""

    start: float
    step: float


@dataclass(frozen=True)
class SignalLayout:
    """Blocks are real, `frames` rows in all by `columns`. A complex channel is two columns, I and Q."""

    frames: int
    columns: int
    sample_rate: float | None = None
    sample_format: str | None = None  # one of SAMPLE_FORMATS, where the file has a preference
    is_complex: bool = False
    is_matrix: bool = False  # an array of two dimensions keeps them, even with one channel
    headings: tuple[tuple[str, ...], ...] = ()  # a table's row of names and of units, with the time column's
    time: TimeColumn | None = None
    speaker_mask: int | None = None  # a WAV file's dwChannelMask


@dataclass(frozen=True)
class OpenSignal:
    """An open file. `blocks(frames)` goes through it once."""

    layout: SignalLayout
    blocks: Callable[[int], Iterator[Array]]
    warnings: tuple[str, ...] = ()
