"""Numbers as people type them: `0,25`, `1e-3`, `6.5 kHz`, `1/3`, `4.8k to 9.6k`."""

from __future__ import annotations

import math
import re
from typing import Any

from vdfstudio.core.control import Control
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import FREQUENCY
from vdfstudio.core.tolerances import ripple_db, ripple_deviation
from vdfstudio.core.units import amplitude_of, decibel_text
from vdfstudio.files.text import parse_number as parse_plain_number
from vdfstudio.files.text import plain_signs

HERTZ = "Hz"
PASSBAND_RIPPLE, STOPBAND_RIPPLE = "passband ripple", "stopband ripple"

END_TOLERANCE = 1e-4  # of the range: the ends as the slider prints them still count
SLIDER_DIGITS = 3

_TAKES = {
    HERTZ: "a frequency such as 4800, 4.8k or 4.8 kHz",
    FREQUENCY: "a fraction of Nyquist, such as 0.25",
    PASSBAND_RIPPLE: "a linear deviation such as 0.01, or a peak-to-peak level such as 0.1 dB",
    STOPBAND_RIPPLE: "a linear gain such as 0.001, or an attenuation such as 60 dB",
}
_PREDICATES = {
    "is",
    "has",
    "must",
    "cannot",
    "equals",
    "reaches",
    "falls",
    "puts",
    "needs",
    "takes",
    "starts",
    "ends",
}
_PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9}
_QUANTITY = re.compile(r"(.*?)\s*([^\d\s.,+/-]*)", re.DOTALL)
_SEPARATOR = re.compile(r"\s*(?:;|→|…|\.\.+|\bto\b|,\s)\s*|(?<![/\s])\s+(?=[-+.\d])")


def parse_number(text: str, unit: str = "") -> float:
    """One number. `unit` is the field's: `FREQUENCY` for fractions of Nyquist, `HERTZ`, or any other."""
    number, suffix = _QUANTITY.fullmatch(plain_signs(text).strip()).groups()  # type: ignore[union-attr]
    value = parse_plain_number(number if number else text)
    try:
        converted = _in_unit(value, suffix, unit)
    except OverflowError:
        raise InputError(f"'{text.strip()}' is too large; type a smaller number") from None
    if converted is None:
        raise InputError(f"takes {_TAKES.get(unit) or _plain_number_in(unit)}, not '{text.strip()}'")
    return converted


def parse_named(text: str, name: str, unit: str = "") -> float:
    """One number, for a field outside a form. The error's problem is a clause that starts with `name`."""
    try:
        return parse_number(text, unit)
    except InputError as error:
        raise InputError(named_problem(name, error.problem)) from None


def parse_control(text: str, control: Control) -> float:
    """The position, from 0 to 1, of a value typed in the slider's own unit."""
    position = control.position_of(parse_named(text, control.name, control.unit))
    if not abs(position - 0.5) <= 0.5 + END_TOLERANCE:
        low, high = (number_text(end, control.unit) for end in sorted((control.first, control.last)))
        raise InputError(
            f"{control.name} takes {low} to {high} {control.unit}".strip() + f", not '{text.strip()}'"
        )
    return min(max(position, 0.0), 1.0)


def control_text(control: Control, position: float) -> str:
    """The slider's value, to about a ten-thousandth of its range."""
    digits = SLIDER_DIGITS - math.floor(math.log10(abs(control.last - control.first)))
    return number_text(round(control.value_at(position), digits) + 0.0, control.unit)


def named_problem(name: str, problem: str) -> str:
    """A field's problem with its name in front, as the subject where the problem is a predicate."""
    is_predicate = problem.split()[0] in _PREDICATES
    return f"{name} {problem}" if is_predicate else f"{name}: {problem}"


def _plain_number_in(unit: str) -> str:
    return f"a plain number, in {unit}" if unit not in ("", "×") else "a plain number"


def parse_numbers(text: str, unit: str = "") -> list[float]:
    """A list, separated by 'to', semicolons, spaces, or commas that cannot be decimal commas."""
    typed = plain_signs(text).strip().strip("[]()")
    parts = [part for part in _SEPARATOR.split(typed) if part]
    if len(parts) == 1 and ("." in typed or typed.count(",") > 1):
        parts = typed.split(",")
    if any(re.fullmatch(r"0\d\d(?:\D.*)?", part) for part in parts[1:]):
        raise InputError(f"'{typed}' could be one number or a list; leave out the thousands separator")
    return [parse_number(part, unit) for part in parts or [typed]]


def _in_unit(value: float, suffix: str, unit: str) -> float | None:
    lowered = suffix.lower()
    if not suffix or lowered in (unit.lower(), unit.lower().partition(" ")[0]):
        return value
    if lowered == "db" and unit == PASSBAND_RIPPLE:
        return ripple_deviation(abs(value))
    if lowered == "db" and unit in (STOPBAND_RIPPLE, "×"):
        return amplitude_of(value if unit == "×" else -abs(value))
    prefix = suffix[:-2] if lowered.endswith("hz") else suffix
    if unit == FREQUENCY and (not prefix or prefix in _PREFIXES):
        raise InputError("is in Hz, but 1 is Nyquist here; give a sample rate first")
    if unit == HERTZ and prefix in _PREFIXES:
        return float(f"{value * _PREFIXES[prefix]:.15g}")
    return None


def ripple_in_decibels(value: float, unit: str) -> str:
    if unit == PASSBAND_RIPPLE:
        return f"{ripple_db(value):.3g} dB p-p" if value < 1 else "linear"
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
