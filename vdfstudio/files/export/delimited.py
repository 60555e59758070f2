"""Tables of text: CSV and Intel's FIR II banks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.export.about import GAIN_INCLUDED, about, commented, row_order, word_scale
from vdfstudio.files.export.source import ExportSource, Files
from vdfstudio.files.record import Record


def write_csv(source: ExportSource) -> Files:
    options = source.options
    integers, descending = options.values == "integer", options.powers == "descending"
    rows = bare_rows(source, integers)[:: -1 if descending else 1]
    if options.orientation == "columns":
        if len(set(map(len, rows))) > 1:
            raise InputError(
                "cannot be columns, since the subfilters differ in length; use rows", "orientation"
            )
        rows = [list(column) for column in zip(*rows, strict=True)]
    layout = f"one {options.orientation[:-1]} for each of {row_order(source, descending)}"
    lines = about(source, layout, word_scale(source) if integers else GAIN_INCLUDED)
    record = source.record(
        integers=integers, has_gain=not integers, orientation=options.orientation, powers=options.powers
    )
    return {f"{source.stem}.csv": csv_text(source, lines, record, rows)}


def write_fir2(source: ExportSource) -> Files:
    """The core wants the banks of one file equally long, so unequal subfilters also get a file each."""
    integers, rows = source.is_discrete, source.filter.rows
    scale = word_scale(source) if integers else GAIN_INCLUDED
    banks = [", ".join(map(positional, row)) for row in bare_rows(source, integers)]
    layout = f"one bank for each of {row_order(source)}"
    singles: Files = {}
    if len({len(row.values) for row in rows}) > 1:
        for row, values, bank in zip(rows, bare_rows(source, integers), banks, strict=True):
            lines = about(source, f"one bank, which is {row.name} of {row_order(source)}", scale)
            header = commented(source, "#", lines, source.whole_record(np.array(values)))
            singles[f"{source.stem}_fir2_{row.name}.txt"] = text_of([*header, bank])
        layout += (
            f". They differ in length, which FIR II refuses: load {', '.join(singles)}, each in its own core"
        )
    record = source.record(integers=integers, has_gain=not integers)
    header = commented(source, "#", about(source, layout, scale), record)
    return {f"{source.stem}_fir2.txt": text_of([*header, *banks]), **singles}


def bare_rows(source: ExportSource, integers: bool) -> Sequence[Sequence[float]]:
    """The rows for a format with no place for the gain. Real values include it, so they work as they are."""
    if integers:
        return [*source.integer_rows().values()]
    return [(source.filter.gain * row.values).tolist() for row in source.filter.rows]


def csv_text(
    source: ExportSource, lines: Sequence[str], record: Record | None, rows: Iterable[Sequence[float]]
) -> str:
    return text_of([*commented(source, "#", lines, record), *(",".join(map(repr, row)) for row in rows)])


def positional(value: float) -> str:
    """Every digit, and no exponent, which FPGA tools do not all read."""
    return str(value) if isinstance(value, int) else np.format_float_positional(value, trim="0")


def text_of(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
