"""Turns the variables of a file into its arrays, with the sign and scale that the code gives the words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from vdfstudio.core.arrays import LARGEST_COEFFICIENT
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import names
from vdfstudio.files.importing.notation import PLAINLY_SMOOTHER, Notation, signed_roughness, width_from_digits
from vdfstudio.files.importing.reading import MAX_ARRAYS, Guess, NumberBlock, Reading
from vdfstudio.files.importing.source.declared import Declared
from vdfstudio.files.importing.source.scope import Scope, Variable, assembled
from vdfstudio.files.importing.source.tokens import comments_by_line
from vdfstudio.files.importing.source.values import Datum, wrapped
from vdfstudio.files.importing.stated import stated_fraction_bits, with_stated_format
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS

NEAR_LINES = 6  # how far above an array its comment may start
MAX_GUESSES = 3
_TAP_NAME = re.compile(r"(?i)(?:\w*_)?(?:[abcghkw]|c[of]+)_?#(?:_?#)?(?:_\w+)?")
_COMPLEX_COMMENT = re.compile(r"(?i)\bcomplex\b|\bre(?:al)?\W{1,3}im(?:ag\w*)?\b|\bI ?[/,] ?Q\b")
_FRACTION_NAME = re.compile(r"(?i)(?:\w*(?:coef|tap)\w*_frac\w*|frac(?:tion(?:al)?)?_?bits)")


def reading_of(scope: Scope, text: str, language: str, notation: Notation, guesses: list[Guess]) -> Reading:
    """`sources` has an entry for each array, and none for the scalars."""
    comments = comments_by_line(text, language)
    everywhere = "\n".join([*comments.values(), *_stated_by_constants(scope)])
    variables = dict(islice(scope.listed(), MAX_ARRAYS)) | dict(islice(scope.replaced.items(), MAX_ARRAYS))
    scalars = {name: one for name, one in scope.variables.items() if not one.is_listed and not one.cells}
    variables |= islice(_numbered_constants(scalars, variables, comments), MAX_ARRAYS)
    arrays: dict[str, NumberBlock | InputError] = {}
    for name, variable in variables.items():
        try:
            block = _block(variable, notation)
            near = [
                comments.get(line, "")
                for line in range(_comment_start(comments, variable.line), variable.line + 2)
            ]
            block = with_stated_format(
                block, "\n".join([*near, *re.findall(r"(?<=_)Q[0-9]+$", name.upper())]), everywhere
            )
            if len(block.rows[0]) == 2 and _COMPLEX_COMMENT.search(" ".join(near)):
                block = replace(block, header=("re", "im"))
            arrays[name] = replace(block, guesses=(*guesses[:MAX_GUESSES], *block.guesses))
        except InputError as error:
            arrays[name] = InputError(error.problem, error.key or f"line {variable.line}")
    for name, variable in islice(scalars.items(), MAX_ARRAYS):
        if (
            isinstance(value := variable.content, Datum)
            and value.data.size == 1
            and abs(value.number) <= LARGEST_COEFFICIENT
        ):
            arrays.setdefault(name, NumberBlock.of_array(value.data))
    sources = {
        name: variable.sources | {old for old in scope.replaced if old.partition("@")[0] == name}
        for name, variable in variables.items()
    }
    return Reading(arrays, sources=sources)


def _comment_start(comments: dict[int, str], line: int) -> int:
    """The first line of the comment that ends just above this one, or above a blank line or a size there."""
    start = next((above for above in (line - 1, line - 2) if above in comments), line)
    while start - 1 in comments and line - start < NEAR_LINES:
        start -= 1
    return start


def _stated_by_constants(scope: Scope) -> Iterator[str]:
    for name, variable in scope.variables.items():
        if (
            _FRACTION_NAME.fullmatch(name)
            and isinstance(variable.content, Datum)
            and variable.content.data.size == 1
        ):
            yield f"taps with {variable.content.number:g} fraction bits"


def _numbered_constants(
    scalars: dict[str, Variable], arrays: dict[str, Variable], comments: dict[int, str]
) -> Iterator[tuple[str, Variable]]:
    """Constants such as coeff1, coeff2, … as one array, unless they only serve another."""
    used = frozenset().union(*(array.sources for array in arrays.values()))
    valued = [name for name, one in scalars.items() if one.content is not None and name not in used]
    for pattern, members in names.numbered_series(valued).items():
        parts = {index: scalars[name] for index, name in members.items()}
        known = {index: part.content for index, part in parts.items() if isinstance(part.content, Datum)}
        is_named = names.suggests_taps(pattern) or _TAP_NAME.fullmatch(pattern)
        if (
            not is_named
            or 2 * len(known) <= len(parts)
            or any(value.data.size != 1 for value in known.values())
        ):
            continue
        first = next(iter(parts.values()))
        array = replace(first, declared=replace(first.declared, ranges=()), sources=frozenset())
        try:
            cells = {index: _with_comment(part, comments) for index, part in parts.items()}
            array.content = assembled(
                cells,
                [range(min(low, 1), high + 1) for low, high in zip(min(cells), max(cells), strict=True)],
                None,
            )
        except InputError as error:
            array.content = error
        if any(value.data.any() for value in known.values()):
            name = pattern.replace("#", "").rstrip("_")
            yield pattern if name in arrays else name, array


def _with_comment(constant: Variable, comments: dict[int, str]) -> Datum:
    """Each constant may have a format of its own."""
    value = constant.value().holding(constant.value().number)
    bits = stated_fraction_bits(comments.get(constant.line, ""))
    return value if bits is None or value.number % 1 else replace(value, fraction_bits=bits)


def _block(variable: Variable, notation: Notation) -> NumberBlock:
    value, guesses = variable.value(), list(variable.guesses)
    block = NumberBlock.of_array(value.data)
    if not block.is_integer:
        return replace(block, guesses=tuple(guesses))
    declared = variable.declared
    if not (declared.ranges or variable.cells) and (declared.bits or 0) > (value.width or 0) > 0:
        declared = replace(declared, bits=None)  # the width of a packed vector is that of all its words
    bits = notation.word_bits or _sign_width(value, declared, guesses)
    if bits is not None:
        if bits > MAX_WORD_BITS or not -(2 ** (bits - 1)) <= value.data.min() <= value.data.max() < 2**bits:
            raise InputError(
                f"has words that do not fit {min(bits, MAX_WORD_BITS)} bits; correct them or the word length"
            )
        value = wrapped(value, bits)
    # Bit patterns narrower than their type, such as 0x7F in an int, have the scale of their own width.
    width = notation.word_bits or (value.width and min(value.width, bits or value.width))
    fits = width and -(2 ** (width - 1)) <= value.data.min() <= value.data.max() < 2 ** (width - 1)
    rows = NumberBlock.of_array(value.data).rows
    return NumberBlock(rows, (), width if fits else None, value.fraction_bits, guesses=tuple(guesses))


def _sign_width(value: Datum, declared: Declared, guesses: list[Guess]) -> int | None:
    """The width at which the words are two's complement; None where they are the numbers that they say."""
    words = value.data.ravel()
    if declared.sign == "signed" and declared.bits:
        return None  # the assignment has converted them
    doubts: list[Guess] = []
    bits = declared.bits or value.width
    if bits and not declared.bits and not value.width_is_stated:
        bits = width_from_digits(words, bits, doubts)
    if bits is None or bits > MAX_WORD_BITS or words.max() < 2 ** (bits - 1):
        guesses += doubts
        return None
    roughness = signed_roughness(words, bits)
    is_unsigned = declared.sign == "unsigned" or declared.is_integer or declared.is_real
    is_one_hump = words.min() >= 0 and np.abs(np.diff(words, prepend=0, append=0)).sum() == 2 * words.max()
    if is_unsigned and (is_one_hump or roughness >= PLAINLY_SMOOTHER):
        return None
    if declared.sign == "bits" and is_one_hump and roughness >= PLAINLY_SMOOTHER:
        guesses.append(Guess("The words are not declared as signed, and were read as positive.", "word_bits"))
        return None
    if is_unsigned or (roughness >= PLAINLY_SMOOTHER and declared.sign != "signed"):
        doubts = [
            Guess(f"The words are not declared as {bits}-bit two's complement, but were read so.", "word_bits")
        ]
    guesses += doubts
    return bits
