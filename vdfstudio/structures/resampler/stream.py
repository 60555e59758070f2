"""A resampler's matrix in the direct form. `signals/converters.py` gives it its instants."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.signals.fir_bank import horner
from vdfstudio.signals.polyphase import PolyphaseFir


class ResamplerKernel:
    """With their outputs interleaved, the subfilters are one FIR filter that raises the rate by their number.

    For long subfilters that is faster than a `FirBank`, which copies each sample to each tap.
    """

    def __init__(self, filter: PolynomialFilter, channels: int) -> None:
        self._powers = filter.subfilters
        self._subfilters = PolyphaseFir(
            filter.gain * filter.coefficients.T.ravel(), self._powers, 1, 0, channels
        )

    def process(self, samples: Array, variable: Array) -> Array:
        return self.interpolate(samples, np.arange(len(samples)), variable)

    def interpolate(self, samples: Array, instants: Array, variable: Array) -> Array:
        branches = self._subfilters.process(samples).T.reshape(samples.shape[1], len(samples), self._powers)
        terms = branches.take(instants, axis=1).T
        return horner(terms, variable, np.empty(terms.shape[1:]))
