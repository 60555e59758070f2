"""From a Farrow spec to its full-precision filter."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from vdfstudio.core.errors import InputError
from vdfstudio.core.metric import LOWER_BOUND
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.units import amplitude_of, decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.criteria import SizedDesign, SizedProblem
from vdfstudio.polynomial.sizing import smallest_size
from vdfstudio.structures.farrow.band import TOLERANCE_KEYS
from vdfstudio.structures.farrow.design.exactness import check_gain_limit, whole_delays
from vdfstudio.structures.farrow.design.fit import FarrowFit, goal_of
from vdfstudio.structures.farrow.design.lagrange import exact_subfilters, lagrange_series
from vdfstudio.structures.farrow.design.obstacles import worst_obstacle
from vdfstudio.structures.farrow.design.powers import stored_filter
from vdfstudio.structures.farrow.design.pruned import check_pruned_size, prune_farrow
from vdfstudio.structures.farrow.design.segment_offer import segment_offer
from vdfstudio.structures.farrow.design.size_limits import check_size
from vdfstudio.structures.farrow.design.sizing import FarrowSizes
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.metrics import measure_farrow
from vdfstudio.structures.farrow.response.region import band_strips, whole_strip
from vdfstudio.structures.farrow.response.series import Series, highest_peak
from vdfstudio.structures.farrow.spec import FarrowSpec

SEARCH_SHARE = 0.75  # of the progress bar, where the size is chosen first
FULL_SHARE = 0.25  # of it, for the full matrix where that is then pruned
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
    check_pruned_size(spec)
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
    solver = Solver(spec.solver)
    result = _full_matrix(spec, solver, progress.part(0, FULL_SHARE) if spec.prune else progress)
    if spec.prune and result.peak <= spec.peak_limit:
        return prune_farrow(spec, result.filter, solver, progress.part(FULL_SHARE, 1))
    bound = _proven_bound(spec, result)
    details = {} if bound is None else {LOWER_BOUND.key: decibels(bound)}
    return Outcome(result.filter, _warnings(spec, result.filter, result), _notes(spec, solver, result), details)


def _full_matrix(spec: FarrowSpec, solver: Solver, progress: Progress) -> SizedDesign[FarrowFilter]:
    if spec.taps is None or spec.subfilters is None:
        problem = _smallest_problem(spec, solver, progress.part(0, SEARCH_SHARE))
        progress = progress.part(SEARCH_SHARE, 1)
    else:
        progress.update(0, "Fitting least squares")
        problem = SizedProblem(FarrowFit(spec, spec.taps, spec.subfilters, progress), goal_of(spec), solver)
    return problem.best(progress)


def _smallest_problem(spec: FarrowSpec, solver: Solver, progress: Progress) -> SizedProblem[FarrowFilter]:
    """At the cheapest size that meets the limit, or else at a size that shows how near it gets."""
    limit = spec.peak_limit
    if (obstacle := worst_obstacle(spec).error) >= limit:
        limit = obstacle * amplitude_of(NEARLY_DB)
    _, is_enough, problem = smallest_size(FarrowSizes(spec, solver, limit), progress)
    goal = goal_of(spec)
    if not is_enough and problem.fit.unknowns > MAX_FOR_A_MISS:
        goal = replace(goal, criterion="least-squares")  # nobody should wait minutes for a known failure
    return problem if goal == problem.goal else SizedProblem(problem.fit, goal, solver)


def _proven_bound(spec: FarrowSpec, result: SizedDesign[FarrowFilter]) -> float | None:
    """A bound on magnitude and phase apart rests on their tangents, so it holds only near this filter."""
    return None if spec.has_delay_tolerance else result.lower_bound


def _notes(spec: FarrowSpec, solver: Solver, result: SizedDesign[FarrowFilter]) -> tuple[str, ...]:
    notes = ["The dense solver failed on a step, and cvxpy took it over."] if solver.fell_back else []
    if result.lower_bound is None and spec.criterion == "minimax" and not spec.has_error_limit:
        notes.append("The error is as low as double precision can design for; a smaller filter may do.")
    bound = _proven_bound(spec, result)
    if bound is not None and result.converged and bound < FAR_BELOW * result.peak:
        notes.append("The lower bound also counts filters with enormous taps, which this design avoids.")
    edges_move = any(isinstance(edge, tuple) for band in spec.band for edge in (band.low, band.high))
    if (
        spec.subfilters is None
        and edges_move
        and not result.filter.is_tunable
        and result.peak <= spec.peak_limit
    ):
        notes.append(
            "One fixed filter meets the limits over the whole range, and is the cheapest. "
            "Give 2 or more subfilters for one that follows the tuning."
        )
    return tuple(notes)


def _peak(spec: FarrowSpec, filter: FarrowFilter) -> float:
    segments = range(filter.segments)
    return highest_peak(
        [Series.of(spec, filter, segment) for segment in segments],
        [band_strips(spec, filter.taps, filter.subfilters, segment=segment) for segment in segments],
    )


def _loses_precision(spec: FarrowSpec, filter: FarrowFilter, result: SizedDesign[FarrowFilter]) -> bool:
    return spec.variable == "raw" and _peak(spec, filter) > ROUNDING_LOSS * result.peak + 1e-13


def _warnings(spec: FarrowSpec, filter: FarrowFilter, result: SizedDesign[FarrowFilter]) -> tuple[str, ...]:
    warnings = []
    if not result.converged:
        warnings.append("The optimizer stopped before it converged, so a slightly better filter may exist.")
    if _loses_precision(spec, filter, result):
        warnings.append(
            "Powers of the raw variable lose precision on this range of δ: "
            f'variable = "centred" reaches {_text(decibels(result.peak))}.'
        )
    whole = (whole_delays(spec, filter.taps, filter.subfilters, segment) for segment in range(spec.segments))
    if spec.exact_impulse and not any(map(len, whole)):
        warnings.append("The delay is never a whole number of samples, so exact_impulse changes nothing.")
    return tuple(warnings)


def _text(level_db: float) -> str:
    return f"{level_db:.2f} dB"


def _shortfall(spec: FarrowSpec, filter: FarrowFilter, best: str, peak: float) -> str:
    """The limits that are missed, and what `best` reaches. That is rounded so that it can be typed in."""
    if not spec.has_tolerances:
        reached = _text(math.ceil(100 * decibels(peak)) / 100)
        return f"peak_limit_db: {spec.peak_limit_db:g} dB cannot be met; {best} is {reached}"
    metrics, asked, reached_each = measure_farrow(spec, filter), [], []
    for number, band in enumerate(spec.band, 1):
        for metric, limit in band.tolerances().items():
            if not metric.holds(value := metrics[metric.of_band(number).key], limit):
                asked.append(f"band[{number}].{TOLERANCE_KEYS[metric]}: {limit:g} {metric.unit}")
                reached_each.append(f"{_rounded_outward(value, metric.is_minimum):g} {metric.unit}")
    if not asked:
        return f"the tolerances cannot be met; {best} misses them by round-off"
    return f"{' and '.join(asked)} cannot be met; {best} is {' and '.join(reached_each)}"


def _rounded_outward(value: float, is_minimum: bool) -> float:
    """To four digits, on the side that the filter meets."""
    return float(Context(4, ROUND_FLOOR if is_minimum else ROUND_CEILING).create_decimal(value))


def _remedy(spec: FarrowSpec, filter: FarrowFilter, is_size_chosen: bool) -> str:
    if (obstacle := worst_obstacle(spec)).error >= spec.peak_limit:
        return obstacle.cause
    remedy = REMEDIES["search" if is_size_chosen else spec.criterion.replace("peak-constrained", "minimax")]
    remedy = remedy.replace("raise the limit", "ease the tolerances") if spec.has_tolerances else remedy
    offer = segment_offer(spec, filter, spec.peak_limit)
    return remedy if offer is None else f"{remedy}; or set segments = {offer.changes['segments']}"


def _check_limits(spec: FarrowSpec, outcome: Outcome[FarrowFilter]) -> None:
    filter = outcome.filter
    if spec.has_error_limit and (peak := _peak(spec, filter)) > spec.peak_limit:
        chosen = spec.criterion != "lagrange" and not (spec.taps and spec.subfilters)
        best = "the best found" if chosen else OWN_PEAKS.get(spec.criterion, "the best reachable")
        raise UnreachableError(
            f"{_shortfall(spec, filter, best, peak)}, with {filter.size}; {_remedy(spec, filter, chosen)}",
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
