"""Lenstra-Lenstra-Lovász (LLL) reduction of a lattice basis, in its odd-even parallel form.

With the basis in triangular form R, columns k and k + 1 are swapped while R²ₖ,ₖ₊₁ + R²ₖ₊₁,ₖ₊₁ < δ·R²ₖₖ, after
size reduction has made |Rₖ,ₖ₊₁| ≤ |Rₖₖ|/2. All swaps of one parity are independent, and are made at once.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import cholesky
from vdfstudio.quantization.effort import Work

LOVASZ = 0.98
MAX_SWEEPS = 240
# Swaps need only neighbouring columns reduced, but the other entries grow unless they are reduced at times.
SWEEPS_PER_REDUCTION = 12
WORK_PER_SWEEP, WORK_PER_ENTRY = 70.0, 0.006


def reduced_basis(gram: Array, work: Work) -> Array:
    """A unimodular matrix whose columns are short and nearly orthogonal in the metric `gram`."""
    size = len(gram)
    order = np.argsort(gram.diagonal(), kind="stable")
    # Each row is one basis vector: its triangular coordinates, then its integer ones.
    basis = np.hstack([cholesky(gram[np.ix_(order, order)]), np.eye(size)[order]])
    idle = 0
    for sweep in range(MAX_SWEEPS):
        idle = 0 if _swap_neighbours(basis, np.arange(sweep % 2, size - 1, 2)) else idle + 1
        work.done += 2 * (WORK_PER_SWEEP + WORK_PER_ENTRY * size**2)
        if idle == 2:
            break
        if sweep % SWEEPS_PER_REDUCTION == SWEEPS_PER_REDUCTION - 1:
            _reduce_sizes(basis)
    _reduce_sizes(basis)
    return basis[:, size:].T


def _swap_neighbours(basis: Array, first: Array) -> bool:
    second = first + 1
    basis[second] -= np.rint(basis[second, first] / basis[first, first])[:, None] * basis[first]
    along, across = basis[second, first], basis[second, second]
    length = np.hypot(along, across)
    swaps = length**2 < LOVASZ * basis[first, first] ** 2
    first, second = first[swaps], second[swaps]
    cosine, sine = along[swaps] / length[swaps], across[swaps] / length[swaps]
    basis[first], basis[second] = basis[second], basis[first]
    left, right = basis[:, first], basis[:, second]
    basis[:, first], basis[:, second] = left * cosine + right * sine, left * sine - right * cosine
    return bool(swaps.any())


def _reduce_sizes(basis: Array) -> None:
    for column in range(len(basis) - 2, -1, -1):
        multiples = np.rint(basis[column + 1 :, column] / basis[column, column])
        rows = np.flatnonzero(multiples)
        basis[rows + column + 1] -= multiples[rows, None] * basis[column]
