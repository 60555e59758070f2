"""The convex problem of one step: a quadratic program with at most one quadratic constraint.

    minimise  Σ curvature·z²/2 + cost·z   subject to  rows·z ≤ bounds

The last constraint may have a further term Σ quadratic·z²/2. Newton's method on the optimality conditions
(Wilson, 1963) then gives a short sequence of QPs: each linearises that term, and adds its curvature to the
objective, times its multiplier.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.qp import solve_qp

MAX_NEWTON_STEPS = 30
TOLERANCE = 1e-6  # the objective is about 1, and limits are aimed at 1e-4 inside
# A multiplier that fell to zero at once would let the next step run far outside its constraint.
MULTIPLIER_DECAY = 0.1


@dataclass(frozen=True)
class Subproblem:
    """`curvature` is positive and `quadratic` not negative."""

    curvature: Array
    cost: Array
    rows: Array
    bounds: Array
    quadratic: Array


def solve(problem: Subproblem, progress: Progress) -> tuple[Array, Array] | None:
    """The minimiser and the Lagrange multipliers, or None where the solver breaks down."""
    point, multipliers, weight = np.zeros(len(problem.cost)), np.zeros(len(problem.bounds)), 1.0
    for _ in range(MAX_NEWTON_STEPS):
        progress.check()
        slope, scale = problem.quadratic * point, (problem.curvature + weight * problem.quadratic) ** -0.5
        rows, bounds = problem.rows * scale, problem.bounds.copy()
        rows[-1] += slope * scale
        bounds[-1] += slope @ point / 2
        solved = solve_qp((problem.cost - weight * slope) * scale, rows, bounds, multipliers > 0)
        if solved is None:
            return None
        change, point, multipliers = solved[0] * scale - point, solved[0] * scale, solved[1]
        if problem.quadratic @ change**2 / 2 < TOLERANCE:
            break
        weight = max(multipliers[-1], MULTIPLIER_DECAY * weight)
    return point, multipliers
