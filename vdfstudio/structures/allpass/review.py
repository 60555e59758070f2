"""Certifies any all-pass filter again, whether it was designed, quantized, edited or imported."""

from __future__ import annotations

from functools import lru_cache

from vdfstudio.core.errors import InputError
from vdfstudio.core.units import with_minus
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.poles import largest_radius
from vdfstudio.structures.allpass.response.stability import is_certified
from vdfstudio.structures.allpass.spec import AllpassSpec


def instability(spec: AllpassSpec, filter: AllpassFilter) -> str | None:
    """What is wrong, or None where the filter is proved stable for every p of the spec."""
    return _instability(filter, spec.tuning)


def require_stable(filter: AllpassFilter, tuning: tuple[float, float]) -> None:
    """Raise `InputError` unless the filter is proved stable for every p of `tuning`."""
    if problem := _instability(filter, tuning):
        raise InputError(f"the filter is unstable: {problem}; undo the edit, or design or quantize it again")


# The window asks for a design's warnings at every redraw.
@lru_cache(maxsize=16)
def _instability(filter: AllpassFilter, tuning: tuple[float, float]) -> str | None:
    if is_certified(filter, tuning):
        return None
    radius, p = largest_radius(filter, tuning)
    where = with_minus(f"p = {p:.4g}")
    if radius < 1:
        return f"a pole at {where} is too near the unit circle to be proved inside it"
    return f"a pole reaches radius {radius:.5g} at {where}"
