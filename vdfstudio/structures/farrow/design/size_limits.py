"""The largest filters that are designed, and which of them are quick. Longer ones can still be measured."""

from __future__ import annotations

from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import law_range
from vdfstudio.structures.farrow.response.symmetry import centred_signs
from vdfstudio.structures.farrow.spec import (
    MAX_DESIGNED_COEFFICIENTS,
    MAX_DESIGNED_TAPS,
    MAX_FIR_TAPS,
    MAX_SUBFILTERS,
    FarrowSpec,
)

MAX_CVXPY_COEFFICIENTS = 600  # Clarabel treats the dense rows as sparse, and takes minutes past this
# The most unknowns that are solved in about a second, by exchange and by least squares alone.
QUICK_EXCHANGE, QUICK_FIT = 330, 1200
QUICK_TAPS = 160  # past this, finding the peaks takes longer than solving
# A search designs some dozens of sizes; these keep them small.
QUICK_SEARCH_DB, QUICK_SEARCH_TAPS = -90.0, 40


def max_taps(spec: FarrowSpec, subfilters: int) -> int:
    return min(MAX_FIR_TAPS if subfilters == 1 else MAX_DESIGNED_TAPS, _max_coefficients(spec) // subfilters)


def _max_coefficients(spec: FarrowSpec) -> int:
    uses_solver = spec.criterion != "least-squares" or spec.gain_limit is not None
    return MAX_CVXPY_COEFFICIENTS if spec.solver == "cvxpy" and uses_solver else MAX_DESIGNED_COEFFICIENTS


def check_size(spec: FarrowSpec) -> None:
    """Refuse a size that is too large to design, or that is left out with nothing to choose it by."""
    if spec.criterion == "lagrange" and (spec.taps or spec.subfilters):
        _check_lagrange(spec)
    elif not spec.has_error_limit and not (spec.taps and spec.subfilters):
        raise InputError(
            "is missing; give it, or give peak_limit_db or tolerances to get the smallest filter for them",
            "subfilters" if spec.taps else "taps",
        )
    if spec.segments > 1 and spec.subfilters == 1:
        raise InputError("is 1, so segments that join would all be alike; give 2 or more", "subfilters")
    taps, subfilters = spec.taps or 1, spec.subfilters or min(spec.segments, 2)
    if taps > (MAX_FIR_TAPS if subfilters == 1 else MAX_DESIGNED_TAPS):
        raise InputError(
            f"is {taps}; the limit for a design is {MAX_DESIGNED_TAPS}, or {MAX_FIR_TAPS} with one subfilter, "
            "so lower it "
            '(structure "frm" makes very sharp fixed filters)',
            "taps",
        )
    if taps * subfilters > MAX_DESIGNED_COEFFICIENTS:
        raise InputError(
            f"{taps} taps × {subfilters} subfilters are {taps * subfilters} coefficients; "
            f"the limit is {MAX_DESIGNED_COEFFICIENTS}, so lower either",
            "taps",
        )
    if taps * subfilters > _max_coefficients(spec):
        raise InputError(
            f'cvxpy takes up to {MAX_CVXPY_COEFFICIENTS} coefficients, not {taps * subfilters}; use "auto"',
            "solver",
        )


def _check_lagrange(spec: FarrowSpec) -> None:
    if spec.taps and not spec.subfilters and spec.taps > MAX_SUBFILTERS:
        raise InputError(
            f"is {spec.taps}, but Lagrange interpolation has a subfilter for each tap and the limit is "
            f"{MAX_SUBFILTERS}; lower it, or give subfilters",
            "taps",
        )


def is_quick(spec: FarrowSpec) -> bool:
    if spec.criterion == "lagrange":
        return True
    if spec.prune:
        return False
    only_fits = spec.criterion == "least-squares" and spec.gain_limit is None
    if spec.solver == "cvxpy" and not only_fits:
        return False
    if spec.taps is None or spec.subfilters is None:
        return _is_quick_search(spec)
    work = unknowns(spec) * (1 if spec.gain_limit is None else 2)  # twice the points, and more rounds
    return work <= (QUICK_FIT if only_fits else QUICK_EXCHANGE) and spec.taps <= QUICK_TAPS


def unknowns(spec: FarrowSpec) -> int:
    """About how many coefficients are free, in a spec with a size."""
    taps, subfilters = spec.taps or 1, spec.subfilters or 1
    return taps * subfilters // (2 if centred_signs(spec, taps, subfilters).any() else 1)


def _is_quick_search(spec: FarrowSpec) -> bool:
    """Judged by Kaiser's estimate of the length, for a delay over one band: the only search that is cheap."""
    if len(spec.band) != 1 or spec.gain_limit is not None or (spec.peak_limit_db or 0.0) < QUICK_SEARCH_DB:
        return False
    transition = 2 * (1 - law_range(spec.band[0].high)[1] / spec.nyquist)
    needed = (-(spec.peak_limit_db or 0.0) - 8) / (7.18 * max(transition, 1e-9))
    return (spec.taps or needed) <= QUICK_SEARCH_TAPS
