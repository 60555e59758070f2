"""The sheets of an Excel workbook, each read as the table that it would be as CSV."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.delimited import read_delimited
from vdfstudio.files.importing.notation import Notation
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import MAX_ARRAYS, MAX_VALUES, NumberBlock, Reading

# Stands for a formula whose result was not saved. It reads as a damaged value, which is refused by its row.
UNCALCULATED = "#UNCALCULATED!"


def sheet_texts(data: bytes) -> dict[str, str]:
    """The saved results of formulas are taken; none is computed."""
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    texts, cells = {}, 0
    for sheet in islice(values.worksheets, MAX_ARRAYS):
        lines = []
        for row, written in zip(_rows(sheet), _rows(formulas[sheet.title]), strict=True):
            if (cells := cells + len(row) + 1) > MAX_VALUES:
                raise InputError(f"has over {MAX_VALUES} cells; save the coefficients alone")
            lines.append(";".join(map(_text, row, written)) + ";")
        texts[sheet.title] = "\n".join(lines)
    return texts


def _rows(sheet: Any) -> Iterator[tuple[object, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    return sheet.iter_rows(values_only=True)


def _text(value: object, written: object) -> str:
    if value is None:
        return "" if written is None else UNCALCULATED
    return re.sub(r'[;"\s]+', " ", str(value))


def sheets_reading(sheets: dict[str, str], options: ImportOptions) -> Reading:
    """A sheet's name is that of its array."""
    arrays: dict[str, NumberBlock | InputError] = {}
    for name, text in sheets.items():
        try:
            if re.search(r"(?m)(?:^|;) ?[-+.]?[0-9]|#UNCALCULATED", text):
                arrays[name] = read_delimited(text, options, Notation().overridden(options))
        except InputError as error:
            arrays[name] = InputError(error.problem, error.key and error.key.replace("line", "row"))
    return Reading(arrays)
