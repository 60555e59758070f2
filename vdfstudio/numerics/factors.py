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
    packed = lapack.dgeqrt(min(QR_BLOCK, *matrix.shape), matrix)[0][:size]
    factor[: len(packed)] = np.triu(packed)
    return factor
