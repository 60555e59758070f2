"""Which coefficients of a polynomial filter are stored, which mirror them, and which stay zero."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.quantization.adders.graph import Bank

# Of the largest coefficient: a filter from another tool may be mirrored only to rounding.
MIRROR_TOLERANCE = 1e-9
STAGE = "y"  # the one stage of a polynomial filter's datapath


@dataclass(frozen=True)
class Mirroring:
    """Stored coefficient j is `matrix.ravel()[first[j]]`, and times `signs[j]` also at `second[j]`.

    The matrix is that of one segment. `row_signs` are 1 for a symmetric row, −1 for an antisymmetric one, or 0.
    """

    taps: int
    row_signs: Array
    first: Array
    second: Array
    signs: Array

    @classmethod
    def of(cls, ideal: PolynomialFilter, expected: Array | None, keeps_zeros: bool) -> Mirroring:
        """Rows that are mirrored in `ideal` stay so, whether the spec or another tool made them so.

        `expected` has the signs that the spec implies, and is None where it rules symmetry out. With
        `keeps_zeros`, a coefficient that is zero in every segment is not stored.
        """
        pieces, taps = ideal.pieces, ideal.taps
        tolerance = MIRROR_TOLERANCE * np.abs(pieces).max()

        def sign_of(power: int) -> int:
            rows = pieces[:, power]
            if expected is None or not (expected[power] or np.abs(rows).max() > tolerance):
                return 0
            trials = (expected[power], -expected[power]) if expected[power] else (1, -1)
            return next((sign for sign in trials if np.abs(rows - sign * rows[:, ::-1]).max() <= tolerance), 0)

        signs = np.array([sign_of(power) for power in range(ideal.subfilters)])
        lengths = np.array([{0: taps, 1: (taps + 1) // 2, -1: taps // 2}[sign] for sign in signs])
        is_stored = np.arange(taps) < lengths[:, None]
        row, tap = np.nonzero(is_stored & pieces.any(axis=0) if keeps_zeros else is_stored)
        first, second = row * taps + tap, row * taps + np.where(signs[row] == 0, tap, taps - 1 - tap)
        return cls(taps, signs, first, second, np.where(first == second, 0, signs[row]))

    @property
    def subfilters(self) -> int:
        return len(self.row_signs)

    def stored(self, filter: PolynomialFilter) -> Array:
        """The stored coefficients of each segment in turn, gain included."""
        return filter.gain * filter.pieces.reshape(filter.segments, -1)[:, self.first].ravel()

    def matrix(self, values: Array) -> Array:
        """One segment's subfilters × taps, from its stored coefficients."""
        flat = np.zeros(self.subfilters * self.taps)
        flat[self.second] = self.signs * values
        flat[self.first] = values
        return flat.reshape(self.subfilters, self.taps) + 0.0

    def folded(self, rows: Array) -> Array:
        """Rows that act on all the coefficients, as rows that act on the stored ones."""
        return rows[..., self.first] + self.signs * rows[..., self.second]

    def banks(self) -> list[Bank]:
        """Symmetric rows take the sums of mirrored taps, and antisymmetric rows their differences."""
        rows, taps = np.divmod(self.first, self.taps)
        masks = (self.row_signs[rows] == sign for sign in np.unique(self.row_signs[rows]))
        adders = 1 + np.abs(self.signs)
        return [
            Bank.of(STAGE, self.subfilters, rows[mask], taps[mask], adders[mask], np.flatnonzero(mask))
            for mask in masks
        ]
