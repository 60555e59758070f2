"""Reads a bare matrix as a Farrow filter, and a single row as a plain FIR filter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.importing import Ends, ImportConvention
from vdfstudio.core.mirror import mirror_sign
from vdfstudio.numerics.delay_fit import FAIR_ERROR, SPECTRUM_POINTS, fit_delay, mean_delay, spectrum
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import MAX_SUBFILTERS, MAX_TAPS, FarrowSpec


class FarrowConvention(ImportConvention[FarrowSpec, FarrowFilter]):
    size_keys = ("subfilters", "taps")
    largest = (MAX_SUBFILTERS, MAX_TAPS)
    ranges = ((-1.0, 1.0), (-0.5, 0.5), (0.0, 1.0), (-1.0, 0.0))

    def filter(self, rows: Sequence[Array], spec: FarrowSpec | None) -> FarrowFilter:
        return FarrowFilter(np.array(rows))

    def overall_gain(self, filter: FarrowFilter, spec: FarrowSpec | None, variables: Ends) -> float:
        """The mean gain over the spec's passbands or, with none, the typical gain near the peak."""
        magnitude = np.abs(spectrum(filter.taps_at(sum(variables) / 2)[None]))[0]
        ratios = [
            magnitude[round(band.low * SPECTRUM_POINTS) : round(band.high * SPECTRUM_POINTS) + 1]
            / abs(band.gain)
            for band in (spec.bands_at(0.5) if spec else ())
            if band.gain
        ]
        if ratios:
            return float(np.concatenate(ratios).mean())
        return float(np.median(magnitude[magnitude >= (1 - FAIR_ERROR) * magnitude.max()]))

    def spec_table(self, filter: FarrowFilter, variables: Ends, bandwidth: float | None) -> dict[str, object]:
        table: dict[str, object] = {"structure": "farrow"}
        if filter.is_tunable:
            table |= {"tuning": variables, "variable": "raw"}
        else:
            table["subfilters"] = 1
        if (fit := fit_delay(filter, variables)).is_delay:
            gain = 1.0 if abs(fit.gain - 1) < FAIR_ERROR else float(f"{fit.gain:.3g}")
            return table | {
                "delay": fit.delay,
                "band": [{"low": 0, "high": bandwidth or fit.bandwidth, "gain": gain}],
            }
        if {mirror_sign(row) for row in filter.coefficients} not in ({1}, {-1}):  # not of linear phase
            table["delay"] = mean_delay(filter.taps_at(sum(variables) / 2))
        return table | ({"band": [{"low": 0, "high": bandwidth}]} if bandwidth else {})
