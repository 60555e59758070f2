"""Expected values come from numpy's Cholesky factor and from the definition A = LLᵀ."""

import numpy as np
import pytest

from vdfstudio.core.errors import SolverError
from vdfstudio.numerics.definite import cholesky


def test_a_definite_matrix_is_not_loaded():
    rows = np.random.default_rng(0).normal(size=(9, 5))
    np.testing.assert_allclose(cholesky(rows.T @ rows), np.linalg.cholesky(rows.T @ rows), atol=1e-14)


def test_a_singular_matrix_is_loaded_only_slightly():
    lower = cholesky(np.ones((4, 4)))
    np.testing.assert_allclose(lower @ lower.T, 1, atol=1e-11)


def test_an_indefinite_matrix_is_refused():
    with pytest.raises(SolverError, match="broke down"):
        cholesky(np.array([[1.0, 1.1], [1.1, 1.0]]), max_loading=1e-7)
