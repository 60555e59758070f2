"""Which mirror symmetry a spec's optimal filter has."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.laws import LawValue
from vdfstudio.structures.farrow.spec import FarrowSpec

TOLERANCE = 1e-12  # laws that were typed as decimals are symmetric only to rounding


def _is_even(law: LawValue) -> bool:
    points = np.atleast_1d(law)
    return bool(np.abs(points - points[::-1]).max() <= TOLERANCE * np.abs(points).max())


def is_linear_phase(spec: FarrowSpec, taps: int) -> bool:
    """Whether the delay is (taps − 1)/2 throughout, so that every row is symmetric."""
    return spec.symmetry and bool(np.abs(spec.offset_law(taps)).max() <= TOLERANCE * taps)


def is_alternating(spec: FarrowSpec, taps: int) -> bool:
    """Whether reversing the tuning reverses the taps: the delay offset is odd in u and the bands even.

    Segments would mirror each other, which leaves no row mirrored, so they make no use of it.
    """
    laws = (law for band in spec.band for law in (band.low, band.high, band.gain, band.weight))
    is_odd = np.abs(spec.offset_law(taps)[::2]).max() <= TOLERANCE * taps
    return spec.symmetry and spec.segments == 1 and bool(is_odd) and all(map(_is_even, laws))


def centred_signs(spec: FarrowSpec, taps: int, subfilters: int) -> Array:
    """For each power of the centred variable: 1 if its row is symmetric, −1 if antisymmetric, else 0."""
    if is_linear_phase(spec, taps):
        return np.ones(subfilters, int)
    return (-1) ** np.arange(subfilters) if is_alternating(spec, taps) else np.zeros(subfilters, int)


def row_signs(spec: FarrowSpec, taps: int, subfilters: int) -> Array:
    """The same for the stored rows. Alternating signs survive in a raw variable only if 0 is mid-range."""
    low, high = spec.tuning
    signs = centred_signs(spec, taps, subfilters)
    shifted = spec.variable == "raw" and abs(low + high) > TOLERANCE * (high - low)
    return 0 * signs if shifted and (signs < 0).any() else signs
