"""How a bare table of numbers stands for a filter of each structure.

Our own exports need none of this, so a new structure reads back without an entry here.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.mirror import mirror_sign
from vdfstudio.files.importing.delay import FAIR_ERROR, SPECTRUM_POINTS, DelayFit, Ends, mean_delay, spectrum
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import MAX_SUBFILTERS, MAX_TAPS
from vdfstudio.structures.frm.filter import SUBFILTERS, FrmFilter


class Convention(ABC):
    # The keys of the spec that give the number of rows and their length, and the limits of those.
    size_keys: ClassVar[tuple[str, ...]] = ()
    largest: ClassVar[tuple[int, int]]
    # The ranges of the variable that are tried where none is given, the default first.
    ranges: ClassVar[tuple[Ends, ...]] = ()

    @abstractmethod
    def filter(self, rows: Sequence[Array], spec: Any) -> Filter:
        """The filter with these rows. `spec` is None where there is none."""

    @abstractmethod
    def overall_gain(self, filter: Any, spec: Any, variables: Ends) -> float:
        """By how much the coefficients are too large, as integer words are."""

    def sizes(self, filter: Filter) -> dict[str, int]:
        """The keys of a spec that give the size of this filter."""
        return dict(zip(self.size_keys, (len(filter.rows), len(filter.rows[0].values)), strict=False))

    def aim(self, filter: Any, variables: Ends) -> Ends | None:
        """The delay at the ends of the range, where the structure fixes it."""
        return None

    def spec_table(
        self, filter: Any, variables: Ends, fit: DelayFit, bandwidth: float | None
    ) -> dict[str, Any]:
        """The spec that describes the filter, for want of the designer's."""
        raise InputError("is needed for this structure; give one", "spec")


class FarrowConvention(Convention):
    size_keys = ("subfilters", "taps")
    largest = (MAX_SUBFILTERS, MAX_TAPS)
    ranges = ((-1.0, 1.0), (-0.5, 0.5), (0.0, 1.0), (-1.0, 0.0))

    def filter(self, rows: Sequence[Array], spec: Any) -> Filter:
        return FarrowFilter(np.array(rows))

    def overall_gain(self, filter: FarrowFilter, spec: Any, variables: Ends) -> float:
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

    def spec_table(
        self, filter: FarrowFilter, variables: Ends, fit: DelayFit, bandwidth: float | None
    ) -> dict[str, Any]:
        table: dict[str, Any] = {"structure": "farrow"}
        if filter.is_tunable:
            table |= {"tuning": variables, "variable": "raw"}
        else:
            table["subfilters"] = 1
        if fit.is_delay:
            gain = 1.0 if abs(fit.gain - 1) < FAIR_ERROR else float(f"{fit.gain:.3g}")
            return table | {
                "delay": fit.delay,
                "band": [{"low": 0, "high": bandwidth or fit.bandwidth, "gain": gain}],
            }
        if {mirror_sign(row) for row in filter.coefficients} not in ({1}, {-1}):  # not of linear phase
            table["delay"] = mean_delay(filter.taps_at(sum(variables) / 2))
        return table | ({"band": [{"low": 0, "high": bandwidth}]} if bandwidth else {})


class AllpassConvention(Convention):
    size_keys = ("degree", "order")
    largest = (MAX_DEGREE, MAX_ORDER)
    ranges = ((-0.5, 0.5), (0.0, 1.0))

    def filter(self, rows: Sequence[Array], spec: Any) -> Filter:
        return AllpassFilter(np.array(rows))

    def overall_gain(self, filter: AllpassFilter, spec: Any, variables: Ends) -> float:
        """The delay at zero frequency grows by −2 Σ n·b[1][n] for each unit of p, which should be 1."""
        return abs(2 * float(filter.coefficients[0] @ np.arange(1, filter.order + 1)))

    def aim(self, filter: AllpassFilter, variables: Ends) -> Ends:
        return filter.order + variables[0], filter.order + variables[1]

    def spec_table(
        self, filter: AllpassFilter, variables: Ends, fit: DelayFit, bandwidth: float | None
    ) -> dict[str, Any]:
        return {"structure": "allpass", "tuning": variables, "bandwidth": bandwidth or fit.bandwidth}


class FrmConvention(Convention):
    """Three rows: the shaping filter, the mask and the complement mask."""

    largest = (len(SUBFILTERS), MAX_TAPS)

    def filter(self, rows: Sequence[Array], spec: Any) -> Filter:
        if len(rows) != len(SUBFILTERS):
            raise InputError(f"has {len(rows)} rows; give three lines: {', '.join(SUBFILTERS)}")
        if spec.factor is None:
            raise InputError("is missing from the spec, and the coefficients do not show it; add it", "factor")
        if spec.lengths not in (None, lengths := tuple(map(len, rows))):
            raise InputError(f"are {list(lengths)} in the file; correct the spec", "lengths")
        return FrmFilter(spec.factor, *rows)

    def overall_gain(self, filter: FrmFilter, spec: Any, variables: Ends) -> float:
        return float(np.abs(spectrum(filter.shaping[None])).max())


CONVENTIONS: dict[str, Convention] = {
    "farrow": FarrowConvention(),
    "allpass": AllpassConvention(),
    "frm": FrmConvention(),
}
