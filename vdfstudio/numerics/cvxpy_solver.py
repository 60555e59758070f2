"""`ConeProblem` through cvxpy and Clarabel: slower than the dense solver, and independent of it."""

from __future__ import annotations

import warnings
from collections.abc import Iterable

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import SolverError
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.cone_problem import ConeProblem, ConeSolution
from vdfstudio.numerics.definite import cholesky


def solve_cvxpy(
    problem: ConeProblem, start: ConeSolution, distance: float, tolerance: float, progress: Progress
) -> ConeSolution:
    """Solve to a duality gap of `tolerance` or better. Clarabel has no use for a start."""
    import cvxpy as cp
    from scipy import sparse

    progress.check()
    errors, layout = problem.errors, problem.errors.layout
    # The level is the last unknown, so that the vector is never empty.
    unknowns = cp.Variable(layout.unknowns + 1)

    def acting(blocks: Iterable[Array]) -> cp.Expression:
        """Each block of rows applied to its own window."""
        windows = sparse.eye(layout.unknowns + 1, format="csr")[layout.columns.ravel()]
        return (sparse.block_diag(list(map(sparse.csr_matrix, blocks))) @ windows) @ unknowns

    wide = errors.widened()
    real, imaginary = (
        acting(rows[span] for span in wide.spans) for rows in (wide.real_rows, wide.imaginary_rows)
    )
    error = cp.vstack([real + errors.offset.real, imaginary + errors.offset.imag])
    cone = cp.SOC(problem.allowance + problem.share * unknowns[-1], error)
    if layout.gram is None:
        energy = cp.sum_squares(unknowns[:-1]) if layout.unknowns else 0
    else:
        energy = cp.sum_squares(acting(cholesky(gram).T for gram in layout.gram))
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
