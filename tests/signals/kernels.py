"""Resamplers for the tests, and the formula that defines their output, written out sample by sample."""

from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from vdfstudio.workflow.designing import design
from vdfstudio.workflow.registry import make_spec

SMALL = {
    **{"structure": "resampler", "name": "Converter", "input_rate": 44100, "output_rate": 48000},
    **{"passband_edge": 12000, "stopband_edge": 30000, "ripple_db": 0.5, "attenuation_db": 47},
    **{"taps": 8, "subfilters": 5},
}


@cache
def converter(**changes):
    return design(make_spec(SMALL | changes))


def kernel(filter, times):
    """κ(n − (N−1)/2 − u/2) = gain · Σₗ uˡ c[l][n]."""
    taps = filter.coefficients.shape[1]
    piece = np.floor(times + taps / 2).astype(int)
    variable = 2 * (piece - (taps - 1) / 2 - times)
    values = polyval(variable, filter.coefficients[:, piece.clip(0, taps - 1)], tensor=False)
    return filter.gain * np.where((piece >= 0) & (piece < taps), values, 0)


def formula(filter, samples, ratio, count):
    """y[m] = (f_low / f_in) · Σₖ x[k] · κ(f_low · (m / f_out − k / f_in))."""
    lower, nudge = min(ratio, 1), 1e-10 if ratio >= 1 else -1e-10  # the side of a joint that each form takes
    times = lower * (np.arange(count)[:, None] / ratio - np.arange(len(samples)))
    return lower * kernel(filter, times + nudge) @ samples
