"""Which of a file's arrays is the filter."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import names
from vdfstudio.files.importing.reading import RECURSIVE, ChoiceNeededError, Guess, NumberBlock, Reading
from vdfstudio.files.text import shortened

MAX_OFFERED_LINES = 16


def chosen_block(reading: Reading, wanted: str | None) -> tuple[str, NumberBlock]:
    """The array that is asked for, or else the likeliest, and its name."""
    if wanted is not None:
        return wanted, _asked_for(reading, wanted)
    _refuse_pairs(reading)
    name, others = _likeliest(reading)
    block = _stacked(reading, name.split(",")) if name not in reading.arrays else reading.block(name)
    if name not in reading.arrays:
        block = replace(block, labels=tuple(name.split(",")))
    if others:
        text = f"The array '{shortened(name)}' was read; the file also has {shortened(', '.join(others), 80)}."
        block = replace(block, guesses=(Guess(text, "array"), *block.guesses))
    return name, block


def choices(reading: Reading, array: str) -> tuple[str, ...]:
    """What could be read instead: the other arrays, or else the columns of the only one."""
    found = reading.candidates
    whole = reading.arrays[found[0]]
    if (
        len(found) == 1
        and isinstance(whole, NumberBlock)
        and 1 < min(len(whole.rows), len(whole.rows[0])) <= MAX_OFFERED_LINES
        and len(set(map(len, whole.rows))) == 1
    ):
        return tuple(filters_in(whole)[1])
    return tuple(dict.fromkeys([*found, array]))


def _asked_for(reading: Reading, wanted: str) -> NumberBlock:
    known = {name.lower() for name in reading.arrays}
    if wanted.lower() not in known and "," in wanted:
        return _stacked(reading, [name.strip() for name in wanted.split(",")])
    if wanted.lower() not in known and (line := _line_of(reading, wanted)) is not None:
        return line
    block = reading.block(wanted)
    if (pair := names.recursive_pair(_recursion_names(reading))) and wanted.lower() == pair[0].lower():
        text = (
            f"'{shortened(wanted)}' is only the numerator of a recursive filter, and was read as an FIR filter."
        )
        block = replace(block, guesses=(*block.guesses, Guess(text)))
    return block


def filters_in(block: NumberBlock) -> tuple[str, dict[str, NumberBlock]]:
    """A table as separate filters along its longer side: "column" or "row", and each by its name or number."""
    is_tall = len(block.rows) > len(block.rows[0]) or (
        bool(block.header) and len(block.rows) == len(block.rows[0])
    )
    lines, titles = (block.matrix.T, block.header) if is_tall else (block.rows, block.labels)
    if len(set(titles)) != len(lines):
        titles = tuple(str(number) for number in range(1, len(lines) + 1))
    plain = replace(block, lines=(), header=(), labels=())
    filters = {title: replace(plain, rows=(line,)) for title, line in zip(titles, lines, strict=True)}
    return "column" if is_tall else "row", filters


def _line_of(reading: Reading, wanted: str) -> NumberBlock | None:
    """A column or row by its name or number, after the name of its array and a dot where there are several."""
    array, _, title = wanted.rpartition(".")
    if array not in reading.arrays or not array:
        array, title = reading.candidates[0] if len(reading.candidates) == 1 else wanted, wanted
    if not isinstance(block := reading.arrays.get(array), NumberBlock) or len(block.rows) == 1:
        return None
    filters = filters_in(block)[1]
    by_number = {str(number): line for number, line in enumerate(filters.values(), 1)}
    return (by_number | {name.lower(): line for name, line in filters.items()}).get(title.lower())


def _stacked(reading: Reading, parts: list[str]) -> NumberBlock:
    """One row from each array."""
    blocks = [_asked_for(reading, part) for part in parts]
    for part, block in zip(parts, blocks, strict=True):
        if 1 not in block.matrix.shape:
            raise InputError(
                f"'{shortened(part)}' is a matrix; name one list of taps for each subfilter", "array"
            )
    fractions = {block.fraction_bits for block in blocks}
    finest = None if None in fractions else max(bits or 0 for bits in fractions)
    rows = tuple(
        block.values if finest is None else np.ldexp(block.values, finest - (block.fraction_bits or 0))
        for block in blocks
    )
    guesses = tuple(dict.fromkeys(guess for block in blocks for guess in block.guesses))
    word_bits = max(block.word_bits or 0 for block in blocks) or None
    note = f"The arrays {shortened(', '.join(parts), 80)} were read as the rows of one matrix."
    return NumberBlock(rows, (), word_bits, finest, (note,), guesses)


def _recursion_names(reading: Reading) -> list[str]:
    """Without a denominator such as `[1 0 0]`, which is that of an FIR filter."""

    def is_unity(name: str) -> bool:
        block = reading.arrays[name]
        return isinstance(block, NumberBlock) and block.values[0] == 1 and not block.values[1:].any()

    return [name for name in reading.candidates if not is_unity(name)]


def _refuse_pairs(reading: Reading) -> None:
    if pair := names.recursive_pair(_recursion_names(reading)):
        cause = f"holds {RECURSIVE} ({shortened(' and '.join(pair))}), and only taps can be read"
        raise ChoiceNeededError.among(reading.candidates, cause)
    if pair := names.complex_pair(reading.candidates):
        cause = f"holds complex taps ({shortened(' and '.join(pair))}), and only real ones can be read"
        raise ChoiceNeededError.among(reading.candidates, cause)


def _size(reading: Reading, name: str) -> float:
    block = reading.arrays[name]
    return block.values.size if isinstance(block, NumberBlock) else np.inf


def _likeliest(reading: Reading) -> tuple[str, list[str]]:
    """The name, and those of the arrays that have nothing to do with it."""
    found = reading.candidates
    if not found:
        raise InputError("holds no array of numbers; save the coefficients as a vector or a matrix")
    sources = {name: reading.sources.get(name, frozenset()) - {name} for name in found}
    # An array is only a part where a longer one is made from it, and only a step where any is.
    parts = {
        part
        for name in found
        for part in sources[name] & {*found}
        if _size(reading, part) < _size(reading, name)
        and (names.names_a_whole(name) or not names.is_usual(part))
    }
    steps = frozenset().union(*sources.values())
    wholes = _with_series(reading, [name for name in found if name not in parts])
    likely = wholes
    for is_likelier in (
        names.is_usual,
        lambda name: name not in steps,
        lambda name: names.suggests_taps(name) or "," in name,
    ):
        likely = [name for name in likely if is_likelier(name)] or likely
    if len(likely) > 1:
        raise ChoiceNeededError.among(
            [*(name for name in wholes if name not in found), *found], "has several arrays"
        )
    [name] = likely
    return name, [
        other for other in wholes if other != name and (other not in sources.get(name, ()) or "@" in other)
    ]


def _with_series(reading: Reading, found: list[str]) -> list[str]:
    """Lists of one length that are numbered from 0 or 1 become one candidate, such as `c0,c1,c2`."""
    for members in names.numbered_series(found).values():
        blocks = [reading.arrays[name] for name in members.values()]
        readable = [block for block in blocks if isinstance(block, NumberBlock)]
        are_lists = all(len(block.rows) in (1, block.values.size) for block in readable)
        if names.counts_up(members) and are_lists and len({block.values.size for block in readable}) == 1:
            found = [name for name in found if name not in members.values()] + [",".join(members.values())]
    return found
