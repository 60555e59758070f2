"""Files of named arrays: JSON, `.npy`, `.npz`, `.mat` and workbooks. Nothing is unpickled."""

from __future__ import annotations

import io
import json
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.hdf5_file import hdf5_arrays, is_hdf5
from vdfstudio.files.importing.mat_file import mat_arrays
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import (
    LARGEST_FILE,
    MAX_ARRAYS,
    MAX_VALUES,
    UNNAMED,
    NumberBlock,
    Reading,
)
from vdfstudio.files.importing.workbook import sheet_texts, sheets_reading
from vdfstudio.files.record import find_record
from vdfstudio.files.text import MEGABYTE

Named = Iterable[tuple[str, Array | InputError]]


def read_npy(data: bytes, bare: bool) -> Reading:
    return _reading(lambda: [(UNNAMED, _npy_array(data))], "NumPy", bare)


def read_archive(data: bytes, options: ImportOptions) -> Reading:
    """A workbook or an `.npz` file, both of which are zip archives."""
    if b"xl/workbook.xml" not in data:
        return read_npz(data, options.bare)
    with _refusing_damage("Excel"):
        _check_unpacked_size(zipfile.ZipFile(io.BytesIO(data)))
        sheets = sheet_texts(data)
    return sheets_reading(sheets, options)


def read_npz(data: bytes, bare: bool) -> Reading:
    return _reading(lambda: _npz_arrays(data), "NumPy", bare)


def read_mat(data: bytes, bare: bool) -> Reading:
    return _reading(lambda: hdf5_arrays(data) if is_hdf5(data) else mat_arrays(data), "MATLAB", bare)


def read_json(text: str, bare: bool) -> Reading:
    def arrays() -> Named:
        try:
            table = json.loads(text)
        except json.JSONDecodeError as error:
            raise InputError(f"is not valid JSON ({error.msg}); correct it", f"line {error.lineno}") from None
        if isinstance(table, dict) and table.get("format") == "vdfstudio":
            raise InputError("is a project, which needs no import; open it instead")
        return _json_arrays(UNNAMED, table)

    return _reading(arrays, "JSON", bare)


@contextmanager
def _refusing_damage(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # the parsers of damaged binary files raise errors of a dozen kinds
        raise InputError(f"is not a whole {kind} file; save it again") from None


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
        raise InputError(f"unpacks to over {LARGEST_FILE // MEGABYTE} MB; save the coefficients alone")


def _reading(named: Callable[[], Named], kind: str, bare: bool) -> Reading:
    with _refusing_damage(kind):
        entries = list(islice(named(), MAX_ARRAYS))
    arrays: dict[str, NumberBlock | InputError] = {}
    record = None
    for name, array in entries:
        if isinstance(array, InputError):
            arrays[name] = array
        elif array.dtype.kind in "iufc" and array.size:
            try:
                arrays[name] = NumberBlock.of_array(array)
            except InputError as error:
                arrays[name] = error
        elif name == "record" and array.dtype.kind == "U" and array.size <= MAX_VALUES and not bare:
            record = find_record(_text_of(array))
    return Reading(arrays, record)


def _text_of(lines: Array) -> str:
    """Decoded here, since NumPy makes strings of damaged code points without checking them."""
    little = lines.astype(lines.dtype.newbyteorder("<")).ravel()
    return "\n".join(little[n : n + 1].tobytes().decode("utf-32-le", "replace") for n in range(little.size))


def _npy_array(data: bytes) -> Array | InputError:
    if b"'|O" in data[:1000]:
        return InputError("holds pickled objects, which are never loaded; save a plain array of numbers")
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def _npz_arrays(data: bytes) -> Named:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise InputError("is an archive of another kind; save the table as .xlsx or CSV, or paste it")
        _check_unpacked_size(archive)
        for member in members:
            with archive.open(member) as file:
                yield member.filename.removesuffix(".npy"), _npy_array(file.read(LARGEST_FILE))


def _json_arrays(name: str, value: object) -> Iterator[tuple[str, Array | InputError]]:
    if isinstance(value, dict):
        for key, item in value.items():
            if key not in ("spec", "metrics"):
                yield from _json_arrays(f"{name}.{key}" if name else key, item)
        return
    cells = np.array(value, dtype=object)
    kinds = {type(cell) for cell in cells.flat}
    if kinds <= {int, float}:
        yield name, cells.astype(float)
    elif kinds == {str} and not all(cell.strip("+-.eE0123456789") == "" for cell in cells.flat):
        yield name, np.array(value)
    elif cells.ndim and kinds != {dict}:
        yield name, InputError("must be numbers without quotes, in rows of equal length; correct it")
