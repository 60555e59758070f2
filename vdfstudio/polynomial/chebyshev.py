"""From a Chebyshev series, in which filters are designed, to the powers in which they are stored.

Tₗ₊₁ = 2u·Tₗ − Tₗ₋₁
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array

ROUND_OFF = 1e-14  # of the largest tap: what rounding leaves of a coefficient that is exactly 0 or ±1


def chebyshev_powers(count: int) -> Array:
    """Row l holds Tₗ in ascending powers."""
    table = np.eye(count)
    for degree in range(2, count):
        table[degree] = 2 * np.roll(table[degree - 1], 1) - table[degree - 2]
    return table


def to_powers(series: Array) -> Array:
    """The rows that multiply each uˡ, given those that multiply each Tₗ(u). Leading axes are kept."""
    rows = chebyshev_powers(series.shape[-2]).T @ series
    whole = np.rint(rows)
    return np.where(np.abs(rows - whole) <= ROUND_OFF * np.abs(rows).max(), whole, rows)
