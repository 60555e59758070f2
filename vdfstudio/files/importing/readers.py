"""Picks the reader by what a file holds, and by its extension only where the content cannot tell."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import containers, delimited, memories
from vdfstudio.files.importing.literals import read_literals
from vdfstudio.files.importing.notation import Notation
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import LARGEST_FILE, MAX_VALUES, UNNAMED, NumberBlock, Reading
from vdfstudio.files.record import Record, find_record
from vdfstudio.files.text import MEGABYTE, checked_text, decode, errors_in, plain_lines, plain_signs, read_bytes

# Room for the largest Farrow filter with an address before each word. More are refused unparsed.
MAX_FOREIGN_NUMBERS = 140_000
MEMORY_SUFFIXES = (".mem", ".memh", ".hex", ".vmem")
SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".coe", ".mif", ".fcf", *MEMORY_SUFFIXES, ".json"),
    *(".mat", ".npy", ".npz", ".c", ".h", ".m", ".py", ".v", ".sv", ".vhd"),
)

_BINARY = ((b"\x93NUMPY", containers.read_npy), (b"PK", containers.read_npz), (b"MATLAB ", containers.read_mat))


def read_file(path: Path, options: ImportOptions) -> Reading:
    data = read_bytes(path, LARGEST_FILE)
    for signature, read in _BINARY:
        if data.startswith(signature) and b"\x00" in data:
            return read(data, options.bare)
    suffix, text = path.suffix.lower(), decode(data)
    if suffix in (".mat", ".npy", ".npz") and "\x00" in text:
        raise InputError(f"is not a {suffix} file of a known version; save it again (in MATLAB, with -v7)")
    reading = read_pasted(text, options, suffix)
    return _with_parts(reading, reading.record, path, options) if reading.record else reading


def read_pasted(text: str, options: ImportOptions, suffix: str = "") -> Reading:
    if len(text) > LARGEST_FILE:
        raise InputError(f"is over the limit of {LARGEST_FILE // MEGABYTE} MB; give the coefficients alone")
    text = plain_signs(checked_text(plain_lines(text)))
    if suffix == ".json" or re.match(r'\s*\{\s*"[A-Za-z_][^"]*"\s*:', text):
        return containers.read_json(text, options.bare)
    record = None if options.bare else find_record(text)
    most = MAX_VALUES if record else MAX_FOREIGN_NUMBERS
    if next(islice(re.finditer(r"[0-9][\w.]*+(?:[-+][0-9]+)?", text), most, None), None):
        raise InputError(f"has over {most} numbers, more than any filter here; give the coefficients alone")
    return Reading(_arrays(text, suffix, options, record), record)


def _arrays(
    text: str, suffix: str, options: ImportOptions, record: Record | None
) -> dict[str, NumberBlock | InputError]:
    notation = Notation()
    if record is not None:
        notation = Notation("hex" if record.is_hex else "decimal", record.word_bits)
        # Integer words have no decimal mark, so a comma among them separates.
        options = options.replace(decimal="point") if record.word_bits else options
    notation = notation.overridden(options)
    code = re.sub(r"(?m)^[ \t]*(?:#|//|--|%|;).*", "", text)
    if memories.COE_DATA.search(code):
        return {UNNAMED: memories.read_coe(text, options)}
    if memories.MIF_CONTENT.search(code) or re.search(r"(?i)\bdata_radix\s*=", code):
        return {UNNAMED: memories.read_mif(text, options)}
    if delimited.FCF_LABEL.search(code):
        return {UNNAMED: delimited.read_fcf(text, options)}
    if suffix in MEMORY_SUFFIXES or re.search(r"(?m)^[ \t]*@[0-9A-Fa-f]+\b", code):
        return {UNNAMED: memories.read_memory(text, notation)}
    literals = read_literals(text, notation) if re.search(r"[\[{(]", code) else {}
    if literals and (suffix not in (".csv", ".tsv") or code.lstrip().startswith(("[", "{"))):
        return literals
    return {UNNAMED: delimited.read_delimited(text, options, notation, is_plain=record is not None)}


def _with_parts(reading: Reading, record: Record, path: Path, options: ImportOptions) -> Reading:
    """An export with a file for each subfilter is whole again where they all lie side by side."""
    ending = max((part for part in record.parts if path.stem.endswith(part)), key=len, default=None)
    if ending is None or not all(re.fullmatch(r"\w{1,40}", part) for part in record.parts):
        return reading
    paths = [path.with_name(path.stem.removesuffix(ending) + part + path.suffix) for part in record.parts]
    if not all(other.is_file() for other in paths):
        return reading
    rows = []
    for other in paths:
        with errors_in(other):
            part = read_pasted(decode(read_bytes(other, LARGEST_FILE)), options, path.suffix)
            if part.record != record:
                return reading
            rows.append(part.block(UNNAMED).values)
    note = f"The {len(paths)} files of this export were read together."
    return replace(reading, arrays={UNNAMED: NumberBlock(tuple(rows))}, notes=(note,))
