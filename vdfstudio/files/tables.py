"""Finds the table in delimited text: its separator, decimal mark, header and labels."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.text import DECIMAL, GROUPED, parse_number, plain_signs, shortened

DecimalMark = Literal["point", "comma"]
Line = tuple[int, str]
Item = TypeVar("Item")
Result = TypeVar("Result")

SNIFFED_LINES = 2000
SPACES = " "
EMPTY_CELL = '""'  # how a value that is missing from a single column is written

_COMMENT = re.compile(r'"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//|--\s|;\s*[A-Za-z]{2}|-{3,}|={3,}|\|[\s:]*-{3})')
_TRAILING_COMMENT = re.compile(r"\s(?:#|%|--)\s.*|//.*")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_STARTS_LIKE_A_NUMBER = re.compile(r"[-+.,'=$(]*[0-9]")
_NOT_AVAILABLE = re.compile(r"[-+]?(?:nan|inf|infinity)|#?n/?a|#[A-Z/0]+[!?]|null|none|\x22{2}", re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"([+-]?[0-9]+)(?:,([0-9]+))?([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Cells:
    """The rows of a table as text, with decimal points, and the line that each row is on."""

    rows: list[list[str]]
    lines: list[int]
    header: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    headings: tuple[tuple[str, ...], ...] = ()  # the last two rows above the table, such as names and units
    labels: tuple[str, ...] = ()  # a first column of words

    def without_column(self, column: int, reason: str) -> Cells:
        """Without the first column (0) or the last (−1)."""
        kept, place = (slice(1, None), "first") if column == 0 else (slice(-1), "last")
        note = f"The {place} column {reason} and was left out."
        rows, headings = [row[kept] for row in self.rows], tuple(row[kept] for row in self.headings)
        return replace(self, rows=rows, header=self.header[kept], notes=(*self.notes, note), headings=headings)


@dataclass(frozen=True)
class NumberTable:
    """`values[row, column]`. `header` names the columns, or is empty."""

    values: Array
    header: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    headings: tuple[tuple[str, ...], ...] = ()


def read_numbers(text: str, decimal: DecimalMark | None = None) -> NumberTable:
    """A rectangular table of finite numbers. Raises `InputError` naming the line of anything else."""
    cells = split_table(text, decimal)
    check_rectangular(cells.rows, cells.lines)
    try:
        values = np.array(cells.rows, float)
        if np.isfinite(values).all() and not any("_" in cell for row in cells.rows for cell in row):
            return NumberTable(values, cells.header, cells.notes, cells.headings)
    except ValueError:
        pass  # the slow way below reads fractions, and names a bad cell
    rows = convert_lines(cells.lines, cells.rows, lambda row: list(map(parse_number, row)))
    return NumberTable(np.array(rows), cells.header, cells.notes, cells.headings)


def convert_lines(lines: list[int], items: list[Item], convert: Callable[[Item], Result]) -> list[Result]:
    """Converts each item, naming its line in an error."""
    results = []
    for line, item in zip(lines, items, strict=True):
        try:
            results.append(convert(item))
        except InputError as error:
            raise InputError(error.problem, f"line {line}") from None
    return results


def check_rectangular(rows: Sequence[Sequence[object] | Array], lines: Sequence[int]) -> None:
    for row, line in zip(rows, lines, strict=True):
        if len(row) != len(rows[0]):
            problem = (
                f"has {len(row)} values, but line {lines[0]} has {len(rows[0])}; make the rows equally long"
            )
            raise InputError(problem, f"line {line}")


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, even a mistyped one, which must not pass for a header."""
    if _STARTS_LIKE_A_NUMBER.match(cell):
        return not re.search(r"[\s-][^\W\d_]{2}", cell)  # "21 taps" and "21-tap" are titles
    return bool(_NOT_AVAILABLE.fullmatch(cell) or re.fullmatch(r"[-+]?\w[.,][0-9]+", cell))


