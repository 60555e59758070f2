"""From an all-pass spec to a filter that is certified over its whole range of p."""

from __future__ import annotations

import math
from dataclasses import replace

from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.units import with_minus
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.bisection import Size
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.design.lee_2008 import design_lee_2008
from vdfstudio.structures.allpass.design.linearised import starting_design
from vdfstudio.structures.allpass.design.nonlinear import can_meet, optimum
from vdfstudio.structures.allpass.design.shifting import better_range
from vdfstudio.structures.allpass.design.sizing import smallest_size
from vdfstudio.structures.allpass.design.sqp import DampedSqp
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import missed_limits
from vdfstudio.structures.allpass.response.metric_keys import METRICS, RADIUS, phrase
from vdfstudio.structures.allpass.spec import LIMIT_KEYS, PAPER_CRITERIA, AllpassSpec

REGULARISED_NOTE = (
    "Regularised: at this order and bandwidth the linearised solution has poles past the radius limit, so "
    "the design holds them inside it. A lower order may do nearly as well."
)
# Within a radius r the tap n is of the size rⁿ. Taps that would be smaller than this are left at zero.
MIN_TAP = 1e-20
NEAR_BEST = 1.05
# Rounds times coefficients spent on the best value of a spec that no size meets.
HOPELESS_WORK = 3000


def design_allpass(spec: AllpassSpec, progress: Progress) -> Outcome[AllpassFilter]:
    if spec.order is None or spec.degree is None:
        outcome = _design_smallest(spec, progress.part(0, 0.9))
    else:
        outcome = _design_at(spec, Size(spec.order, spec.degree), progress.part(0, 0.9))
    progress.update(0.9, "Trying a lower range of p", partial=outcome)
    outcome = replace(outcome, notes=outcome.notes + _shift_notes(spec, outcome.filter, progress.muted()))
    if missed := missed_limits(spec, outcome.filter):
        best = f"the best found, at {outcome.filter.size}, has {missed}"
        raise UnreachableError(f"the limits cannot be met: {best}; {_remedy(spec)}", outcome)
    return outcome


def _design_at(
    spec: AllpassSpec, size: Size, progress: Progress, start: Outcome[AllpassFilter] | None = None
) -> Outcome[AllpassFilter]:
    """The design of one size, or its nearest miss. `start` is a filter of that size to go on from."""

    def padded(outcome: Outcome[AllpassFilter]) -> Outcome[AllpassFilter]:
        return replace(outcome, filter=outcome.filter.padded(*size))

    start = start or _first_design(spec, size, progress)
    if spec.criterion in PAPER_CRITERIA:
        return padded(start)
    view = progress.mapped(lambda event: replace(event, partial=event.partial and padded(event.partial)))
    return padded(replace(start, filter=optimum(AllpassGoal.of(spec), start.filter, view)))


def _first_design(spec: AllpassSpec, size: Size, progress: Progress) -> Outcome[AllpassFilter]:
    """The linearised design: the result itself for the paper's methods, and the start for the others."""
    goal = AllpassGoal.of(spec)
    order = min(size.length, math.ceil(math.log(MIN_TAP) / math.log(goal.radius)))
    basis = Basis.over(goal.region, order, size.rows, goal.radius)
    details = {}
    if spec.criterion in PAPER_CRITERIA:
        solution, details["phase_penalty"] = design_lee_2008(spec, basis, progress)
    else:
        solution = starting_design(basis, goal.region, goal.radius, progress)
    return Outcome(solution.filter, notes=(REGULARISED_NOTE,) * solution.regularised, details=details)


def _design_smallest(spec: AllpassSpec, progress: Progress) -> Outcome[AllpassFilter]:
    limits = spec.error_limits
    if not limits:
        raise InputError(
            f"is missing; give it, or set {LIMIT_KEYS} to get the lowest that meets the limit",
            "order" if spec.order is None else "degree",
        )
    trials: dict[Size, Outcome[AllpassFilter]] = {}
    ratios: dict[Size, float] = {}

    def suffices(size: Size) -> bool:
        if size not in trials:
            progress.update(
                0.8 * len(trials) / (len(trials) + 6), f"Trying order {size.length}, degree {size.rows}"
            )
            first = _first_design(spec, size, progress.muted())
            rounds = 0 if spec.criterion in PAPER_CRITERIA else None
            filter, ratios[size] = can_meet(
                AllpassGoal.of(spec).meeting(limits), first.filter, progress.muted(), rounds
            )
            trials[size] = replace(first, filter=filter)
        return ratios[size] <= 1

    size = smallest_size(suffices, spec.order, spec.degree)
    if size is None:
        size = _most_promising(ratios)
        nearest = trials[size].filter
        if spec.criterion not in PAPER_CRITERIA:
            rounds = max(HOPELESS_WORK // (size.length * size.rows), 1)
            nearest = DampedSqp(AllpassGoal.of(spec).meeting(limits), nearest, progress).after(rounds)
        return replace(trials[size], filter=nearest.padded(*size))
    outcome = _design_at(spec, size, progress.part(0.8, 1), trials[size])
    note = f"The fewest coefficients found to meet the limits: {outcome.filter.size}."
    return replace(outcome, notes=(note, *outcome.notes))


def _most_promising(ratios: dict[Size, float]) -> Size:
    """Where no size suffices: the highest order, at the lowest degree that comes near its best."""
    order = max(size.length for size in ratios)
    rivals = {size: ratio for size, ratio in ratios.items() if size.length == order}
    return min(size for size, ratio in rivals.items() if ratio <= NEAR_BEST * min(rivals.values()))


def _remedy(spec: AllpassSpec) -> str:
    remedies = ["raise the limit", "narrow the bandwidth or the range of p"]
    if given := [name for name in ("order", "degree") if getattr(spec, name) is not None]:
        remedies.append(f"raise the {' or the '.join(given)}")
    if spec.criterion in PAPER_CRITERIA:
        remedies.append('choose "minimax" or "least-squares", which impose the limits exactly')
    return f"{', '.join(remedies[:-1])}, or {remedies[-1]}"


def _shift_notes(spec: AllpassSpec, filter: AllpassFilter, progress: Progress) -> tuple[str, ...]:
    shift = better_range(AllpassGoal.of(spec), filter, progress)
    if shift is None:
        return ()
    low, high = (with_minus(f"{end:.6g}") for end in shift.tuning)
    return (
        f"With p from {low} to {high}, the same width moved down, this size reaches "
        f"{phrase(shift.metric, shift.shifted)}, {shift.present / shift.shifted:.1f} times less, at "
        f"{phrase(RADIUS, shift.radius)} instead of {METRICS[RADIUS].text(shift.present_radius)}.",
    )
