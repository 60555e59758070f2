"""The rows and columns around a table that hold no coefficients: indices, time axes and totals."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.names import counts_up, numbered_series
from vdfstudio.files.importing.notation import Notation, Token, read_block
from vdfstudio.files.importing.reading import Guess, NumberBlock
from vdfstudio.files.text import parse_number, shortened

# Fewer values may be evenly spaced by chance, as in the columns of a small Farrow matrix.
MIN_UNNAMED_AXIS = 4
# Of a step: a time axis is often printed with few digits.
AXIS_TOLERANCE = 0.02
TOTAL_TOLERANCE = 1e-9

_TOTAL = (
    r"(?:(?:grand|sub|row|column) ?)?(?:totals?|totale|sums?|summe|somme"
    r"|suma|gesamt|Σ|∑|dc[ _]gain|mean|average)"
)
_TOTAL_LINE = re.compile(rf'(?im)^[ \t,;|"*]*+{_TOTAL}(?!\w)[^\n0-9]{{0,40}}(?<![A-Za-z])[0-9].*')
_AXIS = re.compile(
    r"(?i)(?:[nkitm#]|no|nr|idx|index|time|zeit|temps|tap|sample|addr(?:ess)?|phase|mu|μ|delay|lag|row"
    r"|pos(?:ition)?)(?:[ _.]?(?:no\.?|number|index|#|[mnuµ]?s|[\[(].*))?"
)
_FREQUENCY = re.compile(r"(?i)(?:f|freq|frequency|omega|[kM]?Hz)(?:[ _]?(?:[\[(].*|[kM]?Hz))?")

Rows = list[list[Token]]


def without_total_lines(text: str) -> tuple[str, tuple[str, ...]]:
    """Rows that are labelled as totals, and a note on each."""
    numbers = [number for number, line in enumerate(text.split("\n"), 1) if _TOTAL_LINE.match(line)]
    return _TOTAL_LINE.sub("", text), tuple(
        f"Line {number} is a total and was left out." for number in numbers[:5]
    )


def without_margins(
    rows: Rows, header: tuple[str, ...], labels: tuple[str, ...], notation: Notation
) -> NumberBlock:
    """The coefficients of a table, in the order of its index."""
    notes: list[str] = []
    guesses: list[Guess] = []
    if len(set(map(len, rows))) == 1:
        if len(header) > 1 and _FREQUENCY.fullmatch(header[0]) and _axis_step(rows, 0, header[0]):
            raise InputError("holds a response against frequency; give the filter's taps")
        rows, header = _without_columns(rows, header, "column", notes, guesses)
        if labels and _AXIS.fullmatch(labels[0]):
            turned, labels = _without_columns(_turned(rows), labels, "row", notes, guesses)
            rows = _turned(turned)
    for members in numbered_series(labels).values():
        if len(members) == len(rows) and counts_up(members):
            rows, labels = [rows[labels.index(name)] for name in members.values()], tuple(members.values())
    block = read_block(rows, notation)
    if _ends_in_totals(block):
        guesses.append(Guess("The last row is the sum of the others and was left out.", "whole"))
        block, labels = replace(block, rows=block.rows[:-1], lines=block.lines[:-1]), labels[:-1]
    return replace(block, notes=tuple(notes), guesses=(*block.guesses, *guesses), header=header, labels=labels)


def _turned(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def _without_columns(
    rows: Rows, header: tuple[str, ...], line: str, notes: list[str], guesses: list[Guess]
) -> tuple[Rows, tuple[str, ...]]:
    """`line` is the word for a column, which is a row where the table has been turned."""
    width = len(rows[0])
    dropped = [n for n, name in enumerate(header) if re.fullmatch(_TOTAL, name, re.IGNORECASE)]
    notes += [f"The {line} '{header[n]}' is a total and was left out." for n in dropped]
    steps = {n: _axis_step(rows, n, header[n] if header else None) for n in {0, 1, width - 1} if n < width}
    for n, step in sorted(steps.items()):
        is_named = bool(header) and (not header[n] or _AXIS.fullmatch(header[n]) is not None)
        # The two columns of a linear interpolator's table are both evenly spaced.
        is_alone = n == 0 and not (width == 2 and steps[1] == -step)
        if step and (is_named or is_alone or (header and step == 1)) and len(dropped) < width - 1:
            dropped.append(n)
            place = f"{line} '{shortened(header[n])}'" if header and header[n] else f"first {line}"
            text = f"The {place} is an index or a time axis and was left out."
            notes += [text] * is_named
            guesses += [Guess(text, "whole")] * (not is_named)
    if any(steps.get(n, 0) < 0 for n in dropped):
        rows = rows[::-1]
    kept = [n for n in range(width) if n not in dropped] or list(range(width))
    return [[row[n] for n in kept] for row in rows], tuple(header[n] for n in kept if header)


def _axis_step(rows: Rows, column: int, name: str | None) -> float:
    """The step of a column that is an axis, and otherwise 0."""
    try:
        values: Array = np.array([parse_number(row[column].text) for row in rows])
    except InputError:
        return 0.0
    is_named = name is not None and (not name or _AXIS.fullmatch(name) is not None)
    has_reals = any("." in token.text for row in rows for token in row)
    is_counting = (values[0] in (0, 1) or len(rows[0]) == 2) and (np.diff(values) == 1).all()
    fewest = 2 if is_named else MIN_UNNAMED_AXIS - (is_counting and (has_reals or name is not None))
    if len(values) < fewest + (not is_named and not has_reals and not is_counting):
        return 0.0
    with np.errstate(all="ignore"):
        step = (values[-1] - values[0]) / (len(values) - 1)
        is_even = np.abs(values - values[0] - step * np.arange(len(values))).max() <= AXIS_TOLERANCE * abs(step)
    if is_named and not is_even and len(values) > 2 and not (values % 1).any() and (np.diff(values) > 0).all():
        raise InputError(f"its column '{name}' skips indices; list every tap, 0 too")
    return float(step) if is_even else 0.0


def _ends_in_totals(block: NumberBlock) -> bool:
    if len(block.rows) < 3 or len(block.rows[0]) < 3 or len(set(map(len, block.rows))) > 1:
        return False
    *body, last = block.rows
    is_sum = np.abs(np.sum(body, axis=0) - last).max() <= TOTAL_TOLERANCE * np.abs(last).max()
    return bool(is_sum and last.any() and all(row.any() for row in body))
