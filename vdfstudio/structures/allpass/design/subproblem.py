"""The convex problem of one step: a dense quadratic program with at most one quadratic constraint."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress

MAX_ITERATIONS = 60
# The duality gap at which to stop. The objective is about 1, and limits are aimed at 1e-4 inside.
GAP_TOLERANCE = 1e-6
STEP_BACK = 0.99


@dataclass(frozen=True)
class Subproblem:
    """Minimise Σ curvature·z²/2 + cost·z, with rows·z ≤ bounds.

    Where there is a `quadratic`, zᵀ·quadratic·z/2 is added to the last row.
    """

    curvature: Array
    cost: Array
    rows: Array
    bounds: Array
    quadratic: Array | None = None

    def constraints(self, point: Array) -> tuple[Array, Array]:
        """How far each constraint is over its bound, and the derivatives of that."""
        excess = self.rows @ point - self.bounds
        if self.quadratic is None:
            return excess, self.rows
        slope, jacobian = self.quadratic @ point, self.rows.copy()
        excess[-1] += point @ slope / 2
        jacobian[-1] += slope
        return excess, jacobian


def solve(problem: Subproblem, progress: Progress) -> tuple[Array, Array]:
    """The minimiser and the multipliers, by Mehrotra's predictor and corrector. A breakdown ends it early."""
    point = np.zeros(len(problem.cost))
    slack = np.maximum(np.abs(problem.bounds), 1.0)
    duals = np.maximum(np.abs(problem.rows) @ np.abs(problem.cost), 1.0) / np.sqrt(len(slack)) / slack
    for _ in range(MAX_ITERATIONS):
        progress.check()
        excess, jacobian = problem.constraints(point)
        primal = excess + slack
        gradient = problem.curvature * point + problem.cost + duals @ jacobian
        if max(slack @ duals, np.abs(primal).max(), np.abs(gradient).max() / 100) < GAP_TOLERANCE:
            break
        try:
            newton = _Newton(problem, jacobian, slack, duals, primal, gradient)
        except LinAlgError:
            break
        _, slack_step, dual_step = newton.direction(0.0)
        length = _reach(slack, slack_step, duals, dual_step)
        gap = slack @ duals
        centring = ((slack + length * slack_step) @ (duals + length * dual_step) / gap) ** 3
        target = max(centring * gap, GAP_TOLERANCE / 10) / len(slack) - length * slack_step * dual_step
        step, slack_step, dual_step = newton.direction(target)
        length = STEP_BACK * _reach(slack, slack_step, duals, dual_step)
        point, slack, duals = point + length * step, slack + length * slack_step, duals + length * dual_step
    return point, duals


class _Newton:
    """The factored Newton system at one iterate."""

    def __init__(
        self, problem: Subproblem, jacobian: Array, slack: Array, duals: Array, primal: Array, gradient: Array
    ) -> None:
        self.jacobian, self.slack, self.duals = jacobian, slack, duals
        self.primal, self.gradient = primal, gradient
        weighted = jacobian * np.sqrt(duals / slack)[:, None]
        matrix = weighted.T @ weighted
        if problem.quadratic is not None:
            matrix += duals[-1] * problem.quadratic
        diagonal = np.diag_indices_from(matrix)
        matrix[diagonal] = matrix[diagonal] * (1 + 1e-14) + problem.curvature
        self.factor = cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)

    def direction(self, target: Array | float) -> tuple[Array, Array, Array]:
        """The steps of the point, slacks and multipliers that bring slack·multiplier to `target`."""
        pull = (target + self.duals * self.primal) / self.slack - self.duals
        step = -cho_solve(self.factor, self.gradient + pull @ self.jacobian, check_finite=False)
        change = self.jacobian @ step
        return step, -self.primal - change, pull + self.duals / self.slack * change


def _reach(slack: Array, slack_step: Array, duals: Array, dual_step: Array) -> float:
    """The longest step, up to 1, that keeps slacks and multipliers positive."""
    return float(1 / max(1.0, np.max(-slack_step / slack), np.max(-dual_step / duals)))
