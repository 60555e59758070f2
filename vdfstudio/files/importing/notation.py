"""Turns the words of a file into numbers: decimal, hex, binary, signed digits or sums of powers of two."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import LARGEST_COEFFICIENT
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import MAX_VALUES, NumberBlock
from vdfstudio.files.tables import convert_lines, looks_numeric
from vdfstudio.files.text import DECIMAL, parse_number, shortened
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS, as_signed
from vdfstudio.fixedpoint.notation import sum_of_terms

BASES = {"binary": 2, "octal": 8, "decimal": 10, "hex": 16}
MIN_BINARY_DIGITS = 4
HEX = re.compile(r"[0-9A-Fa-f][0-9A-Fa-f_]*")

_LETTERS = {"b": "binary", "o": "octal", "d": "decimal", "h": "hex", "x": "hex"}
_PREFIXED = (
    re.compile(r"(?P<sign>[+-]?)(?P<bits>)0(?P<base>x)(?P<digits>[0-9a-f_]+)", re.IGNORECASE),
    re.compile(r"(?P<sign>[+-]?)(?P<bits>)0(?P<base>b)(?P<digits>[01_]+)"),
    re.compile(r"(?P<sign>[+-]?)(?P<bits>[0-9]{0,2})'s?(?P<base>[bodh])(?P<digits>[0-9a-f_]+)", re.IGNORECASE),
    re.compile(r'(?P<sign>)(?P<bits>[0-9]{0,2})s?(?P<base>[bx]?)"(?P<digits>[0-9a-f_]+)"', re.IGNORECASE),
)
_SIGNED_DIGITS = re.compile(r"(?=.{2})[-+0]{0,64}(?:\.[-+0]{1,64})?")
_POWER_OF_TWO = re.compile(r"2(?:\^|\*\*|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")


class Token(NamedTuple):
    line: int
    text: str


@dataclass(frozen=True)
class Notation:
    """How the numbers are written, as far as is known."""

    radix: str = "auto"
    word_bits: int | None = None

    def overridden(self, options: ImportOptions) -> Notation:
        return Notation(
            self.radix if options.radix == "auto" else options.radix, options.word_bits or self.word_bits
        )


class _Word(NamedTuple):
    """A number. One with a width is a bit pattern, whose sign depends on the word length."""

    value: float
    width: int | None = None
    width_is_stated: bool = False


def is_value(cell: str) -> bool:
    """Whether a cell is meant as a coefficient, in any notation but bare hex."""
    return looks_numeric(cell) or bool(_SIGNED_DIGITS.fullmatch(cell) or _prefixed(cell))


def read_block(rows: Sequence[Sequence[Token]], notation: Notation) -> NumberBlock:
    tokens = [token for row in rows for token in row]
    if not 0 < len(tokens) <= MAX_VALUES:
        raise InputError(f"has {len(tokens)} values; give from 1 to {MAX_VALUES}")
    notes = []
    if notation.radix == "auto":
        notation = replace(notation, radix=_radix(tokens))
        notes += [f"The numbers were read as {notation.radix}."] * (notation.radix != "decimal")
    lines = [token.line for token in tokens]
    words = convert_lines(lines, tokens, lambda token: _word(token.text, notation.radix))
    bits = notation.word_bits or _word_length(words)
    if bits is not None and not 1 <= bits <= MAX_WORD_BITS:
        raise InputError(f"the words have {bits} bits; give integers of at most {MAX_WORD_BITS} bits, or reals")
    values = np.array(convert_lines(lines, words, lambda word: _value(word, bits)), float)
    split = np.split(values, np.cumsum([len(row) for row in rows])[:-1])
    return NumberBlock(tuple(split), tuple(row[0].line for row in rows), bits, notes=tuple(notes))


def _radix(tokens: Sequence[Token]) -> str:
    """Bare hex and binary are taken only from words of one width, which a slip of the finger is not."""
    texts = [token.text for token in tokens]
    if all(map(_SIGNED_DIGITS.fullmatch, texts)) and not all(map(DECIMAL.fullmatch, texts)):
        return "csd"
    width = len(texts[0])
    if width < 2 or any(len(text) != width or not HEX.fullmatch(text) for text in texts):
        return "decimal"
    is_padded = any(text[0] == "0" and text.strip("0") for text in texts)
    if not "".join(texts).strip("01_") and width >= MIN_BINARY_DIGITS and (is_padded or width > 5):
        return "binary"
    if not all(re.fullmatch(r"[0-9]+(?:[eE][0-9]+)?", text) for text in texts):
        return "hex"
    if is_padded:
        problem = (
            f"words such as '{shortened(texts[0])}' (line {tokens[0].line}) could be decimal or hex; say which"
        )
        raise InputError(problem, "radix")
    return "decimal"


def _prefixed(text: str) -> re.Match[str] | None:
    return next((match for pattern in _PREFIXED if (match := pattern.fullmatch(text))), None)


def _word(text: str, radix: str) -> _Word:
    if radix == "decimal" and DECIMAL.fullmatch(text):
        return _Word(parse_number(text))
    if radix == "csd":
        return _Word(_signed_digits(text))
    if not (radix == "hex" and HEX.fullmatch(text)) and (match := _prefixed(text)):
        word = _integer(match["sign"] + match["digits"], _LETTERS[match["base"].lower() or "b"])
        return word._replace(width=int(match["bits"]), width_is_stated=True) if match["bits"] else word
    if radix != "decimal":
        return _integer(text, radix)
    if _POWER_OF_TWO.search(text):
        return _Word(sum_of_terms(shortened(text, 400)))
    if HEX.fullmatch(text):
        raise InputError(f"'{shortened(text)}' is not a decimal number; correct it, or set the radix to hex")
    return _Word(parse_number(text))


def _integer(text: str, radix: str) -> _Word:
    digits = text.replace("_", "")
    try:
        value = int(digits, BASES[radix]) if len(digits) <= 2 * MAX_WORD_BITS else None
    except ValueError:
        value = None
    if value is None:
        raise InputError(f"'{shortened(text)}' is not a {radix} word; correct it, or set another radix")
    if radix == "decimal" or digits[0] in "+-":
        return _Word(value)
    return _Word(value, len(digits) * (BASES[radix].bit_length() - 1), width_is_stated=radix == "binary")


def _signed_digits(text: str) -> float:
    if text != "0" and not _SIGNED_DIGITS.fullmatch(text):
        raise InputError(f"'{shortened(text)}' is not a CSD string; write one such as +0-0 or 0.+0-")
    whole, _, fraction = text.partition(".")
    digits = enumerate(reversed(whole + fraction), -len(fraction))
    return sum(("-0+".index(digit) - 1) * 2.0**exponent for exponent, digit in digits)


def _word_length(words: Sequence[_Word]) -> int | None:
    """Hex digits give the width only to within three bits: 3FFFE is −2 in an 18-bit word."""
    if stated := [word.width for word in words if word.width and word.width_is_stated]:
        return max(stated)
    if not (widths := [word.width for word in words if word.width]):
        return None
    full, used = max(widths), max(int(word.value).bit_length() for word in words)
    if any(word.value < 0 for word in words):
        return None  # the signs are written out
    if not full - 4 < used < full:
        return full
    patterns = np.array([float(word.value) for word in words])
    signed = np.where(patterns >= 2 ** (used - 1), patterns - 2**used, patterns)
    # Small negative words, read as positive, would jump to the top of the range and back.
    jumps, smooth = (np.abs(np.diff(values, prepend=0, append=0)).sum() for values in (patterns, signed))
    return used if smooth < 0.75 * jumps else full


def _value(word: _Word, bits: int | None) -> float:
    if not abs(word.value) <= LARGEST_COEFFICIENT:
        raise InputError(f"a value is past {LARGEST_COEFFICIENT:g}; correct it")
    if bits is None or word.value % 1:
        return word.value
    if word.value < -(2 ** (bits - 1)):
        raise InputError(f"{word.value:.0f} does not fit {bits} bits; correct it or the word length")
    return word.value if word.value < 0 else as_signed(int(word.value), bits)
