"""Cholesky and QR factors of a chain of overlapping blocks, in time and memory linear in their number.

This is the frontal method: each block eliminates the unknowns that no later one has, and hands the Schur
complement (or the triangle that is left) to the next. Every block has one last column that all of them share:
the level in a cone problem, or the right-hand side in least squares.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import MAX_LOADING, cholesky, cholesky_solve
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.numerics.layout import Layout


class Front(NamedTuple):
    """Places in a bordered window: what it takes from the block before, hands to the next, and eliminates."""

    taken: Array
    handed: Array
    eliminated: Array
    columns: Array  # of each bordered window, among all the unknowns

    @classmethod
    def of(cls, layout: Layout) -> Front:
        columns = np.c_[layout.columns, np.full(layout.blocks, layout.unknowns)]
        if layout.blocks == 1:
            none = np.zeros(0, int)
            return cls(none, none, none, columns)
        _, handed, taken = np.intersect1d(columns[0], columns[1], return_indices=True)
        return cls(taken, handed, np.setdiff1d(np.arange(layout.width + 1), handed), columns)


class FrontalCholesky:
    """Solves with the sum of symmetric `matrices`, one for each bordered window. It overwrites them."""

    def __init__(self, front: Front, matrices: Iterable[Array], max_loading: float = MAX_LOADING) -> None:
        self._front = front
        self._steps: list[tuple[Array, Array]] = []
        complement = np.zeros((len(front.taken), len(front.taken)))
        for block, matrix in enumerate(matrices, 1):
            matrix[front.taken[:, None], front.taken] += complement
            if block == len(front.columns):
                self._last = cholesky(matrix.T, max_loading)
                break
            own = matrix[front.eliminated]
            lower = cholesky(own[:, front.eliminated].T, max_loading)
            coupling = blas.dtrsm(1.0, lower, own[:, front.handed], lower=True)
            complement = matrix[front.handed][:, front.handed] - coupling.T @ coupling
            self._steps.append((lower, coupling))

    def solve(self, vector: Array) -> Array:
        front, x = self._front, vector.copy()
        steps = [
            (columns[front.eliminated], columns[front.handed], *step)
            for columns, step in zip(front.columns[:-1], self._steps, strict=True)
        ]
        for own, handed, lower, coupling in steps:
            x[own] = blas.dtrsv(lower, x[own], lower=True)
            x[handed] -= x[own] @ coupling
        x[front.columns[-1]] = cholesky_solve(self._last, x[front.columns[-1]])
        for own, handed, lower, coupling in reversed(steps):
            x[own] = blas.dtrsv(lower, x[own] - coupling @ x[handed], lower=True, trans=1)
        return x


class FrontalQR:
    """Minimises Σₖ ‖Aₖ·y[columns[k]] + bₖ‖², given each block as [Aₖ, bₖ]."""

    def __init__(self, layout: Layout, blocks: Iterable[Array]) -> None:
        self._front = front = Front.of(layout)
        self._steps: list[Array] = []
        left = np.zeros((len(front.taken), layout.width + 1))
        for block, rows in enumerate(blocks, 1):
            rows = np.vstack([left, rows]) if len(left) else rows
            if block == layout.blocks:
                self._last = triangular_factor(rows)
                break
            factor, count = (
                triangular_factor(rows[:, np.r_[front.eliminated, front.handed]]),
                len(front.eliminated),
            )
            left[:, front.taken] = factor[count:, count:]
            self._steps.append(factor[:count])
        self.least = float(self._last[-1, -1] ** 2)

    def solution(self) -> Array:
        """The minimiser, which must be unique."""
        front = self._front
        y = np.ones(front.columns.max() + 1)
        y[front.columns[-1, :-1]] = -blas.dtrsv(self._last[:-1, :-1], self._last[:-1, -1])
        for columns, rows in zip(front.columns[-2::-1], reversed(self._steps), strict=True):
            known = rows[:, len(rows) :] @ y[columns[front.handed]]
            y[columns[front.eliminated]] = -blas.dtrsv(rows[:, : len(rows)], known)
        return y[:-1]
