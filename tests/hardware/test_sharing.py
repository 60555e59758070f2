import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vdfstudio.fixedpoint.terms import digit_count
from vdfstudio.hardware.parallel import subexpressions
from vdfstudio.hardware.parallel.subexpressions import share_adders


def realised(plan, columns):
    """The matrix that a plan computes."""
    variables = list(np.eye(columns, dtype=int))
    for first, second, distance, sign in plan.shared:
        variables.append(variables[first] + sign * (variables[second] << distance))
    zero = np.zeros(columns, int)
    rows = [sum((sign * variables[n] << shift for shift, n, sign in row), zero) for row in plan.rows]
    for row, base, sign, shift in plan.links:
        rows[row] = rows[row] + (sign * rows[base] << shift)
    return np.array(rows).tolist()


@settings(max_examples=30)
@given(st.lists(st.lists(st.integers(-300, 300), min_size=3, max_size=3), min_size=1, max_size=3))
def test_a_plan_computes_its_matrix_with_no_more_adders_than_plain_digits(rows):
    plan = share_adders(tuple(map(tuple, rows)))
    assert realised(plan, 3) == rows
    assert plan.adders <= sum(max(sum(map(digit_count, row)) - 1, 0) for row in rows)


@pytest.mark.parametrize(
    ("matrix", "fewest"),
    [
        (((45,),), 2),  # 5 · 9
        (((0b1010101010101010,),), 3),  # 2 · 5 · 17 · 257
        (((1, 1, 1, 1), (1, -1, 1, -1), (1, 1, -1, -1), (1, -1, -1, 1)), 8),  # the fast Hadamard transform
    ],
)
def test_known_factorisations_are_found(matrix, fewest):
    assert share_adders(matrix).adders == fewest


def test_a_row_is_built_on_another_that_it_resembles():
    rows = [[171, 13, 77], [-171, -13, -85]]
    plan = share_adders(tuple(map(tuple, rows)))
    assert realised(plan, 3) == rows
    assert plan.adders <= share_adders((tuple(rows[0]),)).adders + 1


def test_a_long_row_is_taken_in_pieces(monkeypatch):
    monkeypatch.setattr(subexpressions, "MAX_DIGITS_PER_ROW", 10)
    monkeypatch.setattr(subexpressions, "MAX_RESTARTS", 2)
    rows = np.random.default_rng(0).integers(-999, 999, (2, 17)).tolist()
    assert realised(share_adders(tuple(map(tuple, rows))), 17) == rows
