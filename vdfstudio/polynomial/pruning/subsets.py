"""Best-subset regression: which groups of columns to keep in  minimise ‖A·x − b‖².

The sweep operator turns the Gram matrix of [A, b] into a tableau T, whose last diagonal entry is the squared
residual of the columns that are kept. Adding or removing the group g then changes that by

    −T[g, b]ᵀ · T[g, g]⁻¹ · T[g, b]

which for one kept column is the xᵢ²/(G⁻¹)ᵢᵢ of backward elimination. The search is a tabu search with strategic
oscillation: it removes the few cheapest groups and adds as many of the most useful, or the other way round.
"""

from __future__ import annotations

from collections.abc import Container

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.definite import cholesky
from vdfstudio.numerics.factors import triangular_factor

MAX_SWING = 3  # groups exchanged in one move; a row of taps often gives way only two or three at a time
MAX_TENURE = 5  # moves for which a group stays as it was put. Results barely change from 3 to 8
MAX_CANCELLATION = 1e8  # a diagonal entry that has shrunk this much has lost half its digits


class Tableau:
    """The regression on the groups that the mask `kept` names. A group is a run of adjacent columns."""

    def __init__(self, factor: Array, kept: Array) -> None:
        """`factor` is any [A, b]."""
        self._factor, self.kept = factor, kept.copy()
        self._groups = np.arange(factor.shape[1] - 1).reshape(len(kept), -1)
        self._rebuild()

    def _rebuild(self) -> None:
        """From a QR factor, since AᵀA would lose the residual in round-off."""
        size, inside = self._factor.shape[1], self._groups[self.kept].ravel()
        order, count = np.r_[inside, self._groups[~self.kept].ravel(), size - 1], len(inside)
        triangle = triangular_factor(self._factor[:, order])
        inverse = linalg.solve_triangular(triangle[:count, :count], np.eye(count))
        slopes, rest = inverse @ triangle[:count, count:], triangle[count:, count:]
        blocks = [[-inverse @ inverse.T, slopes], [slopes.T, rest.T @ rest]]
        self._table = np.empty((size, size), order="F")
        self._table[np.ix_(order, order)] = np.block(blocks)
        self._largest = np.abs(self._table.diagonal())

    @property
    def residual(self) -> float:
        """‖A·x − b‖² at its least."""
        return float(self._table[-1, -1])

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.kept))

    def changes(self, groups: Array) -> Array:
        """What flipping each of `groups` alone would add to the residual."""
        columns = np.c_[self._groups[groups], np.full(len(groups), -1)]
        blocks = self._table[columns[:, :, None], columns[:, None]]
        blocks[:, -1, -1] = 0
        while blocks.shape[1] > 1:  # Gaussian elimination, in all the groups at once
            blocks = blocks[:, 1:, 1:] - blocks[:, 1:, :1] * (blocks[:, :1, 1:] / blocks[:, :1, :1])
        return blocks[:, 0, 0]

    def flip(self, group: int) -> None:
        """Remove the group if it is kept, and else add it."""
        columns, table = slice(self._groups[group, 0], self._groups[group, -1] + 1), self._table
        sign = -1.0 if self.kept[group] else 1.0
        inverse_root = lapack.dtrtri(cholesky(sign * table[columns, columns]), lower=True)[0]
        whitened = table[:, columns] @ inverse_root.T
        table = self._table = blas.dgemm(-sign, whitened, whitened, 1.0, table, trans_b=True, overwrite_c=True)
        table[:, columns] = whitened @ inverse_root
        table[columns] = table[:, columns].T
        table[columns, columns] = -sign * inverse_root.T @ inverse_root
        self.kept[group] ^= True
        diagonal = np.abs(table.diagonal())
        self._largest = np.maximum(self._largest, diagonal)
        self._largest[columns] = diagonal[columns]
        if (self._largest > MAX_CANCELLATION * diagonal).any():
            self._rebuild()

    def flip_best(self, among: Array) -> int | None:
        """Flip the group in the mask that leaves the least residual, and return it; None if there is none."""
        groups = np.flatnonzero(among)
        if not len(groups):
            return None
        best = int(groups[self.changes(groups).argmin()])
        self.flip(best)
        return best

    def resize(self, count: int, allowed: Array) -> None:
        """Go to `count` of the `allowed` groups, by backward elimination or forward selection."""
        for group in np.flatnonzero(self.kept & ~allowed):
            self.flip(int(group))
        while self.count > count:
            self.flip_best(self.kept)
        for _ in range(count - self.count):
            self.flip_best(allowed & ~self.kept)

    def eliminate(self, residual: float, progress: Progress) -> None:
        """Remove the cheapest groups for as long as the residual stays within `residual`."""
        while self.count > 1 and self.residual + self.changes(np.flatnonzero(self.kept)).min() <= residual:
            progress.check()
            self.flip_best(self.kept)


def best_subset(
    tableau: Tableau, allowed: Array, excluded: Container[bytes], moves: int, random: np.random.Generator
) -> Array | None:
    """The mask of least residual among those as large as the tableau's, whose bytes are not `excluded`."""
    best, least = None, np.inf
    tabu_until = np.zeros(len(allowed), int)
    for move in range(moves):
        if tableau.residual < least and tableau.kept.tobytes() not in excluded:
            best, least = tableau.kept.copy(), tableau.residual
        is_free = allowed & (tabu_until <= move)
        sides = [is_free & tableau.kept, is_free & ~tableau.kept]
        swing = min(int(random.integers(MAX_SWING)) + 1, *(int(side.sum()) for side in sides))
        for side in sides if random.random() < 0.5 else sides[::-1]:
            for _ in range(swing):
                group = tableau.flip_best(side)
                side[group], tabu_until[group] = False, move + 1 + random.integers(MAX_TENURE)
    return best
