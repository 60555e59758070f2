"""Cholesky factors, with diagonal loading for matrices that round-off has left slightly indefinite.

Where A = LLᵀ fails, A + ε·diag(A) is factored instead, with ε raised a hundredfold until that succeeds
(Nocedal and Wright, 2006, algorithm 3.3, with the shift scaled to each diagonal entry).
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import SolverError

MIN_LOADING, LOADING_STEP = 1e-14, 100.0  # the first is a few times the round-off of a sum
MAX_LOADING = 2.0  # past this the factor says little of the matrix


def cholesky(matrix: Array, max_loading: float = MAX_LOADING) -> Array:
    """The lower factor, from the lower triangle alone. Raises `SolverError` if `max_loading` is too little."""
    lower, failed = lapack.dpotrf(matrix, lower=True)
    loading = MIN_LOADING
    while failed and loading <= max_loading:
        diagonal = np.abs(matrix.diagonal())
        loaded = matrix + np.diag(loading * (diagonal + loading * diagonal.max() + 1e-200))
        lower, failed = lapack.dpotrf(loaded, lower=True)
        loading *= LOADING_STEP
    if failed:
        raise SolverError("the solver broke down on numbers of very different sizes; try a smaller filter")
    return lower


def cholesky_solve(lower: Array, vector: Array) -> Array:
    return lapack.dpotrs(lower, vector, lower=True)[0]


def solve(matrix: Array, vector: Array) -> Array:
    return cholesky_solve(cholesky(matrix), vector)


def inverse(matrix: Array) -> Array:
    lower = lapack.dpotri(cholesky(matrix), lower=True)[0]
    return lower + np.tril(lower, -1).T
