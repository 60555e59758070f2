"""The spec keys that set the size of a polynomial FIR filter."""

from __future__ import annotations

from typing import Any

from vdfstudio.core.table import key

MAX_SUBFILTERS = 16


def taps_key(description: str, most: int, advanced: bool = False) -> Any:
    return key(None, "Taps", description, unit="taps", blank="fewest", advanced=advanced, ge=1, le=most)


def subfilters_key(description: str, advanced: bool = False) -> Any:
    return key(
        None, "Subfilters", description, unit="rows", blank="fewest", advanced=advanced, ge=1, le=MAX_SUBFILTERS
    )


def prune_key(advanced: bool = False) -> Any:
    return key(
        False,
        "Prune",
        "Find the fewest non-zero coefficients that meet the limits. A size that is given is the frame to "
        "work in; one that is left out is chosen for this count.",
        advanced=advanced,
    )
