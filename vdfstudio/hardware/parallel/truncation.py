"""Drops as many low bits as an allowed error permits.

Two's complement truncation from steps of 2ᵃ to steps of 2ᵇ lowers a value by 0 to 2ᵇ − 2ᵃ (Oppenheim and
Weinstein, 1972), so b = ⌊log₂ allowed⌋ keeps the error within what is allowed.
"""

from __future__ import annotations

import math

from vdfstudio.hardware.builder import NetlistBuilder, Wire


def exponent_within(allowed: float) -> int:
    """The exponent of the largest power of two that is at most `allowed`."""
    return math.frexp(allowed)[1] - 1


def truncate(
    builder: NetlistBuilder, wire: Wire | None, allowed: float, name: str | None = None
) -> tuple[Wire | None, float]:
    """The shortened wire and a bound on its error. A value that is always below `allowed` goes entirely."""
    if wire is None or allowed == 0:
        return wire, 0.0
    if (peak := max(map(abs, builder.range_of(wire)))) <= allowed:
        return None, peak
    exponent = exponent_within(allowed)
    if exponent <= wire.exponent:
        return wire, 0.0
    shortened = builder.align(wire, exponent, name or f"{builder.nodes[wire.node].name}_cut")
    return shortened, math.ldexp(1.0, exponent) - math.ldexp(1.0, wire.exponent)
