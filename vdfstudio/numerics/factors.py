"""The QR factor, straight from LAPACK: on small matrices the usual wrappers cost more than the work."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from vdfstudio.core.arrays import Array

QR_BLOCK = 32  # columns to a panel, LAPACK's usual choice


def triangular_factor(matrix: Array) -> Array:
    """The square R of a QR factorisation. For [A, b], its last entry is the least-squares residual."""
    size = matrix.shape[1]
    factor = np.zeros((size, size))
    if not len(matrix):
        return factor
    packed = lapack.dgeqrt(min(QR_BLOCK, *matrix.shape), matrix)[0][:size]
    factor[: len(packed)] = np.triu(packed)
    return factor


def ridged_factor(factor: Array, ridge: float) -> Array:
    """The factor of [A, b] with the rows [ridge·I, 0] added, from the one without them."""
    size = len(factor)
    below = ridge * np.diag(np.arange(size) < size - 1)
    return np.triu(lapack.dtpqrt(size, min(QR_BLOCK, size), factor, below)[0])