def split_table(
    text: str, decimal: DecimalMark | None = None, is_value: Callable[[str], bool] = looks_numeric
) -> Cells:
    """The cells under any comments, titles and header. Rows may differ in length."""
    lines = content_lines(text)
    if lines and (declared := _DECLARED_SEPARATOR.fullmatch(lines[0][1].strip(" "))):
        separator, lines = declared[1], lines[1:]
    else:
        separator = _separator(lines[:SNIFFED_LINES], decimal, is_value)
    rows = [(number, row) for number, line in lines if any(row := _split(line, separator))]
    # Between spaces, "8 taps" is a title. Between other separators, a leading number makes a row of data.
    is_start = (_is_data(row, is_value) or (separator != SPACES and is_value(row[0])) for _, row in rows)
    start = next((index for index, found in enumerate(is_start) if found), None)
    if start is None:
        raise _no_table(text, lines)
    titles = _doubtful_titles(rows[:start])
    if _is_numbered_header([row for _, row in rows[start : start + 2]]):
        start += 1
    header = rows[start - 1][1] if start else []
    body, notes = _without_footer(rows[start:], is_value)
    body = [(number, row) for number, row in body if row != header]  # a header repeats on each page
    headings = tuple(tuple(row) for _, row in rows[:start][-2:])
    cells = Cells([row for _, row in body], [line for line, _ in body], tuple(header), titles + notes, headings)
    return _with_points(_without_labels(_trimmed(cells), is_value), decimal)


def _no_table(text: str, lines: list[Line]) -> InputError:
    remedy = "give a row, a column or a table of them"
    if not re.search("[0-9]", text):
        return InputError(f"holds no numbers; {remedy}")
    for number, line in lines:
        if re.search("[0-9]", line):
            return InputError(f"'{shortened(line)}' is not a row of numbers; {remedy}", f"line {number}")
    return InputError(f"has numbers only in its comments; {remedy}")


def content_lines(text: str) -> list[Line]:
    lines = enumerate(plain_signs(text).split("\n"), 1)
    kept = [(number, line) for number, line in lines if line.strip() and not _COMMENT.match(line.lstrip())]
    if _TRAILING_COMMENT.search(text):
        return [(number, _TRAILING_COMMENT.sub("", line)) for number, line in kept]
    return kept


def _separator(lines: list[Line], decimal: DecimalMark | None, is_value: Callable[[str], bool]) -> str:
    """The strongest separator on the lines that hold numbers. A comma may be a decimal mark instead."""
    data = [
        (number, re.sub(r'"[^"]*"', '"0"', line).strip())
        for number, line in lines
        if _is_data(re.split(r'[\s,;|"]+', line), is_value)
    ]
    if any(re.search(r",\s|\s,", line) and not re.search("[;|]", line) for _, line in data[-1:]):
        return ","
    for separator in ";|\t":
        if 2 * sum(separator in line for _, line in data) > len(data):
            return separator
    if any(',"' in line or '",' in line for _, line in data):
        return ","
    if decimal == "comma" or not any("," in line for _, line in data):
        return SPACES
    titles = [line for number, line in lines if number < data[0][0]]
    has_two_names = bool(titles) and re.fullmatch(r"[^,]*,[^,\s][^,]*", titles[-1]) is not None
    return SPACES if decimal is None and not has_two_names and _has_decimal_commas(data) else ","


def _has_decimal_commas(data: list[Line]) -> bool:
    """Tells numbers such as 0,25 from two columns of integers."""
    words = [word for _, line in data for word in line.split() if looks_numeric(word)]
    matches = [match for word in words if (match := _COMMA_NUMBER.fullmatch(word))]
    if not words or len(matches) < len(words):
        return False
    pairs = [(match[1], match[2]) for match in matches if match[2]]
    wholes = [whole for whole, _ in pairs]
    if len(words) > len(data) or len(pairs) < len(words) or any(match[3] for match in matches):
        return True
    if "-0" in wholes or any(len(part) > 1 and part[0] == "0" for _, part in pairs):
        return True
    if len(wholes) > 1 and set(wholes) == {"0"}:
        return True
    if len(wholes) > 2 and wholes == [str(index) for index in range(len(wholes))]:
        return False
    raise InputError(
        f"'{shortened(data[0][1])}' could be one number with a decimal comma or two integers; use decimal "
        "points, or put a space after the comma",
        f"line {data[0][0]}",
    )


def _split(line: str, separator: str) -> list[str]:
    if line == EMPTY_CELL:
        return [line]
    if separator == SPACES:
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except (csv.Error, ValueError):
        return [line]


