"""A fit in terms of its stored coefficients, where a zero means something.

A fit's filter is affine in its unknowns, c = c₀ + M·y. Within the exact conditions C·c = d that is inverted
to y = W·(c − c₀), so that any error of the fit is also linear in c. The coefficients are powers of u: a short
row of a Chebyshev series is not a short row in the hardware.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Generic

import numpy as np
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.affine import AffineErrors
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.polynomial.fit import Fit, PolynomialT

IDLE_MOVE = 1e-9  # an unknown that moves no coefficient further is one that exact conditions left spare
ROUND_OFF = 1e-13  # of the largest coefficient: what is left of one that a condition makes 0 or ±1


@dataclass(frozen=True)
class MatrixForm:
    """What a structure's matrix of one size is bound to, beyond the joints of its segments.

    Attributes:
        signs: 1 for each symmetric subfilter, −1 for each antisymmetric one, and else 0.
        exact_rows: The fit's exact conditions fix exact_rows @ coefficients.ravel(). Rows may repeat.
        reach: The largest magnitude of the variable.
    """

    signs: Array
    exact_rows: Array | None = None
    reach: float = 1.0


def stored_taps(signs: Array, length: int) -> Array:
    """How many taps each subfilter stores: a mirrored pair is one, and an antisymmetric row has no middle."""
    return np.where(signs == 0, length, (length + (signs > 0)) // 2)


class Frame(Generic[PolynomialT]):
    """The matrix of one size, in which to choose the zeros.

    A *place* is one stored tap of one subfilter, in all the segments at once. The vector c runs through the
    places, and within each through the segments. It is scaled to a variable that reaches 1.

    Attributes:
        rows: The subfilter of each place, and `taps` its tap.
        centre: c₀, the least-squares filter, and `magnitude` its norm.
        energy: [A, b], where ‖A·c − b‖² is the mean squared error.
        conditions: [C, d], with C orthonormal.
    """

    def __init__(self, fit: Fit[PolynomialT], form: MatrixForm) -> None:
        self.fit = fit
        self._filter = fit.filter(np.zeros(fit.unknowns))
        self.segments, self.length = self._filter.segments, self._filter.taps
        self.rows, self.taps = np.nonzero(
            np.arange(self.length) < stored_taps(form.signs, self.length)[:, None]
        )
        self._signs, self._scale = form.signs[self.rows], form.reach**self.rows

        self.centre = self._vector(self._filter)
        self.magnitude = float(np.linalg.norm(self.centre)) or 1.0
        # A step of the weight's size moves the coefficients by about 1 or more, well clear of their round-off.
        steps = fit.rms_weight * np.eye(fit.unknowns)
        moves = np.array([self._vector(fit.filter(step)) - self.centre for step in steps])
        is_live = np.abs(moves).max(axis=1) > IDLE_MOVE
        normals = self._normals(form.exact_rows, len(self.centre) - int(is_live.sum()))
        self.conditions = np.c_[normals, normals @ self.centre]
        # The normals complete the basis, so W is zero along them. Solving for Wᵀ keeps W·M nearest to I.
        targets = np.r_[steps[is_live], np.zeros((len(normals), fit.unknowns))]
        self._to_fit = np.linalg.solve(np.r_[moves[is_live], normals], targets).T
        self.energy = triangular_factor(self.regression(fit.energy.errors(fit.layout)))

    @property
    def places(self) -> int:
        return len(self.rows)

    def columns(self, kept: Array) -> Array:
        """The entries of c at the places of a mask."""
        return np.flatnonzero(np.repeat(kept, self.segments))

    def to_fit(self, change: Array, columns: Array | slice = slice(None)) -> Array:
        """The change of y for a change of c, or of those `columns` of it."""
        return self._to_fit[:, columns] @ change

    def regression(self, errors: AffineErrors, weights: Array | float = 1.0) -> Array:
        """[A, b], where ‖A·c − b‖² is the weighted sum of the squared `errors`."""
        root = np.sqrt(np.broadcast_to(weights, errors.offset.shape))
        parts = zip(errors.dense(), (errors.offset.real, errors.offset.imag), strict=True)
        table = np.concatenate([root[:, None] * np.c_[rows, offset] for rows, offset in parts])
        table = table[table.any(axis=1)]
        rows = table[:, :-1] @ self._to_fit
        return np.c_[rows, rows @ self.centre - table[:, -1]]

    def filter(self, values: Array) -> PolynomialT:
        """The filter of a vector c, with mirrored rows mirrored to the last bit."""
        stored = values.reshape(self.places, self.segments).T / self._scale
        if len(self.conditions):
            is_whole = np.abs(stored - np.rint(stored)) * self._scale <= ROUND_OFF * np.abs(values).max()
            stored = np.where(is_whole, np.rint(stored), stored)
        pieces, is_mirrored = np.zeros(self._filter.pieces.shape), self._signs != 0
        pieces[:, self.rows[is_mirrored], -1 - self.taps[is_mirrored]] = (self._signs * stored)[:, is_mirrored]
        pieces[:, self.rows, self.taps] = stored
        return replace(self._filter, coefficients=pieces.reshape(self._filter.coefficients.shape) + 0.0)

    def _vector(self, filter: PolynomialT) -> Array:
        return (filter.pieces[:, self.rows, self.taps] * self._scale).T.ravel()

    def _normals(self, exact_rows: Array | None, count: int) -> Array:
        """An orthonormal basis of the `count` independent conditions on c."""
        size = len(self.centre)
        if not count:
            return np.zeros((0, size))
        segments, subfilters, length = shape = self._filter.pieces.shape
        whole = [] if exact_rows is None else [exact_rows.reshape(-1, *shape)]
        for segment in range(segments - 1):  # it ends, at v = 1, with the taps that start the next, at v = −1
            ends = np.zeros((segments, subfilters))
            ends[segment], ends[segment + 1] = 1, -((-1.0) ** np.arange(subfilters))
            whole.append(ends[:, :, None] * np.eye(length)[:, None, None, :])
        rows, mirror = np.concatenate(whole), self._signs * (2 * self.taps != length - 1)
        folded = rows[:, :, self.rows, self.taps] + mirror * rows[:, :, self.rows, -1 - self.taps]
        scaled = (folded / self._scale).transpose(0, 2, 1).reshape(-1, size)
        return linalg.svd(scaled, full_matrices=False)[2][:count]
