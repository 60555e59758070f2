"""Filters signals with a Farrow filter."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.signals.fir_bank import FirBank, horner
from vdfstudio.structures.farrow.filter import FarrowFilter

BRANCH_VALUES = 1 << 18  # outputs of all the segments' rows that are held at once


class FarrowKernel:
    """y[n] = gain · Σₗ u[n]ˡ Σₖ c[l][k] x[n−k]. The state holds only input, so u may jump at any sample."""

    def __init__(self, filter: FarrowFilter, channels: int) -> None:
        self._filter = filter
        self._subfilters = FirBank(filter.gain * filter.coefficients, channels)

    def process(self, samples: Array, variable: Array) -> Array:
        if self._filter.segments > 1:
            return self._in_segments(samples, np.arange(len(samples)), variable)
        return self._subfilters.polynomial(samples, variable)

    def interpolate(self, samples: Array, instants: Array, variable: Array) -> Array:
        if self._filter.segments > 1:
            return self._in_segments(samples, instants, variable)
        terms = self._subfilters.branches(samples).take(instants, axis=1)
        return horner(terms, variable, np.empty(terms.shape[1:]))

    def _in_segments(self, samples: Array, instants: Array, variable: Array) -> Array:
        """One matrix product runs every segment's rows, which beats gathering taps for each sample."""
        filter, channels = self._filter, np.arange(samples.shape[1])
        output = np.empty((len(instants), len(channels)))
        segment, local = filter.locate(np.broadcast_to(variable, output.shape))
        powers = np.arange(filter.subfilters)[:, None, None]
        step = max(BRANCH_VALUES // (len(filter.coefficients) * len(channels)), 1)
        for start in range(0, len(samples), step):
            branches = self._subfilters.branches(samples[start : start + step])
            chosen = np.flatnonzero((instants >= start) & (instants < start + step))
            rows = filter.subfilters * segment[chosen] + powers
            terms = branches[rows, instants[chosen, None] - start, channels]
            output[chosen] = horner(terms, local[chosen], np.empty(terms.shape[1:]))
        return output
