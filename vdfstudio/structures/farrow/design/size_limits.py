"""The largest filters that are designed, and which of them are quick. Longer ones can still be measured."""

from __future__ import annotations

import math

from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import law_range
from vdfstudio.structures.farrow.design.estimates import estimated_subfilters, estimated_taps
from vdfstudio.structures.farrow.design.obstacles import worst_obstacle
from vdfstudio.structures.farrow.response.symmetry import centred_signs, is_linear_phase
from vdfstudio.structures.farrow.spec import (
    MAX_DESIGNED_COEFFICIENTS,
    MAX_DESIGNED_TAPS,
    MAX_FIR_TAPS,
    MAX_SUBFILTERS,
    FarrowSpec,
)

LARGEST_SEGMENTS = 2  # of the largest size fit in a few gigabytes
MAX_CVXPY_COEFFICIENTS = 600  # Clarabel treats the dense rows as sparse, and takes minutes past this
# The most unknowns that are solved in about a second, by exchange and by least squares alone.
QUICK_EXCHANGE, QUICK_FIT = 330, 1200
# Past these, finding the peaks takes longer than solving: in δ and ω, and for a fixed filter in ω alone.
QUICK_TAPS, QUICK_FIXED_TAPS = 160, 640
SHORT = 0.8  # of an estimate: a size or a delay that is given under this may not be enough
QUICK_SEARCH = 170  # unknowns of the size that is expected, since a search tries a dozen near it


def max_taps(spec: FarrowSpec, subfilters: int) -> int:
    return min(MAX_FIR_TAPS if subfilters == 1 else MAX_DESIGNED_TAPS, _max_coefficients(spec) // subfilters)


def _max_coefficients(spec: FarrowSpec) -> int:
    uses_solver = spec.criterion != "least-squares" or spec.gain_limit is not None
    most = _max_for_memory(spec)
    return min(most, MAX_CVXPY_COEFFICIENTS) if spec.solver == "cvxpy" and uses_solver else most


def _max_for_memory(spec: FarrowSpec) -> int:
    """In one segment. Each segment holds some square matrices of its unknowns."""
    mirrored = 2 if spec.delay is None and is_linear_phase(spec, 1) else 1
    share = min(mirrored * math.sqrt(LARGEST_SEGMENTS / spec.segments), 1)
    return int(share * MAX_DESIGNED_COEFFICIENTS)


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
    if taps * subfilters > (most := _max_for_memory(spec)):
        remedy = (
            f"with {spec.segments} segments, so lower any of them" if most < MAX_DESIGNED_COEFFICIENTS else ""
        )
        raise InputError(
            f"{taps} taps × {subfilters} subfilters are {taps * subfilters} coefficients; "
            f"the limit is {most}, {remedy or 'so lower either'}",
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
    longest = QUICK_TAPS if spec.subfilters > 1 else QUICK_FIXED_TAPS
    work = _work(spec, spec.taps, spec.subfilters)
    return work <= (QUICK_FIT if only_fits else QUICK_EXCHANGE) and spec.taps <= longest


def _work(spec: FarrowSpec, taps: int, subfilters: int) -> float:
    """The unknowns of a plain design that takes as long. Time grows about as their square, at these sizes."""
    unknowns = taps * subfilters / (2 if centred_signs(spec, taps, subfilters).any() else 1)
    points = spec.segments * (2 if spec.has_delay_tolerance else 1)
    return unknowns * math.sqrt(points) * (1 if spec.gain_limit is None else 2)  # twice the points, more rounds


def _is_quick_search(spec: FarrowSpec) -> bool:
    """A search that may fail is not, since it grows the filter far past the estimates before it gives up."""
    limit = spec.peak_limit
    if not (spec.band and spec.has_error_limit) or worst_obstacle(spec).error >= limit:
        return False
    needed = estimated_taps(spec, limit)
    taps = spec.taps or max(math.ceil(needed), 1)
    if taps > QUICK_TAPS or taps < SHORT * needed:
        return False
    if spec.delay is not None and law_range(spec.delay)[0] < SHORT * (needed - 1) / 2 - 1:
        return False
    rows = math.ceil(min(estimated_subfilters(spec, taps, limit), MAX_SUBFILTERS))
    longest = max(taps, math.ceil(2 * law_range(spec.delay or 0.0)[1]))
    return (spec.subfilters or rows) >= SHORT * rows and _work(
        spec, longest, spec.subfilters or rows
    ) <= QUICK_SEARCH
