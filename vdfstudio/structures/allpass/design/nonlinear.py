"""The designs on the exact errors, in two phases (Boyd and Vandenberghe, 2004, section 11.4).

Phase one minimises max(error / limit) until that is at most 1. Phase two minimises the objective from there.
"""

from __future__ import annotations

from collections.abc import Mapping

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.design.sqp import DampedSqp
from vdfstudio.structures.allpass.filter import AllpassFilter

USUAL_ROUNDS = 8  # paces the progress bar
# A size is given up when its prediction, falling at its present rate for this many rounds, stays this high,
HOPEFUL_ROUNDS, HOPELESS_PREDICTION = 4, 1.05
# or when its linearised start is further off than the SQP was ever seen to make up.
HOPELESS_VALUE = 1000.0


def meet(
    goal: AllpassGoal, limits: Mapping[str, float], start: AllpassFilter, progress: Progress
) -> tuple[AllpassFilter, bool]:
    """The first filter found within `limits`, or else the nearest to them; and whether it is within."""
    if not limits:
        return start, True
    sqp = DampedSqp(goal.meeting(limits), start, progress)
    for done in sqp.rounds():
        if sqp.value <= 1:
            break
        progress.update(_fraction(done), "Meeting the limits", partial=Outcome(sqp.best.filter))
    return sqp.best.filter, sqp.value <= 1


def can_meet(
    goal: AllpassGoal, start: AllpassFilter, progress: Progress, max_rounds: int | None
) -> tuple[AllpassFilter, float]:
    """A filter and its value, got with only the work it takes to tell whether a value of 1 can be reached."""
    sqp, earlier_prediction = DampedSqp(goal, start, progress), 0.0
    for done in sqp.rounds():
        is_hopeless = (
            sqp.prediction - HOPEFUL_ROUNDS * abs(earlier_prediction - sqp.prediction) > HOPELESS_PREDICTION
        )
        if sqp.value <= 1 or done == max_rounds or is_hopeless or sqp.value > HOPELESS_VALUE:
            break
        earlier_prediction = sqp.prediction
    return sqp.best.filter, sqp.value


def minimise(goal: AllpassGoal, start: AllpassFilter, progress: Progress) -> AllpassFilter:
    """The optimum near `start`, which must be certified and within the goal's limits."""
    sqp = DampedSqp(goal, start, progress)
    for done in sqp.rounds():
        progress.update(_fraction(done), "Lowering the error", sqp.value, Outcome(sqp.best.filter))
    return sqp.best.filter


def optimum(goal: AllpassGoal, start: AllpassFilter, progress: Progress) -> AllpassFilter:
    """The optimum within the goal's limits, or the nearest miss where they cannot be met."""
    within, is_met = meet(goal, goal.limits, start, progress.part(0, 0.3))
    return minimise(goal, within, progress.part(0.3 if goal.limits else 0, 1)) if is_met else within


def _fraction(rounds_done: int) -> float:
    return rounds_done / (rounds_done + USUAL_ROUNDS / 2)
