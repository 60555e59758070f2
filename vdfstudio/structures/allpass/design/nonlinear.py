"""The designs on the exact errors: first into the limits, then down to the optimum within them."""

from __future__ import annotations

from collections.abc import Mapping

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.goal import Goal
from vdfstudio.structures.allpass.design.sqp import Descent
from vdfstudio.structures.allpass.filter import AllpassFilter

USUAL_ROUNDS = 8  # paces the progress bar
# A size is given up when its aim, moving at its present pace for this many rounds, would stay this high,
HOPEFUL_ROUNDS, HOPELESS_AIM = 4, 1.05
# or when its linearised start is further off than a descent was ever seen to make up.
HOPELESS_VALUE = 1000.0


def meet(
    goal: Goal, limits: Mapping[str, float], start: AllpassFilter, progress: Progress
) -> tuple[AllpassFilter, bool]:
    """The first filter found within `limits`, or else the nearest to them; and whether it is within."""
    if not limits:
        return start, True
    descent = Descent(goal.meeting(limits), start, progress)
    for done in descent.rounds():
        if descent.value <= 1:
            break
        progress.update(_fraction(done), "Meeting the limits", partial=Outcome(descent.best.filter))
    return descent.best.filter, descent.value <= 1


def can_meet(
    goal: Goal, start: AllpassFilter, progress: Progress, most_rounds: int | None
) -> tuple[AllpassFilter, float]:
    """A filter and its value, got with only the work it takes to tell whether a value of 1 can be reached."""
    descent, earlier_aim = Descent(goal, start, progress), 0.0
    for done in descent.rounds():
        is_hopeless = descent.aim - HOPEFUL_ROUNDS * abs(earlier_aim - descent.aim) > HOPELESS_AIM
        if descent.value <= 1 or done == most_rounds or is_hopeless or descent.value > HOPELESS_VALUE:
            break
        earlier_aim = descent.aim
    return descent.best.filter, descent.value


def minimise(goal: Goal, start: AllpassFilter, progress: Progress) -> AllpassFilter:
    """The optimum near `start`, which must be certified and within the goal's limits."""
    descent = Descent(goal, start, progress)
    for done in descent.rounds():
        progress.update(_fraction(done), "Lowering the error", descent.value, Outcome(descent.best.filter))
    return descent.best.filter


def optimum(goal: Goal, start: AllpassFilter, progress: Progress) -> AllpassFilter:
    """The optimum within the goal's limits, or the nearest miss where they cannot be met."""
    within, is_met = meet(goal, goal.limits, start, progress.part(0, 0.3))
    return minimise(goal, within, progress.part(0.3 if goal.limits else 0, 1)) if is_met else within


def _fraction(rounds_done: int) -> float:
    return rounds_done / (rounds_done + USUAL_ROUNDS / 2)
