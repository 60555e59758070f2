"""Points on the interval from 0 to 1: Gauss-Legendre nodes for integrals, cosine grids for maxima.

On [−1, 1] the n nodes are the eigenvalues of the Jacobi matrix, whose off-diagonal is k / √(4k² − 1) (Golub and
Welsch, 1969), and the weights are 2 / ((1 − x²)·Pₙ′(x)²).
A cosine grid is x = (1 − cos θ)/2 for evenly spaced θ.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh_tridiagonal

from vdfstudio.core.arrays import Array


@lru_cache(maxsize=128)
def gauss_nodes(count: int) -> tuple[Array, Array]:
    """Read-only Gauss-Legendre nodes on [0, 1], and weights that sum to 1."""
    order = np.arange(1, count)
    roots = eigh_tridiagonal(np.zeros(count), order / np.sqrt(4.0 * order**2 - 1), eigvals_only=True)
    # The weights follow from the recurrence, in memory that grows only as `count`.
    previous, current = np.zeros(count), np.ones(count)
    for degree in range(count):
        previous, current = current, ((2 * degree + 1) * roots * current - degree * previous) / (degree + 1)
    nodes, weights = (roots + 1) / 2, (1 - roots**2) / (count * (previous - roots * current)) ** 2
    nodes.flags.writeable = weights.flags.writeable = False
    return nodes, weights


def nodes_for_phase(radians: float) -> int:
    """Gauss nodes that integrate, to rounding error, a sinusoid whose phase turns this far on the interval."""
    # Its Chebyshev coefficients are Bessel functions, which vanish a few cube roots past half the phase.
    degree = radians / 2
    return math.ceil((degree + 12 * degree ** (1 / 3)) / 2) + 2


def cosine_grid(count: int) -> Array:
    """Points from 0 to 1 that crowd towards the ends, as the ripples of an optimal filter do."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2 if count > 1 else np.array([0.5])
