"""Picks the reader by what a file holds, and by its extension only where the content cannot tell."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import containers, delimited, memories, vendors
from vdfstudio.files.importing.display import is_display, read_display
from vdfstudio.files.importing.hdf5_file import is_hdf5
from vdfstudio.files.importing.notation import Notation
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import LARGEST_FILE, MAX_VALUES, UNNAMED, NumberBlock, Reading
from vdfstudio.files.importing.source import LANGUAGES, read_source
from vdfstudio.files.importing.stated import with_stated_format
from vdfstudio.files.record import Record, find_record
from vdfstudio.files.text import MEGABYTE, checked_text, decode, errors_in, plain_lines, plain_signs, read_bytes

# Room for the largest Farrow filter with an address before each word. More are refused unparsed.
MAX_FOREIGN_NUMBERS = 140_000
MEMORY_SUFFIXES = (".mem", ".memh", ".hex", ".vmem")
SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".coe", ".mif", ".fcf", *MEMORY_SUFFIXES, ".json"),
    *(".mat", ".npy", ".npz", ".xlsx", ".tcl", ".xci", *LANGUAGES),
)


def read_file(path: Path, options: ImportOptions) -> Reading:
    data = read_bytes(path, LARGEST_FILE)
    if b"\x00" in data:
        if data.startswith(b"\x93NUMPY"):
            return containers.read_npy(data, options.bare)
        if data.startswith(b"PK"):
            return containers.read_archive(data, options)
        if data.startswith(b"MATLAB ") or is_hdf5(data):
            return containers.read_mat(data, options.bare)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old or a password-protected workbook; save it as .xlsx or CSV")
    suffix, text = path.suffix.lower(), decode(data)
    if suffix in (".mat", ".npy", ".npz") and "\x00" in text:
        raise InputError(f"is not a {suffix} file of a known version; save it again (in MATLAB, with -v7)")
    reading = read_pasted(text, options, suffix)
    return _with_parts(reading, reading.record, path, options) if reading.record else reading


def read_pasted(text: str, options: ImportOptions, suffix: str = "") -> Reading:
    if len(text) > LARGEST_FILE:
        raise InputError(f"is over the limit of {LARGEST_FILE // MEGABYTE} MB; give the coefficients alone")
    text = plain_signs(checked_text(plain_lines(text)))
    if suffix not in LANGUAGES and re.search(r"(?m)^structure *= *[\"']", text):
        raise InputError("is a spec, which holds no coefficients; open it, or run vdfstudio design on it")
    if vendors.VIVADO_VECTOR.search(text):
        return Reading(vendors.read_vivado(text, options))
    if suffix == ".json" or re.match(r'\s*\{\s*"[A-Za-z_][^"]*"\s*:', text):
        return containers.read_json(text, options.bare)
    record = None if options.bare else find_record(text)
    most = MAX_VALUES if record else MAX_FOREIGN_NUMBERS
    if next(islice(re.finditer(r"[0-9][\w.]*+(?:[-+][0-9]+)?", text), most, None), None):
        raise InputError(f"has over {most} numbers, more than any filter here; give the coefficients alone")
    return replace(_read_text(text, suffix, options, record), record=record)


def _read_text(text: str, suffix: str, options: ImportOptions, record: Record | None) -> Reading:
    notation = Notation()
    if record is not None:
        notation = Notation("hex" if record.is_hex else "decimal", record.word_bits)
        # Integer words have no decimal mark, so a comma among them separates.
        options = options.replace(decimal="point") if record.word_bits else options
    notation = notation.overridden(options)
    code = re.sub(r"(?m)^[ \t]*(?:#|//|--|%|;).*", "", text)
    block = _memory_or_listing(text, code, suffix, options, notation)
    if block is None and is_display(text):
        return Reading(read_display(text, notation))
    if block is None and (
        source := read_source(text, suffix, options, notation, record.arrays if record else ())
    ):
        return source
    block = block or delimited.read_delimited(text, options, notation, is_plain=record is not None)
    comments = "\n".join(re.findall(r"(?m)(?:#|//|--|%|^[ \t]*;|^[ \t]*[A-Za-z]{3}).*", text))
    return Reading({UNNAMED: block if record else with_stated_format(block, comments, comments)})


def _memory_or_listing(
    text: str, code: str, suffix: str, options: ImportOptions, notation: Notation
) -> NumberBlock | None:
    """The formats that say what they are. `code` is the text without its lines of comment."""
    if memories.COE_DATA.search(code):
        return memories.read_coe(text, options)
    if memories.MIF_CONTENT.search(code) or re.search(r"(?i)\bdata_radix\s*=", code):
        return memories.read_mif(text, options)
    if delimited.FCF_LABEL.search(code):
        return delimited.read_fcf(text, options)
    if vendors.INTEL_HEX.match(code):
        return vendors.read_intel_hex(text, options)
    if suffix in MEMORY_SUFFIXES or (
        suffix not in LANGUAGES and re.search(r"(?m)^[ \t]*@[0-9A-Fa-f]+\b", code)
    ):
        return memories.read_memory(text, notation)
    return None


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
