"""From a Farrow spec to its full-precision filter."""

from __future__ import annotations

import math

from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.units import decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.solvers import Solver
from vdfstudio.structures.farrow.design.criteria import SizedDesign, SizedProblem
from vdfstudio.structures.farrow.design.exactness import check_gain_limit, whole_delays
from vdfstudio.structures.farrow.design.lagrange import exact_subfilters, lagrange_series
from vdfstudio.structures.farrow.design.obstacles import worst_obstacle
from vdfstudio.structures.farrow.design.powers import stored_filter
from vdfstudio.structures.farrow.design.size_limits import check_size, unknowns
from vdfstudio.structures.farrow.design.sizing import SizeSearch
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.region import band_strips, whole_strip
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.spec import FarrowSpec

SEARCH_SHARE = 0.75  # of the progress bar, where the size is chosen first
NEARLY_DB = 0.25  # over an error that no size can beat: where the nearest miss is aimed
MAX_FOR_A_MISS = 700  # unknowns, which the exchange method solves in some seconds
FAR_BELOW = 0.97  # a bound more than a quarter of a decibel under the peak needs explaining
ROUNDING_LOSS = 1.01  # storing raw powers may raise the peak error this much before the user is told

REMEDIES = {
    "minimax": "raise the limit, add taps or subfilters, or leave the size out to have it chosen",
    "least-squares": 'use the criterion "peak-constrained", raise the limit, or add taps or subfilters',
    "lagrange": 'use the criterion "minimax", or raise the limit',
    "search": "raise the limit, or ease the bands, the delay or the other limits",
}
# These do not minimise the peak, so theirs is not the best reachable.
OWN_PEAKS = {"least-squares": "the least-squares peak", "lagrange": "Lagrange's peak"}


def design_farrow(spec: FarrowSpec, progress: Progress) -> Outcome[FarrowFilter]:
    """Raises `UnreachableError`, with the nearest miss, where a limit cannot be met."""
    if not spec.band:
        raise InputError("is missing; add a [[band]] table with low and high", "band")
    check_size(spec)
    outcome = _interpolate(spec, progress) if spec.criterion == "lagrange" else _optimize(spec, progress)
    _check_limits(spec, outcome)
    return outcome


def _interpolate(spec: FarrowSpec, progress: Progress) -> Outcome[FarrowFilter]:
    filter = stored_filter(spec, lagrange_series(spec, progress))
    needed = exact_subfilters(spec, filter.taps)
    if filter.subfilters >= needed:
        return Outcome(filter)
    shortfall = f"Lagrange interpolation over {filter.taps} taps takes {needed} subfilters"
    if spec.exact_impulse:
        raise InputError(f"{shortfall} to be exact; give that many, or fewer taps", "subfilters")
    return Outcome(filter, warnings=(f"{shortfall}; with {filter.subfilters} it is approximated.",))


def _optimize(spec: FarrowSpec, progress: Progress) -> Outcome[FarrowFilter]:
    check_gain_limit(spec)
    solver, sized = Solver(spec.solver), spec
    if spec.taps is None or spec.subfilters is None:
        sized = _with_size(spec, solver, progress.part(0, SEARCH_SHARE))
        progress = progress.part(SEARCH_SHARE, 1)
    progress.update(0, "Fitting least squares")
    result = SizedProblem(sized, sized.taps or 1, sized.subfilters or 1, solver, progress).best(progress)
    filter = stored_filter(spec, result.series)
    details = {} if result.lower_bound is None else {"lower_bound_db": decibels(result.lower_bound)}
    return Outcome(filter, _warnings(spec, filter, result), _notes(spec, solver, result), details)


def _with_size(spec: FarrowSpec, solver: Solver, progress: Progress) -> FarrowSpec:
    """The spec at the cheapest size that meets its limit, or else at a size that shows how near it gets."""
    relaxed = spec
    if (obstacle := worst_obstacle(spec).error) >= spec.peak_limit:
        relaxed = spec.model_copy(update={"peak_limit_db": decibels(obstacle) + NEARLY_DB})
    size, is_enough = SizeSearch(relaxed, solver, progress).run()
    sized = spec.replace(taps=size.length, subfilters=size.rows)
    if is_enough or unknowns(sized) <= MAX_FOR_A_MISS:
        return sized
    return sized.replace(criterion="least-squares")  # nobody should wait minutes for a known failure


def _notes(spec: FarrowSpec, solver: Solver, result: SizedDesign) -> tuple[str, ...]:
    notes = ["The dense solver failed on a step, and cvxpy took it over."] if solver.fell_back else []
    if result.lower_bound is None and spec.criterion == "minimax" and spec.peak_limit_db is None:
        notes.append("The error is as low as double precision can design for; a smaller filter may do.")
    if result.lower_bound is not None and result.converged and result.lower_bound < FAR_BELOW * result.peak:
        notes.append("The lower bound also counts filters with enormous taps, which this design avoids.")
    return tuple(notes)


def _peak(spec: FarrowSpec, filter: FarrowFilter) -> float:
    return Series.of(spec, filter).peak(band_strips(spec, filter.taps, filter.subfilters))


def _loses_precision(spec: FarrowSpec, filter: FarrowFilter, result: SizedDesign) -> bool:
    return spec.variable == "raw" and _peak(spec, filter) > ROUNDING_LOSS * result.peak + 1e-13


def _warnings(spec: FarrowSpec, filter: FarrowFilter, result: SizedDesign) -> tuple[str, ...]:
    warnings = []
    if not result.converged:
        warnings.append("The optimizer stopped before it converged, so a slightly better filter may exist.")
    if _loses_precision(spec, filter, result):
        warnings.append(
            "Powers of the raw variable lose precision on this range of δ: "
            f'variable = "centred" reaches {_text(decibels(result.peak))}.'
        )
    if spec.exact_impulse and not len(whole_delays(spec, filter.taps, filter.subfilters)):
        warnings.append("The delay is never a whole number of samples, so exact_impulse changes nothing.")
    return tuple(warnings)


def _text(level_db: float) -> str:
    return f"{level_db:.2f} dB"


def _check_limits(spec: FarrowSpec, outcome: Outcome[FarrowFilter]) -> None:
    filter = outcome.filter
    if spec.peak_limit_db is not None and (peak := decibels(_peak(spec, filter))) > spec.peak_limit_db:
        chosen = spec.criterion != "lagrange" and not (spec.taps and spec.subfilters)
        remedy = REMEDIES["search" if chosen else spec.criterion.replace("peak-constrained", "minimax")]
        if (obstacle := worst_obstacle(spec)).error >= spec.peak_limit:
            remedy = obstacle.cause
        # Rounded up, so that the value can be typed in as the limit.
        reached = _text(math.ceil(100 * peak) / 100)
        best = "the best found" if chosen else OWN_PEAKS.get(spec.criterion, "the best reachable")
        raise UnreachableError(
            f"peak_limit_db: {spec.peak_limit_db:g} dB cannot be met; {best} is {reached}, "
            f"with {filter.size}; {remedy}",
            outcome,
        )
    if spec.gain_limit is not None and spec.criterion == "lagrange":
        gain = Series.of(spec, filter).peak([whole_strip(filter.taps, filter.subfilters)])
        if gain > spec.gain_limit:
            raise UnreachableError(
                f"gain_limit: {spec.gain_limit:g} cannot be met; the gain reaches {gain:.6g}; "
                f"{REMEDIES['lagrange']}",
                outcome,
            )
