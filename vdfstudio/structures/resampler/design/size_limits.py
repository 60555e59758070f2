"""The size that a spec needs, estimated; the largest that is designed; and which are quick."""

from __future__ import annotations

import math

from vdfstudio.core.errors import InputError
from vdfstudio.core.units import decibels
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.structures.resampler.spec import (
    MAX_DESIGNED_COEFFICIENTS,
    MAX_DESIGNED_TAPS,
    ResamplerSpec,
)

QUICK_COEFFICIENTS = 450  # are sized and designed in about a second


def estimated_taps(spec: ResamplerSpec) -> int:
    """Kaiser's estimate for an equiripple filter: N = (−20·log₁₀√(δp·δs) − 13) / (14.6·Δf) + 1."""
    (passband, stopband), (deviation, leak) = spec.edges, spec.deviations
    return max(math.ceil((-decibels(deviation * leak) / 2 - 13) / (14.6 * (stopband - passband))) + 1, 2)


def fewest_subfilters(spec: ResamplerSpec) -> int:
    """With fewer, no number of taps will do.

    At the passband's edge f, the pieces must follow e^(−jπfu) to within the leak. A polynomial with L
    coefficients misses it by an RMS error of at least its Chebyshev term of degree L, √2·J_L(πf).
    """
    deviation, leak = spec.deviations
    counts = range(1, MAX_SUBFILTERS + 1)
    return next((count for count in counts if (1 - deviation) * least_leak(spec, count) <= leak), counts[-1])


def least_leak(spec: ResamplerSpec, subfilters: int) -> float:
    half = math.pi * spec.edges[0] / 2
    # The first two terms of the Bessel function's series, which alternates, so that they stay below it.
    return math.sqrt(2) * half**subfilters / math.factorial(subfilters) * (1 - half**2 / (subfilters + 1))


def max_taps(subfilters: int) -> int:
    return min(MAX_DESIGNED_TAPS, MAX_DESIGNED_COEFFICIENTS // subfilters)


def check_size(spec: ResamplerSpec) -> None:
    """Refuse a size that is too large to design, whether it is given or would be needed."""
    taps, subfilters = spec.taps or estimated_taps(spec), spec.subfilters or fewest_subfilters(spec)
    if taps <= max_taps(subfilters):
        return
    limit = f"a design has up to {MAX_DESIGNED_TAPS} taps and {MAX_DESIGNED_COEFFICIENTS} coefficients"
    if spec.taps:
        raise InputError(f"is {taps}, with {subfilters} subfilters, but {limit}; lower either", "taps")
    raise InputError(
        f"is so near the stopband that it takes about {taps} taps × {subfilters} subfilters, but {limit}; "
        "lower it, raise stopband_edge, or ease ripple_db or attenuation_db",
        "passband_edge",
    )


def is_quick(spec: ResamplerSpec) -> bool:
    taps, subfilters = spec.taps or estimated_taps(spec), spec.subfilters or fewest_subfilters(spec)
    return not spec.prune and taps * subfilters <= QUICK_COEFFICIENTS
