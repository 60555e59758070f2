"""The numeric and text arrays of a MAT-file, versions 5 to 7.

`scipy.io.loadmat` trusts the type codes in the file, and a single damaged byte can end the process with a
segmentation fault. Here damage can only raise an exception.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import LARGEST_FILE
from vdfstudio.files.text import MEGABYTE

HEADER_BYTES = 128
MATRIX, COMPRESSED = 14, 15
CELL_CLASS, STRUCT_CLASS, TEXT_CLASS, NUMERIC_CLASSES = 1, 2, 4, range(6, 16)
COMPLEX_FLAG, LOGICAL_FLAG = 0x800, 0x200

_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES = _NUMBER_TYPES | {16: "u1", 17: "u2", 18: "u4"}

Element = tuple[int, bytes]


def mat_arrays(data: bytes) -> Iterator[tuple[str, Array]]:
    """Arrays by name, those in a struct as `name.field` and those in a cell array as `name.1`."""
    order, room = {b"IM": "<", b"MI": ">"}[data[HEADER_BYTES - 2 : HEADER_BYTES]], LARGEST_FILE
    for kind, content in _elements(data[HEADER_BYTES:], order):
        if kind == COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(content, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise InputError(f"unpacks to over {LARGEST_FILE // MEGABYTE} MB; save the coefficients alone")
            kind, content = next(_elements(unpacked, order))
        if kind == MATRIX:
            yield from _matrix(content, order)


def _elements(data: bytes, order: str) -> Iterator[Element]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        start, position = position + 8, position + 8 + size + (0 if kind == COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes share the tag
            kind, size, start, position = kind & 0xFFFF, kind >> 16, start - 4, start
        if start + size > len(data):
            raise ValueError("an element runs past the end")
        yield kind, data[start : start + size]


def _numbers(element: Element, order: str) -> Array:
    return np.frombuffer(element[1], order + _TYPES[element[0]])


def _matrix(content: bytes, order: str, name: str | None = None) -> Iterator[tuple[str, Array]]:
    if not content:
        return
    flag_element, shape_element, name_element, *parts = _elements(content, order)
    flags = int(_numbers(flag_element, order)[0])
    kind, name = flags & 0xFF, name or name_element[1].decode("latin-1")
    if not name or flags & LOGICAL_FLAG:
        return  # MATLAB keeps the state of its objects in an array without a name
    shape = _numbers(shape_element, order).tolist()
    if kind in NUMERIC_CLASSES:
        values = _numbers(parts[0], order)
        values = values + 1j * _numbers(parts[1], order) if flags & COMPLEX_FLAG else values
        yield name, values.reshape(shape, order="F")
    elif kind == TEXT_CLASS and name == "record":
        lines = _numbers(parts[0], order).reshape(shape, order="F")
        yield name, np.array(["".join(map(chr, line)) for line in lines.tolist()])
    elif kind == STRUCT_CLASS and set(shape) == {1}:
        fields = np.frombuffer(parts[1][1], f"S{_numbers(parts[0], order)[0]}")
        for field, (_, member) in zip(fields, parts[2:], strict=True):
            yield from _matrix(member, order, f"{name}.{field.decode('latin-1')}")
    elif kind == CELL_CLASS:
        for number, (_, member) in enumerate(parts, 1):
            yield from _matrix(member, order, f"{name}.{number}")
