"""Multiplication by a real gain, to no more digits than the output can show.

The gain is expanded greedily in signed powers of two: g = Σₖ ±2^eₖ + r, each term
being the power nearest to what is left. The expansion stops once |r| · max |x| is within the allowed error.
"""

from __future__ import annotations

import math

from vdfstudio.hardware.builder import NetlistBuilder, Wire
from vdfstudio.hardware.parallel.matrix import adder_tree, times
from vdfstudio.hardware.parallel.truncation import truncate

GAIN_SHARES = 2  # of the error budget: one for the digits left out, one for the truncated terms


def apply_gain(
    builder: NetlistBuilder, wire: Wire | None, gain: float, allowed: float, multiply: bool
) -> tuple[Wire | None, float]:
    """The product and a bound on its error, which is at most `GAIN_SHARES` times `allowed`."""
    if wire is None or gain == 1:
        return wire, 0.0
    peak = max(map(abs, builder.range_of(wire)))
    digits, rest = _leading_digits(gain, allowed / peak if peak else math.inf)
    if multiply and digits:
        lowest = min(exponent for _, exponent in digits)
        constant = sum(sign << (exponent - lowest) for sign, exponent in digits)
        product = times(builder, wire.scaled(1, lowest), constant, "with_gain")
        shortened, error = truncate(builder, product, allowed)
        return shortened, abs(rest) * peak + error
    terms = [
        truncate(builder, wire.scaled(*digit), allowed / len(digits), f"gain_term{number}")
        for number, digit in enumerate(digits, 1)
    ]
    total = adder_tree(builder, [term for term, _ in terms if term], "with_gain")
    return total, abs(rest) * peak + sum(error for _, error in terms)


def _leading_digits(value: float, tolerance: float) -> tuple[list[tuple[int, int]], float]:
    """The signs and exponents of the nearest powers of two in turn, and what is left of the value."""
    digits = []
    while abs(value) > tolerance:
        mantissa, exponent = math.frexp(value)
        sign, exponent = (1 if value > 0 else -1), exponent - (abs(mantissa) <= 0.75)
        digits.append((sign, exponent))
        value -= math.ldexp(sign, exponent)
    return digits, value
