"""A discrete coefficient written as a decimal, an integer, a hex word or a sum of terms."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter, superscript
from vdfstudio.fixedpoint.terms import Term, fraction_bits, split_terms

Form = Literal["decimal", "integer", "hex", "spt"]

_PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−–×·", "-0123456789--**")
_SUPERSCRIPT_RUN = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TERM = re.compile(r"([-+]|^)(?:(\d{1,3}(?:\.\d+)?)\*)?2\^\(?([-+]?\d{1,2})\)?")


@dataclass(frozen=True)
class WordFormat:
    """Two's complement words, wide enough for every coefficient of one filter."""

    rules: DiscreteSpec
    fraction_bits: int
    bits: int

    @classmethod
    def of(cls, filter: Filter, rules: DiscreteSpec) -> WordFormat:
        fraction = fraction_bits(rules)
        words = (round(value * 2**fraction) for row in filter.rows for value in row.values.tolist())
        magnitude_bits = max((~word if word < 0 else word).bit_length() for word in words)
        return cls(rules, fraction, max(magnitude_bits, fraction) + 1)

    def text(self, value: float, form: Form) -> str:
        word = round(value * 2**self.fraction_bits)
        if form == "integer":
            return str(word)
        if form == "hex":
            return f"0x{word % 2**self.bits:0{(self.bits + 3) // 4}X}"
        if form == "decimal":
            return format(Decimal(value + 0.0), "f")
        return " ".join(map(_term_text, split_terms(value, self.rules))) or "0"

    def parse(self, text: str, form: Form) -> float:
        """The inverse of `text`, for every form but decimal."""
        if form == "spt":
            return sum_of_terms(text)
        typed = _plain(text)
        try:
            word = int(typed[:40], 16 if form == "hex" else 10)
        except ValueError:
            example = "a hex word, such as 0x1F" if form == "hex" else "a whole number, such as -12"
            raise InputError(f"'{text}' cannot be read; type {example}") from None
        if form == "hex" and word >= 2**self.bits:
            raise InputError(f"'{text}' is wider than the {self.bits}-bit words; type fewer digits")
        if form == "hex" and word >= 2 ** (self.bits - 1):
            word -= 2**self.bits
        return float(word / 2**self.fraction_bits)


def _term_text(term: Term) -> str:
    base = "" if term.base == 1 else f"{term.base:g}·"
    return f"{'+' if term.sign > 0 else '−'}{base}2{superscript(term.exponent)}"


def _plain(text: str) -> str:
    marked = _SUPERSCRIPT_RUN.sub(lambda run: f"^{run.group()}", text)
    return "".join(marked.translate(_PLAIN).replace("**", "^").split())


def sum_of_terms(text: str) -> float:
    """The value of terms written as +2⁻¹ −2⁻⁴ or 2^-1 - 2^-4."""
    typed = _plain(text)
    if typed != "0" and (not typed or _TERM.sub("", typed)):
        raise InputError(f"'{typed}' cannot be read; type terms such as +2^-1 -2^-4")
    terms = _TERM.findall(typed)
    return sum(float(f"{sign}{base or 1}") * 2.0 ** int(exponent) for sign, base, exponent in terms) + 0.0
