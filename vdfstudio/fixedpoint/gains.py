"""The common gain: absent, a sum of a few signed powers of two, or any real number."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array


@dataclass(frozen=True)
class GainRule:
    """`terms` is None for any positive gain, and 0 where the gain is always `fixed`."""

    terms: int | None
    fixed: float = 1.0

    @property
    def is_free(self) -> bool:
        return self.terms is None

    def bracket(self, gains: Array) -> tuple[Array, Array]:
        """The nearest allowed gains at or below, and at or above, each positive number."""
        if self.terms is None:
            return gains, gains
        if self.terms == 0:
            return np.full_like(gains, self.fixed), np.full_like(gains, self.fixed)
        rest = gains
        for _ in range(self.terms - 1):
            inner, outer = _powers_around(rest)
            rest = rest - np.where(np.abs(rest - inner) <= np.abs(rest - outer), inner, outer)
        first, second = (gains - rest + power for power in _powers_around(rest))
        return np.minimum(first, second), np.maximum(first, second)

    def plain(self, overflow: float) -> float:
        """The gain of plain rounding: 1, or the shift that fits values `overflow` times too large."""
        if self.terms == 0:
            return self.fixed
        return 1.0 if overflow <= 1 else 2.0 ** math.ceil(math.log2(overflow))

    def above(self, gain: float) -> float:
        """The least allowed gain that is no smaller."""
        return float(self.bracket(np.array([gain]))[1][0])

    def nearest(self, gains: Array) -> Array:
        below, above = self.bracket(gains)
        return np.where(gains - below <= above - gains, below, above)


NO_GAIN = GainRule(0)


def _powers_around(values: Array) -> tuple[Array, Array]:
    """The signed powers of two next to each value, towards zero and away from it."""
    inner = np.ldexp(np.sign(values), np.frexp(values)[1] - 1)
    return inner, np.where(inner == values, inner, 2 * inner)
