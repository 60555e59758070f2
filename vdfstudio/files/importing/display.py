"""Matrices as MATLAB and Octave display them: with a common factor, and wide ones in groups of columns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.memories import tokens_of
from vdfstudio.files.importing.notation import Notation, Token, read_block
from vdfstudio.files.importing.reading import COMPLEX, MAX_ARRAYS, UNNAMED, Guess, NumberBlock
from vdfstudio.files.tables import check_rectangular
from vdfstudio.files.text import DECIMAL, parse_number

SHORT_DIGITS = 4  # after the point, in `format short`

_NAME = re.compile(r"([A-Za-z][\w.]*) =")
_COLUMNS = re.compile(r"Columns? ([0-9]{1,9})(?: (?:through|to|and) ([0-9]{1,9}))?:?")
_FACTOR = re.compile(rf"({DECIMAL.pattern}) +\*|Common scale factor is ({DECIMAL.pattern})")
_IGNORED = re.compile(
    r">>.*|octave:[0-9]+>.*|[0-9]+[×x][0-9]+ \w+ (?:row vector|column vector|matrix)|[%#].*|\w+ = \S+"
)


def is_display(text: str) -> bool:
    lines = [line.strip() for line in text.split("\n")]
    if any(_COLUMNS.fullmatch(line) or _FACTOR.fullmatch(line) for line in lines):
        return not re.search(r"[;{]\s*$", text)
    return any(map(_NAME.fullmatch, lines)) and not re.search(r"[\[{(,]", re.sub(r">>.*", "", text))


def read_display(text: str, notation: Notation) -> dict[str, NumberBlock | InputError]:
    sections: dict[str, list[Token]] = {UNNAMED: []}
    name = UNNAMED
    for line in (Token(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)):
        if found := _NAME.fullmatch(line.text):
            name = found[1] if found[1] not in sections else f"{found[1]}@{line.line}"
            sections[name] = []
        elif line.text and not _IGNORED.fullmatch(line.text):
            sections[name].append(line)
    if not re.search(r"(?m)^[-+.]?[0-9]", "\n".join(line.text for line in sections[UNNAMED])):
        del sections[UNNAMED]
    arrays: dict[str, NumberBlock | InputError] = {}
    for name, lines in islice(sections.items(), MAX_ARRAYS):
        try:
            arrays |= {name: _matrix(lines, notation)} if lines else {}
        except InputError as error:
            arrays[name] = error
    return arrays


def _matrix(lines: list[Token], notation: Notation) -> NumberBlock:
    rows: list[list[Token]] = []
    factor, row, columns = 1.0, 0, None
    for line in lines:
        if found := _FACTOR.fullmatch(line.text):
            factor = parse_number(found[1] or found[2])
        elif found := _COLUMNS.fullmatch(line.text):
            row, columns = 0, range(int(found[1]) - 1, int(found[2] or found[1]))
        elif re.search(r"[0-9]i\b", line.text):
            raise InputError(COMPLEX, f"line {line.line}")
        else:
            tokens = tokens_of(line.text, line.line)
            if row == len(rows):
                rows.append([])
            if columns is not None and (len(rows[row]), len(tokens)) != (columns.start, len(columns)):
                problem = "does not fit the heading 'Columns' above it; copy the whole display"
                raise InputError(problem, f"line {line.line}")
            rows[row], row = rows[row] + tokens, row + 1
    check_rectangular(rows, [tokens[-1].line for tokens in rows])
    block = read_block(rows, notation)
    digits = max(len(token.text.partition(".")[2]) for tokens in rows for token in tokens)
    short = Guess("The display has only four decimals, which limits the filter; 'format long' shows more.")
    with np.errstate(all="ignore"):
        scaled = NumberBlock.of_array(block.matrix * factor)
    return replace(block, rows=scaled.rows, guesses=(*block.guesses, *[short] * (digits == SHORT_DIGITS)))
