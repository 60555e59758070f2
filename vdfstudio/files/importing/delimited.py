"""Rows, columns and matrices in plain text, and MATLAB's `.fcf` listings."""

from __future__ import annotations

import re
import struct
from dataclasses import replace

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.margins import without_margins, without_total_lines
from vdfstudio.files.importing.notation import HEX, Notation, Token, is_value, read_block
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import RECURSIVE, NumberBlock
from vdfstudio.files.tables import Cells, content_lines, is_counting, split_table
from vdfstudio.files.text import DECIMAL

FCF_LABEL = re.compile(
    r"(?im)^[ \t]*(numerator|denominator|coefficients|sos matrix|scale values)[ \t]*:[ \t]*$"
)

_ASSIGNMENT = re.compile(r"(?m)^[ \t]*(?:assign )?\w+ ?[\[(] *([0-9]+) *[\])][ \t]*<?=[ \t]*([^;\n]*);?")
_SPACED_COMPLEX = re.compile(r"(?<=[0-9]) ([-+]) +([0-9.]{1,40}(?:e[-+]?[0-9]+)?[ij])\b")
_SPACED_GROUPS = re.compile(r"[0-9] [0-9]{3}(?![0-9])")


def read_delimited(
    text: str, options: ImportOptions, notation: Notation, is_plain: bool = False
) -> NumberBlock:
    """`is_plain` says that the text is one of our exports, which hold values and nothing else."""
    is_plain = is_plain or options.whole
    text = _without_settings(_without_assignments(text))
    text = _SPACED_COMPLEX.sub(r"\1\2", text)
    text, totals = (text, ()) if is_plain else without_total_lines(text)
    has_hex = notation.radix == "hex" or (notation.radix == "auto" and _ends_in_hex(text))
    cells = split_table(
        text,
        None if options.decimal == "auto" else options.decimal,
        (lambda cell: is_value(cell) or bool(HEX.fullmatch(cell))) if has_hex else is_value,
    )
    rows = [
        [Token(line, word) for cell in row for word in _words_in(cell)]
        for row, line in zip(cells.rows, cells.lines, strict=True)
    ]
    if _is_wrapped_list(text, cells):
        rows = [[token for row in rows for token in row]]
    labels = cells.labels if len(cells.labels) == len(rows) else ()
    header = cells.header if len(cells.header) == len(rows[0]) else ()
    block = without_margins(rows, header, labels, notation) if not is_plain else read_block(rows, notation)
    return replace(block, notes=totals + cells.notes + block.notes)


def _without_settings(text: str) -> str:
    """GNU Radio's filter designer saves a line for each setting, and the taps on one more."""
    if not (kind := re.search(r"(?m)^restype,(\w+)", text)):
        return text
    if kind[1] == "iir":
        raise InputError(f"holds {RECURSIVE}; give an FIR filter")
    return "\n".join(line[5:] if line.startswith("taps,") else "" for line in text.split("\n"))


def _without_assignments(text: str) -> str:
    """Lines such as `h[0] = 0.25;` become a column, provided that they are in order."""
    indices = [found[1] for found in _ASSIGNMENT.finditer(text)]
    if indices and not is_counting(indices):
        raise InputError("assigns its taps out of order or with gaps; list each one, in order")
    return _ASSIGNMENT.sub(r"\2", text)


def _words_in(cell: str) -> list[str]:
    """A bank of Intel's FIR II may mix spaces with commas. Spaces that could group digits are no separator."""
    words = cell.split()
    return words if all(map(DECIMAL.fullmatch, words)) and not _SPACED_GROUPS.search(cell) else [cell]


def _ends_in_hex(text: str) -> bool:
    """Words such as FFFE are values, rather than a header, where the last lines hold nothing else."""
    lines = content_lines(text)
    words = [word for _, line in lines[len(lines) // 2 :] for word in re.findall(r"[^\s,;]+", line)]
    return len(set(map(len, words))) == 1 and len(words[0]) > 2 and all(map(HEX.fullmatch, words))


def _is_wrapped_list(text: str, cells: Cells) -> bool:
    """A comma ends every line but the last, as in the body of a C array."""
    lines = dict(content_lines(text))
    *wrapped, last = (lines[number].rstrip().endswith(",") for number in cells.lines)
    return bool(wrapped) and all(wrapped) and not last and len(cells.rows[0]) > 1


def read_fcf(text: str, options: ImportOptions) -> NumberBlock:
    """The section under `Numerator:`. The comments above it give the radix and the word format."""
    labels, sections = list(FCF_LABEL.finditer(text)), {}
    for label, end in zip(labels, [*(label.start() for label in labels[1:]), len(text)], strict=True):
        sections[label[1].lower()] = "\n" * text.count("\n", 0, label.end()) + text[label.end() : end]
    taps = sections.pop("numerator", None) or sections.pop("coefficients", None)
    denominator = re.fullmatch(r"\s*1(\.0*)?\s*", sections.get("denominator", "1"))
    if taps is None or denominator is None or "sos matrix" in sections:
        raise InputError(f"holds {RECURSIVE}; give an FIR filter")
    if len(sections) + 1 < len(labels):
        raise InputError("holds several filters; export each stage to its own file")
    written = re.search(r"(?i)coefficient format *: *(hex|binary)", text)
    fixed = re.search(r"(?i)(?:numerator|coefficients) *: *s(\d{1,2}),(\d{1,2})\b", text)
    if written and not fixed:
        return _ieee_words(taps, 16 if written[1].lower() == "hex" else 2)
    if not written or not fixed:
        return read_delimited(taps, options, Notation("decimal").overridden(options))
    block = read_delimited(taps, options, Notation(written[1].lower(), int(fixed[1])).overridden(options))
    return replace(block, fraction_bits=int(fixed[2]))


def _ieee_words(text: str, base: int) -> NumberBlock:
    """A floating-point filter in hex or binary lists the bits of each float."""
    values = []
    for number, line in content_lines(text):
        for word in line.split():
            try:
                raw = int(word, base).to_bytes(len(word) * (base.bit_length() - 1) // 8, "big")
                values.append(struct.unpack(">f" if len(raw) == 4 else ">d", raw)[0])
            except (ValueError, OverflowError, struct.error):
                problem = "is not the bits of a float; export the filter in decimal"
                raise InputError(problem, f"line {number}") from None
    return NumberBlock.of_array(np.array(values))
