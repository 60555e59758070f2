"""A resampler measured by brute force, in the time domain, straight from the manual's definitions."""

import numpy as np
import pytest

from vdfstudio.workflow.registry import make_spec

SMALL = {
    "structure": "resampler",
    "input_rate": 1000,
    "output_rate": 1500,
    "passband_edge": 300,
    "ripple_db": 0.5,
    "attenuation_db": 50,
}


def small_spec(**changes):
    return make_spec(SMALL | changes)


def pieces(filter, u):
    """The times tₙ − u/2 and the kernel's values there, each as (taps, instants)."""
    times = (np.arange(filter.taps) - (filter.taps - 1) / 2)[:, None] - u / 2
    return times, filter.gain * filter.coefficients.T @ u ** np.arange(filter.subfilters)[:, None]


def gains(filter, tones, u):
    """Σₙ κ(t + n)·e^(−j2πf(t + n)), as (tones, instants)."""
    turns, middles = -2j * np.pi * tones[:, None], pieces(filter, np.zeros(1))[0][:, 0]
    return np.exp(turns * middles) @ pieces(filter, u)[1] * np.exp(-turns * u / 2)


def transform(filter, tones):
    nodes, weights = np.polynomial.legendre.leggauss(24)
    return gains(filter, tones, nodes) @ weights / 2


def spread(low, high, count):
    return low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def errors(spec, filter, count, instant_count):
    """K at `count` tones of the passband, and the leak on a grid of tones and instants."""
    rate = min(spec.input_rate, spec.output_rate)
    passband, stopband = spec.passband_edge / rate, (spec.stopband_edge or rate / 2) / rate
    turn, u = min(stopband, 1 - stopband), spread(-1, 1, instant_count)
    # Just either side of the tone at which a harmonic crosses the stopband's edge.
    tones = np.r_[
        spread(0, turn - 1e-14, count), spread(min(turn + 1e-14, 0.5), 0.5, count if turn < 0.5 else 1)
    ]
    leak, instants = gains(filter, tones, u), pieces(filter, u)[0][0]
    for k in (0, -1):
        wanted = np.abs(tones + k) < stopband
        leak[wanted] -= np.outer(transform(filter, tones[wanted] + k), np.exp(2j * np.pi * k * instants))
    return transform(filter, spread(0, passband, count)), leak


def brute_force(spec, filter):
    gain, leak = errors(spec, filter, 24 * filter.taps + 100, 12 * filter.subfilters + 21)
    deviation = np.abs(gain - 1).max()
    return {
        "passband_ripple_db": 20 * np.log10((1 + deviation) / (1 - deviation)),
        "stopband_attenuation_db": -20 * np.log10(np.abs(leak).max()),
        "coefficient_count": filter.coefficients.size,
        "nonzero_coefficients": np.count_nonzero(filter.coefficients[:, : (filter.taps + 1) // 2]),
    }


def assert_measured_truly(design):
    figures, reported = brute_force(design.spec, design.delivered), design.metrics
    assert reported["passband_ripple_db"] == pytest.approx(figures["passband_ripple_db"], rel=5e-3)
    # A grid can only under-read a peak.
    assert 0 <= figures["stopband_attenuation_db"] - reported["stopband_attenuation_db"] + 2e-3 < 0.04
    return figures
