"""A resampler's matrix in the direct form. `signals/converters.py` gives it its instants."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.signals.fir_bank import FirBank, horner


class ResamplerKernel:
    def __init__(self, filter: PolynomialFilter, channels: int) -> None:
        self._subfilters = FirBank(filter.gain * filter.coefficients, channels)

    def process(self, samples: Array, variable: Array) -> Array:
        return self._subfilters.polynomial(samples, variable)

    def interpolate(self, samples: Array, instants: Array, variable: Array) -> Array:
        terms = self._subfilters.branches(samples).take(instants, axis=1)
        return horner(terms, variable, np.empty(terms.shape[1:]))
