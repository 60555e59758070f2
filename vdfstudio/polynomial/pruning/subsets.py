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
from scipy.linalg import blas

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.factors import triangular_factor

MAX_SWING = 3  # groups exchanged in one move; a row of taps often gives way only two or three at a time
MAX_TENURE = 5  # moves for which a group stays as it was put. Results barely change from 3 to 8


class Tableau:
    """The regression on the groups that the mask `kept` names. A group is a run of adjacent columns."""

    def __init__(self, factor: Array, kept: Array) -> None:
        """`factor` is any [A, b]. The tableau starts from its QR factor, since AᵀA would lose the residual."""
        size = factor.shape[1]
        self.kept = kept.copy()
        self._groups = np.arange(size - 1).reshape(len(kept), -1)
        order = np.r_[self._groups[kept].ravel(), self._groups[~kept].ravel(), size - 1]
        count = self._groups[kept].size
        triangle = triangular_factor(factor[:, order])
        inverse = linalg.solve_triangular(triangle[:count, :count], np.eye(count))
        slopes, rest = inverse @ triangle[:count, count:], triangle[count:, count:]
        self._table = np.empty((size, size), order="F")
        self._table[np.ix_(order, order)] = np.block(
            [[-inverse @ inverse.T, slopes], [slopes.T, rest.T @ rest]]
        )

    @property
    def residual(self) -> float:
        """‖A·x − b‖² at its least."""
        return float(self._table[-1, -1])

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.kept))

    def changes(self, groups: Array) -> Array:
        """What flipping each of `groups` alone would add to the residual."""
        columns = self._groups[groups]
        pivots, slopes = self._table[columns[:, :, None], columns[:, None]], self._table[columns, -1]
        if columns.shape[1] == 1:
            return -(slopes[:, 0] ** 2) / pivots[:, 0, 0]
        return -np.einsum("gk,gk->g", slopes, np.linalg.solve(pivots, slopes[:, :, None])[:, :, 0])

    def flip(self, group: int) -> None:
        """Remove the group if it is kept, and else add it."""
        columns = slice(self._groups[group, 0], self._groups[group, -1] + 1)
        crossed = self._table[:, columns].copy(order="F")
        inverse = np.linalg.inv(crossed[columns])
        slopes = crossed @ inverse
        table = self._table = blas.dgemm(
            -1.0, slopes, crossed, 1.0, self._table, trans_b=True, overwrite_c=True
        )
        table[:, columns] = -slopes if self.kept[group] else slopes
        table[columns] = table[:, columns].T
        table[columns, columns] = -inverse
        self.kept[group] ^= True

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
            self.flip(group)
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
        swing = min(int(random.integers(MAX_SWING)) + 1, *(np.count_nonzero(side) for side in sides))
        for side in sides if random.random() < 0.5 else sides[::-1]:
            for _ in range(swing):
                group = tableau.flip_best(side)
                side[group], tabu_until[group] = False, move + 1 + random.integers(MAX_TENURE)
    return best
