"""The choice between the two back ends."""

from __future__ import annotations

from vdfstudio.core.errors import SolverError
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.cone_problem import ConeProblem, ConeSolution
from vdfstudio.numerics.cvxpy_solver import solve_cvxpy
from vdfstudio.numerics.dense_solver import solve_dense

# Entries of the constraint matrix. Clarabel treats it as sparse, at some 300 bytes each.
MAX_CVXPY_ENTRIES = 4_000_000


class Solver:
    """Solves by name: "dense", "cvxpy", or "auto", where cvxpy takes any problem that the dense one fails."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.fell_back = False

    def solve(
        self, problem: ConeProblem, start: ConeSolution, distance: float, tolerance: float, progress: Progress
    ) -> ConeSolution:
        if self.name != "cvxpy":
            try:
                return solve_dense(problem, start, distance, tolerance, progress)
            except SolverError:
                if self.name == "dense" or len(problem.share) * problem.errors.layout.width > MAX_CVXPY_ENTRIES:
                    raise
                self.fell_back = True
        return solve_cvxpy(problem, start, distance, tolerance, progress)
