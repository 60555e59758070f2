"""The metrics of any resampling kernel, for every tone and instant."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.metric import NONZERO
from vdfstudio.core.mirror import stored_half
from vdfstudio.core.tolerances import ATTENUATION, RELATIVE_ERROR, RIPPLE, ripple_db
from vdfstudio.core.units import decibels
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.response.leak import KernelSeries, zones
from vdfstudio.structures.resampler.response.metric_keys import DELAY, PER_INPUT, PER_OUTPUT
from vdfstudio.structures.resampler.spec import ResamplerSpec


def measure_resampler(spec: ResamplerSpec, filter: ResamplerFilter) -> dict[str, float]:
    series = KernelSeries.of(filter)
    deviation, *leaks = (float(series.peaks(zone).height[0]) for zone in zones(*spec.edges))
    allowed_deviation, allowed_leak = spec.deviations
    stored = sum(int(np.count_nonzero(stored_half(row))) for row in filter.coefficients)
    # The matrix runs at the lower rate, and the powers of u are taken at the higher.
    each_second = stored * spec.lower_rate + (filter.subfilters - 1) * spec.highest_rate
    return {
        RIPPLE.key: ripple_db(deviation),
        ATTENUATION.key: -decibels(max(leaks)),
        RELATIVE_ERROR.key: decibels(max(deviation / allowed_deviation, max(leaks) / allowed_leak)),
        NONZERO.key: stored,
        PER_INPUT.key: each_second / spec.input_rate,
        PER_OUTPUT.key: each_second / spec.output_rate,
        DELAY.key: 1000 * filter.taps / 2 / spec.lower_rate,
    }
