"""Expected values come from cvxpy and Clarabel."""

import cvxpy as cp
import numpy as np
import pytest

from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.subproblem import Subproblem, solve


@pytest.mark.parametrize("size_of_quadratic", [0.0, 0.01, 1.0, 1e4])
@pytest.mark.parametrize("seed", range(4))
def test_the_step_and_its_multipliers_agree_with_a_cone_solver(seed, size_of_quadratic):
    random = np.random.default_rng(seed)
    curvature, cost = random.uniform(0.1, 2, 8), 3 * random.normal(size=8)
    rows, bounds = random.normal(size=(12, 8)), random.uniform(0.1, 1, 12)
    quadratic = size_of_quadratic * random.uniform(size=8)
    z = cp.Variable(8)
    constraints = [rows[:-1] @ z <= bounds[:-1], rows[-1] @ z + quadratic @ z**2 / 2 <= bounds[-1]]
    cp.Problem(cp.Minimize(curvature @ z**2 / 2 + cost @ z), constraints).solve(solver=cp.CLARABEL)
    point, multipliers = solve(Subproblem(curvature, cost, rows, bounds, quadratic), Progress())
    assert point == pytest.approx(z.value, abs=1e-3)
    assert multipliers == pytest.approx(np.hstack([each.dual_value for each in constraints]), abs=1e-2)


def test_contradictory_constraints_give_no_step():
    problem = Subproblem(np.ones(1), np.zeros(1), np.array([[1.0], [-1.0]]), -np.ones(2), np.zeros(1))
    assert solve(problem, Progress()) is None
