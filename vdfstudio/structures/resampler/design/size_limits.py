"""The size that a spec needs, estimated; the largest that is designed; and which are quick."""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.core.units import decibels
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.structures.resampler.spec import (
    MAX_DESIGNED_COEFFICIENTS,
    MAX_DESIGNED_TAPS,
    ResamplerSpec,
)

QUICK_COEFFICIENTS = 500  # are sized and designed in about a second


def estimated_taps(spec: ResamplerSpec, limit: float = 1.0) -> int:
    """Kaiser's estimate, for `limit` times the spec's errors: N = (−10·log₁₀(δp·δs) − 13)/(14.6·Δf) + 1."""
    (passband, stopband), (deviation, leak) = spec.edges, spec.deviations
    level_db = decibels(limit * math.sqrt(deviation * leak))
    return max(math.ceil((-level_db - 13) / (14.6 * (stopband - passband))) + 1, 2)


def degree_bound(spec: ResamplerSpec, subfilters: int) -> float:
    """An error, relative to the limits, that this many subfilters cannot beat with any number of taps.

    At the passband's edge f, a polynomial in u must follow K(f)·e^(−jπfu) to within the leak. The alternating
    mean over the extrema of T_L is zero for every polynomial of lower degree, so that of the exponential,
    about 2·J_L(πf), is left as error (de la Vallée Poussin's bound).
    """
    (deviation, leak), steps = spec.deviations, np.arange(subfilters + 1)
    terms = (-1) ** steps * np.exp(-1j * np.pi * spec.edges[0] * np.cos(np.pi * steps / subfilters))
    missed = abs(terms.sum() - (terms[0] + terms[-1]) / 2) / subfilters
    return float(missed / (leak + missed * deviation))  # K(f) may sink by the passband's error


def fewest_subfilters(spec: ResamplerSpec) -> int:
    return next((count for count in range(1, MAX_SUBFILTERS) if degree_bound(spec, count) < 1), MAX_SUBFILTERS)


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
