"""The linear conditions that `exact_impulse` and `exact_dc_gain` put on the coefficients.

Wherever the delay is a whole number k, h[n] = gain at n = k and 0 elsewhere. At every δ, Σₙ h[n] = gain.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial, chebyshev, polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import LawValue, law_at, law_polynomial, law_range, lowest_point, segment_law
from vdfstudio.structures.farrow.spec import EDGE_TOLERANCE, FarrowSpec

WHOLE = 1e-9  # samples: a delay this near a whole number is one


@dataclass(frozen=True)
class Conditions:
    """At each of `positions`, `probes @ taps` must equal that position's row of `values`."""

    positions: Array
    probes: Array
    values: Array


def conditions(spec: FarrowSpec, taps: int, subfilters: int, segment: int = 0) -> list[Conditions]:
    """What the spec asks to be exact, at positions along one segment.

    Raises `InputError` where this size or these bands rule it out.
    """
    wanted = [_impulses(spec, taps, subfilters, segment)] if spec.exact_impulse else []
    wanted += [_dc_gain(spec, taps, subfilters, segment)] if spec.exact_dc_gain else []
    return [condition for condition in wanted if len(condition.positions)]


def exactness_rows(spec: FarrowSpec, taps: int, subfilters: int, segment: int = 0) -> tuple[Array, Array]:
    """One segment's conditions as rows @ coefficients.ravel() = values. Rows may repeat, or be none."""
    rows: list[Array] = [np.zeros((0, taps * subfilters))]
    values = [np.zeros(0)]
    for condition in conditions(spec, taps, subfilters, segment):
        powers = polynomial.polyvander(spec.variable_at(condition.positions), subfilters - 1)
        rows.append(np.kron(powers, condition.probes))
        values.append(condition.values.ravel())
    return np.concatenate(rows), np.concatenate(values)


def check_gain_limit(spec: FarrowSpec) -> None:
    """Refuse a gain limit that leaves no room above a gain that must be exact."""
    if spec.gain_limit is None:
        return
    exact = [_dc_gain_law(spec)] if spec.exact_dc_gain else []
    exact += [band.gain for band in spec.band if spec.exact_impulse and isinstance(band.gain, float)][:1]
    gain = max((abs(end) for law in exact for end in law_range(law)), default=0.0)
    if spec.gain_limit < gain * (1 + 1e-6):
        raise InputError(f"must be above {gain:g}, the gain that is asked to be exact; raise it", "gain_limit")


def whole_delays(spec: FarrowSpec, taps: int, subfilters: int, segment: int = 0) -> Array:
    """The positions at which the delay is whole; where it always is, enough of them to fix a polynomial."""
    delay = Polynomial(segment_law(spec.offset_law(taps), segment, spec.segments)) + (taps - 1) / 2
    delay = delay.trim(WHOLE / 1000)
    least, most = lowest_point(delay)[0], -lowest_point(-delay)[0]
    first, last = math.ceil(least - WHOLE), math.floor(most + WHOLE)
    if first <= last and (first < 0 or last >= taps):
        raise InputError(
            f"cannot hold at a delay of {first if first < 0 else last}, outside the {taps} taps; "
            "add taps or change the delay",
            "exact_impulse",
        )
    if most - least <= WHOLE:
        return _everywhere(subfilters + 1) if first <= last else np.zeros(0)
    found = [
        root
        for whole in range(first, last + 1)
        for root in np.clip((delay - whole).roots().real, -1, 1)
        if abs(delay(root) - whole) <= WHOLE
    ]
    roots = np.sort(found)
    return (roots[np.diff(roots, prepend=-2) > 1e-6] + 1) / 2  # a double root comes out as two


def _everywhere(count: int) -> Array:
    return (chebyshev.chebpts1(count) + 1) / 2


def _impulses(spec: FarrowSpec, taps: int, subfilters: int, segment: int) -> Conditions:
    positions = whole_delays(spec, taps, subfilters, segment)
    in_range = (segment + positions) / spec.segments
    gains = np.array([law_at(band.gain, in_range) for band in spec.band] or [np.ones(len(positions))])
    if not np.allclose(gains, gains[0], rtol=1e-9, atol=0):
        raise InputError(
            "makes the filter a pure delay, which cannot give bands different gains; turn it off",
            "exact_impulse",
        )
    impulses = np.eye(taps)[np.rint(spec.delay_at(in_range, taps)).astype(int)] * gains[0][:, None]
    if not _fits(positions, impulses, subfilters):
        raise InputError(
            f"must hold at {len(positions)} values of δ, which takes as many subfilters; "
            "add subfilters or narrow the range of the delay",
            "exact_impulse",
        )
    return Conditions(positions, np.eye(taps), impulses)


def _dc_gain_law(spec: FarrowSpec) -> LawValue:
    from_zero = [band for band in spec.band if law_range(band.low)[1] <= EDGE_TOLERANCE * spec.nyquist]
    if spec.band and not from_zero:
        raise InputError("needs a band that starts at 0 for every δ; add one or turn it off", "exact_dc_gain")
    return from_zero[0].gain if from_zero else 1.0


def _dc_gain(spec: FarrowSpec, taps: int, subfilters: int, segment: int) -> Conditions:
    gain = _dc_gain_law(spec)
    positions = _everywhere(max(subfilters, len(law_polynomial(gain).coef)))
    values = law_at(gain, (segment + positions) / spec.segments)[:, None]
    if not _fits(positions, values, subfilters):
        raise InputError(
            f"cannot follow the law of the gain with {subfilters} subfilters; add subfilters", "exact_dc_gain"
        )
    return Conditions(positions, np.ones((1, taps)), values)


def _fits(positions: Array, values: Array, subfilters: int) -> bool:
    """Whether polynomials with this many coefficients pass through the values."""
    if len(positions) <= subfilters:
        return True
    basis = chebyshev.chebvander(2 * positions - 1, subfilters - 1)
    misfit = basis @ np.linalg.lstsq(basis, values)[0] - values
    return bool(np.abs(misfit).max() <= 1e-10 * np.abs(values).max())
