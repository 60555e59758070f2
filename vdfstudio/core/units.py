"""Decibels, and numbers as people read them."""

from __future__ import annotations

from typing import overload

import numpy as np

from vdfstudio.core.arrays import Array

# Below the round-off of double precision, so that it changes only an exact zero.
FLOOR_DB = -400.0
HERTZ_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))


@overload
def decibels(amplitude: float, floor_db: float = FLOOR_DB) -> float: ...
@overload
def decibels(amplitude: Array, floor_db: float = FLOOR_DB) -> Array: ...
def decibels(amplitude: float | Array, floor_db: float = FLOOR_DB) -> float | Array:
    """20 log₁₀ |amplitude|, and never below the floor."""
    level = 20 * np.log10(np.maximum(np.abs(amplitude), 10 ** (floor_db / 20)))
    return level if np.ndim(level) else float(level)


def amplitude_of(level_db: float) -> float:
    """The inverse of `decibels`."""
    return float(10 ** (level_db / 20))


def counted(number: int, noun: str) -> str:
    """Such as "1 tap" or "3 taps"."""
    return f"{number} {noun}{'s' * (number != 1)}"


def with_minus(text: str) -> str:
    """The text with a true minus sign for each hyphen."""
    return text.replace("-", "−")


def decibel_text(amplitude: float, digits: int = 1) -> str:
    """An amplitude as a level, such as "−60.0 dB"."""
    return with_minus(f"{round(decibels(amplitude), digits) + 0.0:.{digits}f} dB")


def hertz_text(frequency: float) -> str:
    """A frequency with its prefix, such as "49.152 MHz"."""
    scale, prefix = next((pair for pair in HERTZ_PREFIXES if frequency >= pair[0]), (1.0, ""))
    return f"{frequency / scale:.10g} {prefix}Hz"
