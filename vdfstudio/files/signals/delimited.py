"""Signals as text: one line for each instant, one column for each channel."""

from __future__ import annotations

import csv
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.files.signals.headings import Headings
from vdfstudio.files.signals.layout import OpenSignal, SignalLayout, TimeColumn
from vdfstudio.files.tables import DecimalMark, NumberTable, read_numbers
from vdfstudio.files.text import MEGABYTE, checked_text, csv_cell, encoding_of

PIECE_CHARACTERS = 1 << 17
LONGEST_LINE = 4 * MEGABYTE
PATTERN_LINES = 200  # of the first piece, from which the form of the later ones is told
STEP_TOLERANCE = 0.25  # of a step: printed times are rounded


@contextmanager
def read_csv(path: Path, progress: Progress) -> Iterator[OpenSignal]:
    """The text is parsed once, into a temporary file: its length is needed before the first block."""
    with path.open("rb") as raw:
        encoding = encoding_of(raw.read(PIECE_CHARACTERS))
    with path.open(encoding=encoding, errors="replace") as text, tempfile.TemporaryFile() as spool:
        tables = _tables(text)
        first = next(tables)
        spool.write(first.values.tobytes())
        frames, columns, last, notes = *first.values.shape, first.values[-1], first.notes
        for table in tables:
            progress.update(0.0, "Reading")
            spool.write(table.values.tobytes())
            frames, notes = frames + len(table.values), table.notes
            last = table.values[-1] if len(table.values) else last
        headings = Headings.of(first.headings)
        layout = _layout(first, headings, frames, last)
        stored = columns if layout.time else layout.columns

        def blocks(size: int) -> Iterator[Array]:
            spool.seek(0)
            while data := spool.read(size * stored * first.values.itemsize):
                yield np.frombuffer(data).reshape(-1, stored)[:, -layout.columns :]

        closing = (f"The closing text of {path.name} was left out.",) if notes else ()
        yield OpenSignal(layout, blocks, headings.warnings + closing)


def write_csv(path: Path, layout: SignalLayout, blocks: Iterable[Array]) -> list[str]:
    time, written = layout.time, 0
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows(map(csv_cell, row) for row in layout.headings)
        for block in blocks:
            rows = block.tolist()
            if time is not None:
                rows = [[f"{time.start + time.step * n:.15g}", *row] for n, row in enumerate(rows, written)]
            writer.writerows(rows)
            written += len(rows)
    return []


def _layout(first: NumberTable, headings: Headings, frames: int, last_row: Array) -> SignalLayout:
    columns = first.values.shape[1]
    if frames == 1 and not headings.names:
        return SignalLayout(columns, 1)  # one row of samples
    rows = tuple(row for row in (headings.names, headings.units) if row)
    if (time := _time_column(headings, first.values[:, 0], frames, float(last_row[0]))) is None:
        return SignalLayout(frames, columns, headings=rows)
    rate = float(f"{1 / (time.step * headings.seconds):.6g}") if headings.seconds else None
    return SignalLayout(frames, columns - 1, rate, headings=rows, time=time)


def _time_column(headings: Headings, values: Array, frames: int, end: float) -> TimeColumn | None:
    """A first column that is named like time or a count, and rises in equal steps."""
    if frames < 2 or not headings.may_be_axis:
        return None
    step = (end - values[0]) / (frames - 1)
    if step > 0 and np.abs(values - values[0] - step * np.arange(len(values))).max() <= STEP_TOLERANCE * step:
        return TimeColumn(float(values[0]), float(step))
    if headings.seconds:
        raise InputError(
            f"the column '{headings.names[0]}' does not rise in equal steps; remove it, or resample the data"
        )
    return None


def _pieces(text: TextIO) -> Iterator[list[str]]:
    lines: list[str] = []
    size = 0
    while line := text.readline(LONGEST_LINE):
        if len(line) == LONGEST_LINE:
            raise InputError(
                f"has a line of over {LONGEST_LINE // MEGABYTE} MB; write one line for each sample"
            )
        if size > PIECE_CHARACTERS:
            yield lines
            lines, size = [], 0
        lines.append(line)
        size += len(line)
    yield lines


def _decimal_mark(text: TextIO) -> DecimalMark | None:
    """Silence, as 0,0, could be one number or two. A sign after a comma, further on, shows that it is two."""
    lines = iter(lambda: text.readline(LONGEST_LINE), "")
    sounding = islice((line for line in lines if line.strip() != "0,0"), PATTERN_LINES)
    has_two = any(re.fullmatch(r"-?\d+,-\d+\s*", line) for line in sounding)
    text.seek(0)
    return "point" if has_two else None


def _tables(text: TextIO) -> Iterator[NumberTable]:
    decimal, pieces = _decimal_mark(text), _pieces(text)
    lines = next(pieces)
    table = read_numbers(checked_text("".join(lines).lstrip("\ufeff").rstrip("\x1a")), decimal)
    yield table
    pattern, columns, before = lines[-PATTERN_LINES:], table.values.shape[1], len(lines)
    delimiters = [mark for mark in (",", ";", None) if _plain(pattern, mark, columns) is not None]
    decimal = "point" if columns > 1 and "," in delimiters else decimal
    for lines in pieces:
        if table.notes:
            raise InputError("is text among the samples; remove it", f"line {before}")
        values = _plain(lines, delimiters[0], columns) if delimiters else None
        table = _continued(pattern, lines, before, decimal) if values is None else NumberTable(values)
        if table.values.shape[1] != columns:
            raise InputError("its commas could be decimal marks or separators; use decimal points")
        before += len(lines)
        yield table


def _plain(lines: list[str], delimiter: str | None, columns: int) -> Array | None:
    """The quick way, for lines of nothing but finite numbers."""
    with suppress(ValueError):
        if lines[0].strip():  # numpy warns of a piece that is all blank
            values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
            return values if values.shape[1] == columns and np.isfinite(values).all() else None
    return None


def _continued(pattern: list[str], lines: list[str], before: int, decimal: DecimalMark | None) -> NumberTable:
    """Read after lines that were understood, so that the separator and the decimal mark stay the same."""
    known = len(read_numbers("".join(pattern), decimal).values)
    try:
        table = read_numbers("".join(pattern + lines).rstrip("\x1a"), decimal)
    except InputError as error:
        line = error.key and f"line {int(error.key.split()[-1]) - len(pattern) + before}"
        raise InputError(re.sub(r"line \d+ has", "earlier lines have", error.problem), line) from None
    return NumberTable(table.values[known:], notes=table.notes)
