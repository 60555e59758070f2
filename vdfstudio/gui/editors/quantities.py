"""Numbers as people type them: `0,25`, `1e-3`, `6.5 kHz`, `1/3`, `4.8k to 9.6k`."""

from __future__ import annotations

import re
from typing import Any

from vdfstudio.core.errors import InputError
from vdfstudio.core.table import FREQUENCY
from vdfstudio.core.units import decibel_text, decibels
from vdfstudio.files.text import parse_number as parse_plain_number
from vdfstudio.files.text import plain_signs

HERTZ = "Hz"
PASSBAND_RIPPLE, STOPBAND_RIPPLE = "passband ripple", "stopband ripple"

_PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9}
_QUANTITY = re.compile(r"(.*?)\s*([^\d\s.,+/-]*)", re.DOTALL)
_SEPARATOR = re.compile(r"\s*(?:;|→|…|\.\.+|\bto\b|,\s)\s*|(?<![/\s])\s+(?=[-+.\d])")


def parse_number(text: str, unit: str = "") -> float:
    """One number. `unit` is the field's: `FREQUENCY` for fractions of Nyquist, `HERTZ`, or any other."""
    number, suffix = _QUANTITY.fullmatch(plain_signs(text).strip()).groups()  # type: ignore[union-attr]
    value = parse_plain_number(number if number else text)
    try:
        return _in_unit(value, suffix, unit)
    except OverflowError:
        raise InputError(f"'{text.strip()}' is too large; type a smaller number") from None


def parse_numbers(text: str, unit: str = "") -> list[float]:
    """A list, separated by 'to', semicolons, spaces, or commas that cannot be decimal commas."""
    typed = plain_signs(text).strip().strip("[]()")
    parts = [part for part in _SEPARATOR.split(typed) if part]
    if len(parts) == 1 and ("." in typed or typed.count(",") > 1):
        parts = typed.split(",")
    if any(re.fullmatch(r"0\d\d(?:\D.*)?", part) for part in parts[1:]):
        raise InputError(f"'{typed}' could be one number or a list; leave out the thousands separator")
    return [parse_number(part, unit) for part in parts or [typed]]


def _in_unit(value: float, suffix: str, unit: str) -> float:
    lowered = suffix.lower()
    if not suffix or lowered == unit.lower():
        return value
    if lowered == "db" and unit == PASSBAND_RIPPLE:
        return 10 ** (abs(value) / 20) - 1
    if lowered == "db" and unit in (STOPBAND_RIPPLE, "×"):
        return 10 ** ((value if unit == "×" else -abs(value)) / 20)
    prefix = suffix[:-2] if lowered.endswith("hz") else suffix
    if unit == FREQUENCY and (not prefix or prefix in _PREFIXES):
        raise InputError("is in Hz, but 1 is Nyquist here; give a sample rate first")
    if unit == HERTZ and prefix in _PREFIXES:
        return float(f"{value * _PREFIXES[prefix]:.15g}")
    raise InputError(f"'{suffix}' is not a unit of this field; leave it out")


def ripple_in_decibels(value: float, unit: str) -> str:
    if unit == PASSBAND_RIPPLE:
        return f"±{decibels(1 + value):.2g} dB"
    return decibel_text(value)


def number_text(value: Any, unit: str = "") -> str:
    if not isinstance(value, int | float):
        return str(value)
    if unit == HERTZ:
        for prefix in "GMk":
            if abs(value) >= _PREFIXES[prefix]:
                return f"{value / _PREFIXES[prefix]:.10g}{prefix}"
    return f"{value:.10g}"


def value_text(value: Any, unit: str = "", is_range: bool = True) -> str:
    """The inverse of parsing. Text that did not parse is kept as it was typed."""
    if value is None:
        return ""
    if isinstance(value, list | tuple):
        separator = " to " if is_range and len(value) == 2 else "; "
        return separator.join(number_text(item, unit) for item in value)
    return number_text(value, unit)
