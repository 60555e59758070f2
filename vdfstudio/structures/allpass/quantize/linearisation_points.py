"""Full-precision filters to search around, where the optimum itself quantizes badly.

An optimum often buys its last gains with large, cancelling coefficients, or sits right on a limit.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.design.goal import Goal
from vdfstudio.structures.allpass.design.linearised import starting_design
from vdfstudio.structures.allpass.design.nonlinear import optimum
from vdfstudio.structures.allpass.design.sqp import Descent
from vdfstudio.structures.allpass.filter import AllpassFilter

# Ridges run from a tenth of the finest step, which suits plain words, to one that suits few terms.
RIDGE_COUNT, RIDGE_PER_STEP, WEAKEST_RIDGE, SPARSE_RIDGE = 3, 0.1, 1e-7, 3e-3
# Steps this heavily damped even out the error and reach the limits without undoing the ridge.
SQP_ROUNDS, SQP_DAMPING, SQP_RIDGE = 4, 100.0, 0.01
# Limits are drawn in by these parts of plain rounding's overshoot, within these shares of themselves.
OVERSHOOT_SHARES = np.array([0.03, 0.15, 0.6])
TIGHTENINGS = (1e-3, 0.3)


def ridges(rules: DiscreteSpec) -> list[float]:
    step = 2.0**-rules.bits
    return np.geomspace(
        max(RIDGE_PER_STEP * step, WEAKEST_RIDGE), max(step, SPARSE_RIDGE), RIDGE_COUNT
    ).tolist()


def shrunk(goal: Goal, order: int, degree: int, ridge: float, progress: Progress) -> AllpassFilter:
    """The linearised design with a ridge on the coefficients themselves, moved a little towards the goal."""
    basis = Basis.over(goal.region, order, degree, goal.radius)
    start = starting_design(basis, goal.region, goal.radius, progress, ridge).filter
    wary = replace(basis, cancellation=SQP_RIDGE * basis.to_powers)
    return Descent(goal, start, progress, SQP_DAMPING, wary).after(SQP_ROUNDS)


def tightenings(overshoot: float) -> list[float]:
    return np.unique(np.clip(overshoot * OVERSHOOT_SHARES, *TIGHTENINGS)).tolist() if overshoot else []


def tightened(goal: Goal, start: AllpassFilter, share: float, progress: Progress) -> AllpassFilter:
    """The optimum for limits that leave a `share` of themselves as room for the rounding."""
    limits = {metric: (1 - share) * limit for metric, limit in goal.limits.items()}
    return optimum(replace(goal, limits=limits), start, progress.muted())
