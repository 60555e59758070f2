"""Turns the words of a file into numbers: decimal, hex, binary, signed digits or sums of powers of two."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import LARGEST_COEFFICIENT, Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import COMPLEX, MAX_VALUES, Guess, NumberBlock
from vdfstudio.files.tables import convert_lines, looks_numeric
from vdfstudio.files.text import DECIMAL, parse_number, shortened
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS, as_signed
from vdfstudio.fixedpoint.notation import sum_of_terms

BASES = {"binary": 2, "octal": 8, "decimal": 10, "hex": 16}
MIN_BINARY_DIGITS = 4
# Small negative words, read as positive, jump to the top of the range and back. A reading whose steps sum
# to less than this share of the other's is plainly the right one.
PLAINLY_SMOOTHER = 0.75
HEX = re.compile(r"[0-9A-Fa-f][0-9A-Fa-f_]*")

_LETTERS = {"b": "binary", "o": "octal", "d": "decimal", "h": "hex", "x": "hex"}
_PREFIXED = (
    re.compile(r"(?P<sign>[+-]?)(?P<bits>)0(?P<base>x)(?P<digits>[0-9a-f_]+)", re.IGNORECASE),
    re.compile(r"(?P<sign>[+-]?)(?P<bits>)0(?P<base>b)(?P<digits>[01_]+)"),
    re.compile(r"(?P<sign>[+-]?)(?P<bits>[0-9]{0,2})'s?(?P<base>[bodh])(?P<digits>[0-9a-f_]+)", re.IGNORECASE),
    re.compile(r'(?P<sign>)(?P<bits>[0-9]{0,2})s?(?P<base>[bx]?)"(?P<digits>[0-9a-f_]+)"', re.IGNORECASE),
)
COMPLEX_NUMBER = re.compile(
    rf"\(?(?:(?P<real>{DECIMAL.pattern}) ?(?=[-+]))?(?P<imaginary>(?:[-+] )?{DECIMAL.pattern})[ij]\)?"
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


class Numeral(NamedTuple):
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
    guesses: list[Guess] = []
    if notation.radix == "auto":
        notation = replace(notation, radix=_radix(tokens))
        guesses += [Guess(f"The numbers were read as {notation.radix}.", "radix")] * (
            notation.radix != "decimal"
        )
    lines = [token.line for token in tokens]
    words = convert_lines(lines, tokens, lambda token: read_word(token.text, notation.radix))
    bits = notation.word_bits or _word_length(words, guesses)
    if bits is not None and not 1 <= bits <= MAX_WORD_BITS:
        raise InputError(f"the words have {bits} bits; give integers of at most {MAX_WORD_BITS} bits, or reals")
    values = np.array(convert_lines(lines, words, lambda word: _value(word, bits)), float)
    split = np.split(values, np.cumsum([len(row) for row in rows])[:-1])
    return NumberBlock(tuple(split), tuple(row[0].line for row in rows), bits, guesses=tuple(guesses))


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


def read_word(text: str, radix: str) -> Numeral:
    if radix == "decimal" and DECIMAL.fullmatch(text):
        return Numeral(parse_number(text))
    if radix == "csd":
        return Numeral(_signed_digits(text))
    if not (radix == "hex" and HEX.fullmatch(text)) and (match := _prefixed(text)):
        word = _integer(match["sign"] + match["digits"], _LETTERS[match["base"].lower() or "b"])
        return word._replace(width=int(match["bits"]), width_is_stated=True) if match["bits"] else word
    if radix != "decimal":
        return _integer(text, radix)
    if found := COMPLEX_NUMBER.fullmatch(text):
        if parse_number(found["imaginary"].replace(" ", "")):
            raise InputError(COMPLEX)
        return Numeral(parse_number(found["real"] or "0"))
    if _POWER_OF_TWO.search(text):
        return Numeral(sum_of_terms(shortened(text, 400)))
    if HEX.fullmatch(text):
        raise InputError(f"'{shortened(text)}' is not a decimal number; correct it, or set the radix to hex")
    return Numeral(parse_number(text))


def _integer(text: str, radix: str) -> Numeral:
    digits = text.replace("_", "")
    try:
        value = int(digits, BASES[radix]) if len(digits) <= 2 * MAX_WORD_BITS else None
    except ValueError:
        value = None
    if value is None:
        raise InputError(f"'{shortened(text)}' is not a {radix} word; correct it, or set another radix")
    if radix == "decimal" or digits[0] in "+-":
        return Numeral(value)
    return Numeral(value, len(digits) * (BASES[radix].bit_length() - 1), width_is_stated=radix == "binary")


def _signed_digits(text: str) -> float:
    if text != "0" and not _SIGNED_DIGITS.fullmatch(text):
        raise InputError(f"'{shortened(text)}' is not a CSD string; write one such as +0-0 or 0.+0-")
    whole, _, fraction = text.partition(".")
    digits = enumerate(reversed(whole + fraction), -len(fraction))
    return sum(("-0+".index(digit) - 1) * 2.0**exponent for exponent, digit in digits)


def _word_length(words: Sequence[Numeral], guesses: list[Guess]) -> int | None:
    if stated := [word.width for word in words if word.width and word.width_is_stated]:
        return max(stated)
    if not (widths := [word.width for word in words if word.width]):
        return None
    return width_from_digits(np.array([float(word.value) for word in words]), max(widths), guesses)


def width_from_digits(patterns: Array, full: int, guesses: list[Guess]) -> int | None:
    """Hex digits give the width only to within three bits: 3FFFE is −2 in an 18-bit word."""
    if patterns.min() < 0:
        return None  # the signs are written out
    used = int(min(patterns.max(), LARGEST_COEFFICIENT)).bit_length()
    if not 1 < used < full or signed_roughness(patterns, used) >= PLAINLY_SMOOTHER:
        return full
    if used > full - 4:
        guesses.append(Guess(f"The words were taken to have {used} bits, in two's complement.", "word_bits"))
        return used
    guesses.append(
        Guess(f"The words were taken to have {full} bits; in {used}, some are negative.", "word_bits")
    )
    return full


def signed_roughness(patterns: Array, bits: int) -> float:
    """The sum of the steps from word to word in two's complement, over that of the unsigned words."""
    signed = np.where(patterns >= 2.0 ** (bits - 1), patterns - 2.0**bits, patterns)
    steps = [np.abs(np.diff(values, prepend=0, append=0)).sum() for values in (signed, patterns)]
    return float(steps[0] / steps[1]) if steps[1] else 1.0


def _value(word: Numeral, bits: int | None) -> float:
    if not abs(word.value) <= LARGEST_COEFFICIENT:
        raise InputError(f"a value is past {LARGEST_COEFFICIENT:g}; correct it")
    if bits is None or word.value % 1:
        return word.value
    if word.value < -(2 ** (bits - 1)):
        raise InputError(f"{word.value:.0f} does not fit {bits} bits; correct it or the word length")
    return word.value if word.value < 0 else as_signed(int(word.value), bits)
