"""The metrics of any Farrow filter, over the continuous region."""

from __future__ import annotations

import math

from vdfstudio.core.units import decibels
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.region import band_strips, whole_strip
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.spec import FarrowSpec


def measure_farrow(spec: FarrowSpec, filter: FarrowFilter) -> dict[str, float]:
    """Peak error, squared error and peak gain. With no bands there is only the gain, if it has a limit."""
    if not spec.band and spec.gain_limit is None:
        return {}
    series = Series.of(spec, filter)
    gain = {"peak_gain": series.peak([whole_strip(filter.taps, filter.subfilters)])}
    if not spec.band:
        return gain
    strips = band_strips(spec, filter.taps, filter.subfilters)
    return {
        "peak_error_db": decibels(series.peak(strips)),
        "squared_error_db": decibels(math.sqrt(series.energy(strips) * (spec.tuning[1] - spec.tuning[0]))),
        **gain,
    }
