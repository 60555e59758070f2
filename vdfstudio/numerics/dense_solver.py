"""A dense primal-dual interior-point method for `ConeProblem`, a second-order cone program.

Each iteration is a predictor-corrector step (Mehrotra, 1992) in the scaling W of Nesterov and Todd (1997),
towards s∘z = σμ·e for each cone's slack s and dual z. With A the rows of the constraints, both halves of the
step share one Cholesky factor of ridge·I + AᵀW⁻²A. Vandenberghe (2010) derives the equations.
Where the rows come in a chain of blocks, that matrix is block-banded, and is factored block by block.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import SolverError
from vdfstudio.core.progress import Progress
from vdfstudio.numerics import cones
from vdfstudio.numerics.cone_problem import ConeProblem, ConeSolution
from vdfstudio.numerics.frontal import Front, FrontalCholesky

MAX_ITERATIONS = 100
TO_BOUNDARY = 0.99  # of the longest step that stays inside the cones
START_GAP = 6.0  # times the start's distance: starting well centred saves more steps than it adds
RESIDUAL_WEIGHT = 0.05  # beside the duality gap: residuals move the objective much less than their size
MAX_LOADING = 1e-7  # with more, the step is too far from Newton's to make progress
USABLE_GAP = 1e-4  # where rounding ends the iteration early, a gap this small is still an answer


class _NewtonStep(NamedTuple):
    unknowns: Array
    slack: Array
    scaled_slack: Array
    scaled_dual: Array
    max_steps: tuple[float, float]  # of the slack and of the dual


def solve_dense(
    problem: ConeProblem, start: ConeSolution, distance: float, tolerance: float, progress: Progress
) -> ConeSolution:
    """Solve to a duality gap of `tolerance`, from a `start` whose level is about `distance` off."""
    iterate = _PrimalDual(problem, start, distance)
    best, best_gap = start, np.inf
    with np.errstate(all="ignore"):
        for _ in range(MAX_ITERATIONS):
            progress.check()
            gap = iterate.gap()
            if gap < best_gap:
                best, best_gap = iterate.solution(), gap
            if not gap > tolerance or not iterate.advance():
                break
    if not best_gap <= max(tolerance, USABLE_GAP):
        raise SolverError("the dense solver did not converge")
    return best


class _PrimalDual:
    """The unknowns (y, then the level), and a slack and a dual strictly inside each cone."""

    def __init__(self, problem: ConeProblem, start: ConeSolution, distance: float) -> None:
        self.problem, self.errors, self.layout = problem, problem.errors, problem.errors.layout
        self.front = Front.of(self.layout)
        self.constant = np.array([problem.allowance, self.errors.offset.real, self.errors.offset.imag])
        self.unknowns = np.append(start.y, start.level + distance)
        self.slack = self.constant + self._forward(self.unknowns)
        radius = cones.modulus(self.slack)
        self.slack[0] = radius + np.maximum(np.abs(self.slack[0] - radius), distance)
        centred = cones.REFLECTION * self.slack / cones.determinant(self.slack)
        self.dual = start.multipliers + centred * (START_GAP * distance / len(radius))

    def _forward(self, unknowns: Array) -> Array:
        return np.concatenate([[self.problem.share * unknowns[-1]], self.errors.change(unknowns[:-1])])

    def _adjoint(self, dual: Array) -> Array:
        return np.concatenate(
            [self.layout.summed(self.errors.adjoint(dual[1:])), [dual[0] @ self.problem.share]]
        )

    def solution(self) -> ConeSolution:
        return ConeSolution(self.unknowns[:-1], float(self.unknowns[-1]), self.dual)

    def gap(self) -> float:
        """Update the residuals, and return how far the iterate is from optimal, relative to the objective."""
        y, level = self.unknowns[:-1], self.unknowns[-1]
        self.primal_residual = self.slack - self.constant - self._forward(self.unknowns)
        pull = self.problem.ridge * self.layout.energy_gradient(y)
        self.dual_residual = np.append(pull, 1.0) - self._adjoint(self.dual)
        self.complementarity = float(np.vdot(self.slack, self.dual))
        infeasible = (np.abs(self.primal_residual) / (1 + self.slack[0])).max() + np.abs(
            self.dual_residual
        ).max()
        objective = level + pull @ y / 2
        return float((self.complementarity + RESIDUAL_WEIGHT * infeasible) / max(1.0, objective))

    def advance(self) -> bool:
        """Take one predictor-corrector step. False where rounding leaves no step to take."""
        scaling = cones.Scaling(self.slack, self.dual)
        try:
            factor = FrontalCholesky(self.front, self._normal_matrices(scaling.curvature()), MAX_LOADING)
        except SolverError:
            return False
        scaled_residual = scaling.shrink(self.primal_residual)

        def towards(target: Array) -> _NewtonStep:
            right = self._adjoint(scaling.shrink(target + scaled_residual)) - self.dual_residual
            unknowns = factor.solve(right)
            slack = self._forward(unknowns) - self.primal_residual
            scaled_slack = scaling.shrink(slack)
            scaled_dual = target - scaled_slack
            max_steps = scaling.max_step(scaled_slack), scaling.max_step(scaled_dual)
            return _NewtonStep(unknowns, slack, scaled_slack, scaled_dual, max_steps)

        predictor = towards(-scaling.point)
        correction = -cones.product(predictor.scaled_slack, predictor.scaled_dual)
        correction[0] += (1 - min(*predictor.max_steps, 1.0)) ** 2 * self.complementarity / self.slack.shape[1]
        step = towards(scaling.divide(correction) - scaling.point)
        length, dual_length = (min(1.0, TO_BOUNDARY * max_step) for max_step in step.max_steps)
        self.unknowns = self.unknowns + length * step.unknowns
        self.slack = self.slack + length * step.slack
        self.dual = self.dual + dual_length * scaling.shrink(step.scaled_dual)
        return max(length, dual_length) > 1e-8

    def _normal_matrices(self, curvature: Array) -> Iterator[Array]:
        """ridge + Aᵀ·curvature·A for each block, over its window and the level."""
        problem, errors, layout = self.problem, self.errors, self.layout
        of_level = curvature[0] * problem.share
        for block, (span, border) in enumerate(zip(errors.spans, errors.adjoint(of_level[1:]), strict=True)):
            matrix = np.zeros((layout.width + 1, layout.width + 1))
            self._add_products(matrix, span, curvature[1:, 1:, span, None])
            if layout.gram is None:
                matrix.flat[:: len(matrix) + 1] += problem.ridge
            else:
                matrix[:-1, :-1] += problem.ridge * layout.gram[block]
            matrix[-1, :-1] = matrix[:-1, -1] = border
            matrix[-1, -1] = of_level[0, span] @ problem.share[span]
            yield matrix

    def _add_products(self, matrix: Array, span: slice, curvature: Array) -> None:
        real, imaginary = self.layout.parts
        real_rows, imaginary_rows = self.errors.real_rows[span], self.errors.imaginary_rows[span]
        (along, mixed), (_, across) = curvature
        if real == imaginary:  # completing the square saves the product of the two parts
            real_rows, across = (
                real_rows + mixed / along * imaginary_rows,
                np.maximum(across - mixed**2 / along, 0),
            )
        elif self.layout.imaginary:
            product = real_rows.T @ (imaginary_rows * mixed)
            matrix[real, imaginary] += product
            matrix[imaginary, real] += product.T
        for part, rows, weights in ((real, real_rows, along), (imaginary, imaginary_rows, across)):
            weighted = rows * np.sqrt(weights)
            matrix[part, part] += weighted.T @ weighted
