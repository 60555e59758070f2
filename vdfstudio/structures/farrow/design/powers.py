"""From a Chebyshev series to the stored powers of the spec's variable."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import LARGEST_COEFFICIENT, Array
from vdfstudio.core.errors import InputError
from vdfstudio.polynomial.chebyshev import to_powers
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.response.symmetry import row_signs
from vdfstudio.structures.farrow.spec import FarrowSpec


def stored_filter(spec: FarrowSpec, *pieces: Series) -> FarrowFilter:
    """The filter as it is delivered, from each segment in turn, with mirrored rows mirrored to the last bit."""
    subfilters, taps = pieces[0].rows.shape
    rows = to_powers(np.array([piece.rows for piece in pieces]))
    if spec.variable == "raw":
        rows = _raw_powers(spec, subfilters).T @ rows
        if not np.abs(rows).max() <= LARGEST_COEFFICIENT:
            raise InputError('gives coefficients too large to store on this range; use "centred"', "variable")
    signs = row_signs(spec, taps, subfilters)[:, None]
    rows = np.where(signs, (rows + signs * rows[..., ::-1]) / 2, rows) + 0.0
    return FarrowFilter(rows.reshape(-1, taps), segments=len(pieces))


def _raw_powers(spec: FarrowSpec, count: int) -> Array:
    """Row l holds the centred variable to the power l, in ascending powers of δ."""
    low, high = spec.tuning
    table = np.eye(count)
    with np.errstate(over="ignore", invalid="ignore"):
        for power in range(1, count):
            table[power] = (2 * np.roll(table[power - 1], 1) - (low + high) * table[power - 1]) / (high - low)
    return np.clip(np.nan_to_num(table), -1e200, 1e200)
