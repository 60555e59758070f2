"""Reads a bare matrix as a resampling kernel. The numbers do not show the rates, so it takes a spec."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.importing import Ends, ImportConvention
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.spec import MAX_TAPS, ResamplerSpec


class ResamplerConvention(ImportConvention[ResamplerSpec, ResamplerFilter]):
    size_keys = ("subfilters", "taps")
    largest = (MAX_SUBFILTERS, MAX_TAPS)

    def filter(self, rows: Sequence[Array], spec: ResamplerSpec | None) -> ResamplerFilter:
        return ResamplerFilter(np.array(rows))

    def overall_gain(self, filter: ResamplerFilter, spec: ResamplerSpec | None, variables: Ends) -> float:
        """The middle of the passband's ripple."""
        gains = np.abs(filter.spectrum(np.linspace(0, spec.edges[0] if spec else 0.0, 4 * filter.taps)))
        return float(gains.min() + gains.max()) / 2
