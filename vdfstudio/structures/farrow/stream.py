"""Filters signals with a Farrow filter."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.signals.fir_bank import FirBank, horner
from vdfstudio.structures.farrow.filter import FarrowFilter


class FarrowKernel:
    """y[n] = gain · Σₗ u[n]ˡ Σₖ c[l][k] x[n−k]. The state holds only input, so u may jump at any sample."""

    def __init__(self, filter: FarrowFilter, channels: int) -> None:
        self._subfilters = FirBank(filter.gain * filter.coefficients, channels)

    def process(self, samples: Array, variable: Array) -> Array:
        return self._subfilters.polynomial(samples, variable)

    def interpolate(self, samples: Array, instants: Array, variable: Array) -> Array:
        terms = self._subfilters.branches(samples).take(instants, axis=1)
        return horner(terms, variable, np.empty(terms.shape[1:]))
