"""`ConeProblem` through cvxpy and Clarabel: slower than the dense solver, and independent of it."""

from __future__ import annotations

import warnings

import numpy as np

from vdfstudio.core.errors import SolverError
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.cone_problem import ConeProblem, ConeSolution


def solve_cvxpy(
    problem: ConeProblem, start: ConeSolution, distance: float, tolerance: float, progress: Progress
) -> ConeSolution:
    """Solve to a duality gap of `tolerance` or better. Clarabel has no use for a start."""
    import cvxpy as cp

    progress.check()
    # The level is the last unknown, so that the vector is never empty.
    unknowns = cp.Variable(problem.unknowns + 1)
    real, imaginary = np.zeros((2, len(problem.offset), problem.unknowns + 1))
    real[:, : problem.split], imaginary[:, problem.split : -1] = problem.real_rows, problem.imaginary_rows
    error = cp.vstack([real @ unknowns + problem.offset.real, imaginary @ unknowns + problem.offset.imag])
    cone = cp.SOC(problem.allowance + problem.share * unknowns[-1], error)
    energy = cp.sum_squares(unknowns[:-1]) if problem.unknowns else 0
    program = cp.Problem(cp.Minimize(unknowns[-1] + problem.ridge / 2 * energy), [cone])
    gap = tolerance / 10
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an inaccurate solution has its true error measured later
            program.solve(solver=cp.CLARABEL, tol_gap_abs=gap, tol_gap_rel=gap, max_threads=1)
    except cp.SolverError as error:
        raise SolverError("Clarabel did not converge") from error
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"Clarabel ended as {program.status.replace('_', ' ')}")
    bound_duals, error_duals = cone.dual_value
    multipliers = np.vstack([np.ravel(bound_duals), np.reshape(error_duals, (2, -1))])
    return ConeSolution(unknowns.value[:-1], float(unknowns.value[-1]), multipliers)
