"""A discrete coefficient written as a decimal, an integer, a hex word or a sum of terms."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Literal

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import superscript
from vdfstudio.fixedpoint.formats import WordFormat, as_signed, exact_code
from vdfstudio.fixedpoint.terms import Term, split_terms

Form = Literal["decimal", "integer", "hex", "spt"]

_PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−–×·", "-0123456789--**")
_SUPERSCRIPT_RUN = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TERM = re.compile(r"([-+]|^)(?:(\d{1,3}(?:\.\d+)?)\*)?2\^\(?([-+]?\d{1,2})\)?")


def coefficient_text(value: float, form: Form, words: WordFormat, rules: DiscreteSpec) -> str:
    """The exact value in one form. `words` give the integer and hex forms, and `rules` the terms."""
    if form == "decimal":
        return format(Decimal(value + 0.0), "f")
    if form == "spt":
        return " ".join(map(_term_text, split_terms(value, rules))) or "0"
    code = exact_code(value, words.fraction_bits)
    return f"0x{words.text(code, 'hex')}" if form == "hex" else str(code)


def parse_coefficient(text: str, form: Form, words: WordFormat) -> float:
    """The inverse of `coefficient_text`, for every form but decimal."""
    if form == "spt":
        return sum_of_terms(text)
    try:
        code = int(_plain(text)[:40], 16 if form == "hex" else 10)
    except ValueError:
        example = "a hex word, such as 0x1F" if form == "hex" else "a whole number, such as -12"
        raise InputError(f"'{text}' cannot be read; type {example}") from None
    if form == "hex" and code >= 2**words.bits:
        raise InputError(f"'{text}' is wider than the {words.bits}-bit words; type fewer digits")
    return words.step * (as_signed(code, words.bits) if form == "hex" and code > 0 else code)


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
