"""Positive definite matrices that rounding may have left slightly indefinite."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import SolverError

# Of the diagonal: the smallest of these that lets the factoring succeed is added to it.
LIFTS = 10.0 ** np.arange(-14, 3, 2)


def cholesky(matrix: Array) -> Array:
    """The lower factor."""
    lower, failed = lapack.dpotrf(matrix, lower=True)
    for lift in LIFTS:
        if not failed:
            return lower
        diagonal = np.abs(matrix.diagonal())
        raised = matrix + np.diag(lift * (diagonal + lift * diagonal.max() + 1e-200))
        lower, failed = lapack.dpotrf(raised, lower=True)
    raise SolverError("the search broke down on numbers of very different sizes; use the centred variable")


def solve(matrix: Array, vector: Array) -> Array:
    return lapack.dpotrs(cholesky(matrix), vector, lower=True)[0]


def inverse(matrix: Array) -> Array:
    lower = lapack.dpotri(cholesky(matrix), lower=True)[0]
    return lower + np.tril(lower, -1).T
