"""Which coefficients of a Farrow filter are stored, and which mirror them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.symmetry import is_alternating, is_linear_phase, row_signs
from vdfstudio.structures.farrow.spec import FarrowSpec

# Of the largest coefficient: a filter from another tool may be mirrored only to rounding.
MIRROR_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Mirroring:
    """Stored coefficient j is `coefficients.ravel()[first[j]]`, and times `signs[j]` also at `second[j]`."""

    taps: int
    subfilters: int
    first: Array
    second: Array
    signs: Array
    # Whether every error is real, and whether the upper half of the tuning range mirrors the lower.
    is_real: bool
    upper_half: bool

    @classmethod
    def of(cls, spec: FarrowSpec, ideal: FarrowFilter) -> Mirroring:
        """Rows that are mirrored in `ideal` stay so, whether the spec or another tool made them so."""
        rows, (subfilters, taps) = ideal.coefficients, ideal.coefficients.shape
        tolerance = MIRROR_TOLERANCE * np.abs(rows).max()

        def sign_of(row: Array, expected: int) -> int:
            if not spec.symmetry or not (expected or np.abs(row).max() > tolerance):
                return 0
            trials = (expected, -expected) if expected else (1, -1)
            return next((sign for sign in trials if np.abs(row - sign * row[::-1]).max() <= tolerance), 0)

        expected = row_signs(spec, taps, subfilters)
        signs = np.array([sign_of(row, sign) for row, sign in zip(rows, expected, strict=True)])
        stored = [np.arange({0: taps, 1: (taps + 1) // 2, -1: taps // 2}[sign]) for sign in signs]
        row, tap = np.repeat(np.arange(subfilters), list(map(len, stored))), np.concatenate(stored)
        first, second = row * taps + tap, row * taps + np.where(signs[row] == 0, tap, taps - 1 - tap)
        mirror_signs = np.where(first == second, 0, signs[row])
        as_expected = bool(expected.all() and np.array_equal(signs, expected))
        is_real = as_expected and is_linear_phase(spec, taps)
        upper_half = as_expected and not is_real and is_alternating(spec, taps)
        return cls(taps, subfilters, first, second, mirror_signs, is_real, upper_half)

    def stored(self, filter: FarrowFilter) -> Array:
        """The stored coefficients, gain included."""
        return filter.gain * filter.coefficients.ravel()[self.first]

    def filter(self, values: Array, gain: float = 1.0) -> FarrowFilter:
        flat = np.zeros(self.subfilters * self.taps)
        flat[self.second] = self.signs * values
        flat[self.first] = values
        return FarrowFilter(flat.reshape(self.subfilters, self.taps) + 0.0, gain)

    def folded(self, rows: Array) -> Array:
        """Rows that act on all the coefficients, as rows that act on the stored ones."""
        return rows[..., self.first] + self.signs * rows[..., self.second]
