import numpy as np
import pytest

from vdfstudio.core.errors import CancelledError, SolverError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.numerics.affine import AffineErrors
from vdfstudio.numerics.cone_problem import ConeProblem, ConeSolution, level_bound
from vdfstudio.numerics.layout import Layout
from vdfstudio.numerics.solvers import Solver


def solve(problem, name="dense", progress=SILENT):
    start = ConeSolution(np.zeros(problem.errors.layout.unknowns), 1.0, np.zeros((3, len(problem.share))))
    return Solver(name).solve(problem, start, 0.5, 1e-8, progress)


def enclosing_circle(points, allowance=0.0, share=1.0):
    """The centre is (y₀, y₁) and the radius is the level."""
    ones = np.ones((len(points), 1))
    errors = AffineErrors(Layout.dense(2, 1, 1), ones, ones, -np.array(points, complex), 0 * ones[:, 0])
    return ConeProblem(errors, allowance * ones[:, 0], share * ones[:, 0], 1e-9)


def random_layout(seed, random):
    """Real, split, partly and wholly shared unknowns, and chains of three blocks."""
    if seed % 6 < 4:
        return Layout.dense(*[(7, 7, 0), (12, 7, 5), (9, 7, 5), (7, 7, 7)][seed % 6])
    parts = [(5, 2), (4, 1) if seed % 2 else (0, 0)]
    roots = random.normal(size=(3, 20, 5 + parts[1][0]))
    return Layout.chain(3, parts, roots.transpose(0, 2, 1) @ roots / 20)


def random_problem(seed):
    random = np.random.default_rng(seed)
    share = (np.arange(60) % 4 > 0).astype(float)
    offset = random.normal(size=60) + 1j * random.normal(size=60)
    layout = random_layout(seed, random)
    rows = random.normal(size=(60, layout.real)), random.normal(size=(60, layout.imaginary))
    errors = AffineErrors(layout, *rows, offset / 2, np.arange(60) * layout.blocks // 60)
    return ConeProblem(errors, (1 - share) * (0.2 + np.abs(offset) / 2), share, 1e-6)


@pytest.mark.parametrize("name", ["dense", "cvxpy"])
def test_the_smallest_circle_round_an_acute_triangle_is_its_circumcircle(name):
    solution = solve(enclosing_circle([0, 2, 1 + 2j, 1 + 1j]), name)
    assert (*solution.y, solution.level) == pytest.approx((1, 0.75, 1.25), abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_dense_solver_matches_clarabel(seed):
    problem = random_problem(seed)
    dense, conic = solve(problem), solve(problem, "cvxpy")
    assert dense.level == pytest.approx(conic.level, abs=1e-6)
    assert dense.multipliers == pytest.approx(conic.multipliers, abs=5e-3)
    assert np.all(np.abs(problem.errors.at(dense.y)) <= problem.allowance + problem.share * dense.level + 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_tight_for_the_optimal_multipliers_and_holds_for_any(seed):
    problem = random_problem(seed)
    optimum = solve(problem, "cvxpy")

    def bound(multipliers):
        return level_bound(problem, multipliers, optimum.level)

    assert bound(optimum.multipliers[0]) == pytest.approx(optimum.level, rel=1e-3)
    for multipliers in np.random.default_rng(seed).exponential(size=(20, 60)) ** 3:
        assert bound(multipliers) <= optimum.level


@pytest.mark.parametrize("name", ["dense", "cvxpy", "auto"])
def test_an_infeasible_problem_is_an_error(name):
    with pytest.raises(SolverError):
        solve(enclosing_circle([0, 4, 2], allowance=np.array([1, 1, 0]), share=np.array([0, 0, 1])), name)


def test_a_stop_is_heeded():
    with pytest.raises(CancelledError):
        solve(random_problem(0), progress=Progress(should_stop=lambda: True))
