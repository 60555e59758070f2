"""Makes the numbers of one of our own exports the filter that they came from."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.spec import Spec
from vdfstudio.files.importing.reading import UNNAMED, Reading
from vdfstudio.files.record import Record, digest_of
from vdfstudio.workflow.registry import STRUCTURES, make_spec

# A spreadsheet keeps 15 digits, which moves a word by far less than this share of a step.
WORD_TOLERANCE = 1e-4


def is_whole(reading: Reading, record: Record) -> bool:
    """False for one file of an export that has several."""
    return not record.parts or len(reading.block(UNNAMED).rows) == len(record.parts)


def restore(reading: Reading, record: Record) -> tuple[Spec, Filter]:
    """The values are the file's own, so an edit to them counts."""
    spec = make_spec(record.spec)
    table = dict(record.settings)
    if record.digest is None:
        table |= _fields(reading, record)
    elif record.digest != digest_of(reading.block(UNNAMED).values):
        raise _changed("is a table computed from a design, and its numbers have been changed")
    filter: Filter = STRUCTURES[spec.structure].filter_type.from_table(table)
    return spec, _without_gain(filter, record) if record.has_gain and filter.gain != 1 else filter


def _changed(problem: str) -> InputError:
    return InputError(f"the file {problem}; restore it, or set this to read the numbers alone", "bare")


def _fields(reading: Reading, record: Record) -> dict[str, Any]:
    rows = _rows(reading, record)
    values = np.concatenate(rows)
    if not _has_shapes(rows, list(record.shapes.values())):
        raise _changed(f"has {len(values)} values in {len(rows)} rows, which is not how it was exported")
    if record.word_bits is not None:
        values = np.ldexp(values, -record.fraction_bits)
    fields = {}
    for key, shape in record.shapes.items():
        part, values = np.split(values, [math.prod(shape)])
        is_count = not shape and part[0].is_integer()
        fields[key] = int(part[0]) if is_count else part.reshape(shape).tolist()
    return fields


def _has_shapes(rows: list[Array], shapes: list[list[int]]) -> bool:
    """Whether the values are one flat list of the right length, or rows of the right lengths."""
    lengths = list(map(len, rows))
    if sum(lengths) != sum(map(math.prod, shapes)) or any(len(shape) > 2 or 0 in shape for shape in shapes):
        return False
    wanted = [math.prod(shape[-1:]) for shape in shapes for _ in range(math.prod(shape[:-1]))]
    return len(rows) == 1 or set(lengths) == {1} or lengths == wanted


def _rows(reading: Reading, record: Record) -> list[Array]:
    if record.arrays:
        return [row for name in record.arrays for row in reading.block(name).rows]
    block = reading.block(UNNAMED)
    rows = list(block.matrix.T if record.orientation == "columns" else block.rows)
    return rows[::-1] if record.powers == "descending" else rows


def _without_gain(filter: Filter, record: Record) -> Filter:
    """Divides the gain out where that gives the words again; otherwise it stays in the coefficients."""
    if record.is_discrete and abs(filter.gain) > 1e-100:
        words = [np.ldexp(row.values / filter.gain, record.fraction_bits) for row in filter.rows]
        if all(np.abs(row - np.rint(row)).max() <= WORD_TOLERANCE for row in words):
            return filter.with_rows([np.ldexp(np.rint(row), -record.fraction_bits) for row in words])
    return filter.with_gain(1.0)