def _is_data(row: list[str], is_value: Callable[[str], bool]) -> bool:
    """Mostly numbers, after a label if there is one."""
    filled = [cell for cell in row if cell]
    if len(filled) == 2 and not is_value(filled[0]):
        return DECIMAL.fullmatch(filled[1].replace(",", ".")) is not None and _is_tap_name(filled[0])
    return 2 * sum(map(is_value, filled)) > len(filled)


def _is_tap_name(cell: str) -> bool:
    return re.fullmatch(r"[A-Za-z_]+[\[(]?[0-9]+[\])]?[:=]?", cell) is not None


def is_counting(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or 1, as the numbers of rows or columns do."""
    return any(list(cells) == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """Column numbers after a corner cell, as pandas writes them, or over a row of reals."""
    if len(rows) < 2 or len(rows[0]) != len(rows[1]):
        return False
    if not looks_numeric(rows[0][0]) and is_counting(rows[1][:1]):
        return len(rows[0]) > 1 and is_counting(rows[0][1:])
    numbers = rows[0] if looks_numeric(rows[0][0]) else rows[0][1:]
    return len(numbers) > 3 and is_counting(numbers) and any(re.search("[.,]", cell) for cell in rows[1])


def _doubtful_titles(rows: list[tuple[int, list[str]]]) -> tuple[str, ...]:
    """A title that ends in a number might be a damaged value, so leaving it out is reported."""
    last = [(number, " ".join(row).strip()) for number, row in rows[-1:]]
    return tuple(
        f"Line {number}, '{shortened(text)}', was taken as a title and left out."
        for number, text in last
        if DECIMAL.fullmatch(text.split()[-1])
    )


def _without_footer(
    rows: list[tuple[int, list[str]]], is_value: Callable[[str], bool]
) -> tuple[list[tuple[int, list[str]]], tuple[str, ...]]:
    """Drops closing sentences. A lone word stays, to be refused: it may be a damaged value."""
    end = len(rows)
    while end > 1 and not _is_data(last := rows[end - 1][1], is_value) and len(" ".join(last).split()) > 1:
        if is_value(next(cell for cell in last if cell)):
            break
        end -= 1
    return rows[:end], tuple(f"Line {number} is text and was left out." for number, _ in rows[end:])


def _trimmed(cells: Cells) -> Cells:
    """Without the empty cells before and after the table."""
    indent = min(next(index for index, cell in enumerate(row) if cell) for row in cells.rows)
    rows = [row[indent:] for row in cells.rows] if indent else cells.rows
    for row, line in zip(rows, cells.lines, strict=True):
        while not row[-1]:
            row.pop()
        if "" in row:
            problem = f"value {row.index('') + 1} is empty; fill it in, with 0 if that is meant"
            raise InputError(problem, f"line {line}")
    header = cells.header[indent : indent + len(rows[0])]
    fits = len(header) == len(rows[0]) and not any(cells.header[indent + len(header) :])
    end = indent + len(rows[0])
    headings = tuple(row[indent:end] for row in cells.headings if len(row) >= end)
    return Cells(rows, cells.lines, header if fits else (), cells.notes, headings)


def _without_labels(cells: Cells, is_value: Callable[[str], bool]) -> Cells:
    """Drops a first column of words and, under a header, a last one."""
    for column in (0, -1) if cells.header else (0,):
        if all(len(row) > 1 and not is_value(row[column]) for row in cells.rows):
            labels = cells.labels or tuple(row[column] for row in cells.rows)
            cells = replace(cells.without_column(column, "holds text"), labels=labels)
    return cells


def _with_points(cells: Cells, decimal: DecimalMark | None) -> Cells:
    """Commas that remain inside cells are decimal marks, unless every one could group thousands."""
    numbered = zip(cells.rows, cells.lines, strict=True)
    with_comma = [(line, cell) for row, line in numbered for cell in row if "," in cell]
    if not with_comma:
        return cells
    if decimal != "comma" and all(GROUPED.fullmatch(cell) for _, cell in with_comma):
        line, cell = with_comma[0]
        problem = f"'{cell}' could have a decimal comma or group thousands; use decimal points, and no groups"
        raise InputError(problem, f"line {line}")
    return replace(cells, rows=[[_with_point(cell) for cell in row] for row in cells.rows])


def _with_point(cell: str) -> str:
    """A cell that is no number either way stays as it is, to be quoted in the message."""
    return pointed if "," in cell and DECIMAL.fullmatch(pointed := cell.replace(",", ".")) else cell
