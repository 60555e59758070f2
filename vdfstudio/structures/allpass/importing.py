"""Reads a bare matrix as an all-pass delay, with a row for each power of p from 1."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.importing import Ends, ImportConvention
from vdfstudio.numerics.delay_fit import fit_delay
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER, AllpassSpec


class AllpassConvention(ImportConvention[AllpassSpec, AllpassFilter]):
    size_keys = ("degree", "order")
    largest = (MAX_DEGREE, MAX_ORDER)
    ranges = ((-0.5, 0.5), (0.0, 1.0))

    def filter(self, rows: Sequence[Array], spec: AllpassSpec | None) -> AllpassFilter:
        return AllpassFilter(np.array(rows))

    def overall_gain(self, filter: AllpassFilter, spec: AllpassSpec | None, variables: Ends) -> float:
        """The delay at zero frequency grows by −2 Σ n·b[1][n] for each unit of p, which should be 1."""
        return abs(2 * float(filter.coefficients[0] @ np.arange(1, filter.order + 1)))

    def fixed_delay(self, filter: AllpassFilter, variables: Ends) -> Ends:
        return filter.order + variables[0], filter.order + variables[1]

    def spec_table(self, filter: AllpassFilter, variables: Ends, bandwidth: float | None) -> dict[str, object]:
        bandwidth = bandwidth or fit_delay(filter, variables, self.fixed_delay(filter, variables)).bandwidth
        return {"structure": "allpass", "tuning": variables, "bandwidth": bandwidth}
