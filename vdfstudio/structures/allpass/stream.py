"""Filters signals with a tunable all-pass filter."""

from __future__ import annotations

import numpy as np
from scipy.linalg.blas import dtbsv

from vdfstudio.core.arrays import Array
from vdfstudio.signals.fir_bank import FirBank, horner
from vdfstudio.structures.allpass.filter import AllpassFilter

BAND_VALUES = 1 << 15  # of the feedback matrix at one time, which then stays in the processor's cache


class AllpassKernel:
    """Direct form I: y[n] = x[n−N] + Σₘ p[n]ᵐ Σₖ b[m][k] · (x[n−N+k] − y[n−k]).

    Its state is past input and output, which stay right when p moves; that of a form II does not. Over a
    block the feedback is a banded triangular system, so BLAS runs the loop over the samples.
    """

    def __init__(self, filter: AllpassFilter, channels: int) -> None:
        self._order = filter.order
        # Row m multiplies pᵐ. It is the numerator, and also the feedback from the oldest output on.
        self._rows = filter.polynomials()[0].copy()
        self._numerator = FirBank(self._rows, channels)
        self._past_outputs = np.zeros((filter.order, channels))

    def process(self, samples: Array, variable: Array) -> Array:
        line = np.concatenate([self._past_outputs, self._numerator.polynomial(samples, variable)])
        piece = BAND_VALUES // (self._order + 1)
        for start in range(0, len(samples), piece):
            values = variable if len(variable) == 1 else variable[start : start + piece]
            self._feed_back(line[start : start + piece + self._order], values)
        self._past_outputs = line[len(samples) :].copy()
        return line[self._order :]

    def _feed_back(self, line: Array, variable: Array) -> None:
        """Turn the numerator's output into the filter's, in place. The first N rows are done already."""
        band = np.zeros((len(line), self._order + 1))
        for channel in range(line.shape[1]):
            if channel < variable.shape[1]:
                feedback = np.empty((self._order + 1, len(variable)))
                band[self._order :] = horner(self._rows[:, :, None], variable[:, channel], feedback).T
            line[:, channel] = dtbsv(self._order, band.T, line[:, channel], trans=1, diag=1)
