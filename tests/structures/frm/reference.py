"""Brute-force figures from the convolved impulse response and scipy's freqz, and the paper's example."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import freqz

from vdfstudio.workflow.designing import design
from vdfstudio.workflow.registry import make_spec

EDGES = {"passband_edge": 0.6, "stopband_edge": 0.61, "passband_ripple": 0.01, "stopband_ripple": 0.01}
SIZE = {"factor": 9, "lengths": [45, 27, 19]}
# A filter that designs and quantizes in a blink.
SMALL = {"passband_edge": 0.39, "stopband_edge": 0.44, "passband_ripple": 0.04, "stopband_ripple": 0.02}

# Lim et al. (2007), tables V, VI and VII, in the order of the nodes; then ‖Ma − Mc‖² and ‖Mc‖².
PRINTED = {
    "mean-sensitivity": {
        "peak_gain": (0.5200, 1.3807, 0.5292, 1.3892, 1.0101),
        "impulse_sum": (1.3165, 2.1565, 2.4075, 3.6068, 2.9916),
        "noise": (0.099, 0.587),
    },
    "peak-sensitivity": {
        "peak_gain": (0.7317, 1.5347, 0.7412, 1.5436, 1.0100),
        "impulse_sum": (1.8559, 2.6362, 3.1829, 4.3811, 2.9947),
        "noise": (0.050, 0.587),
    },
}


def frm_spec(*tables, **keys):
    merged = {"structure": "frm"}
    for table in (*tables, keys):
        merged |= table
    return make_spec(merged)


@cache
def paper_design(criterion="mean-sensitivity"):
    return design(frm_spec(EDGES, SIZE, criterion=criterion))


def centred(taps, length):
    return np.pad(taps, (length - len(taps)) // 2)


def upsampled(filter):
    return np.kron(filter.shaping, np.eye(filter.factor)[0])[: (len(filter.shaping) - 1) * filter.factor + 1]


def impulse_response(filter):
    """Figure 1 of the paper, block by block."""
    shaping, length = upsampled(filter), max(len(filter.mask), len(filter.complement_mask))
    complement = centred([1.0], len(shaping)) - shaping
    upper = np.convolve(shaping, centred(filter.mask, length))
    return upper + np.convolve(complement, centred(filter.complement_mask, length))


def zero_phase(taps, omega):
    return (freqz(taps, worN=omega)[1] * np.exp(0.5j * omega * (len(taps) - 1))).real


def figures(spec, filter):
    taps = impulse_response(filter)
    along = (1 - np.cos(np.linspace(0, np.pi, 30 * len(taps) + 100))) / 2
    passes, stops = (np.pi * edge / spec.nyquist for edge in (spec.passband_edge, spec.stopband_edge))
    pass_end, stop_end = (0, np.pi) if passes < stops else (np.pi, 0)
    omega = np.pi * (np.arange(len(along)) + 0.5) / len(along)
    shaping, mask, complement = (
        zero_phase(part, omega) for part in (upsampled(filter), filter.mask, filter.complement_mask)
    )
    parts = np.array(filter.lengths)[:, None] * np.array([mask - complement, shaping, 1 - shaping]) ** 2
    return {
        "passband_ripple": np.abs(zero_phase(taps, passes + (pass_end - passes) * along) - 1).max(),
        "stopband_ripple": np.abs(zero_phase(taps, stops + (stop_end - stops) * along)).max(),
        "mean_sensitivity": parts.sum(axis=0).mean(),
        "peak_sensitivity": parts.sum(axis=0).max(),
        "component_sensitivity": parts.max(),
        "multipliers": sum((length + 1) // 2 for length in filter.lengths),
    }


def assert_measured_truly(result):
    """The reported figures agree with the grid's, and are never below them. Returns the grid's."""
    expected = figures(result.spec, result.delivered)
    for name, value in expected.items():
        assert result.metrics[name] == pytest.approx(value, rel=3e-3, abs=1e-13), name
        assert result.metrics[name] >= value * (1 - 1e-5) - 1e-13, name
    return expected


def signed_digits(value):
    """The weight of the non-adjacent form, by its textbook recurrence."""
    rest, count = abs(float(value).as_integer_ratio()[0]), 0
    while rest:
        if rest % 2:
            rest, count = rest - (2 - rest % 4), count + 1
        rest //= 2
    return count


def term_counts(filter):
    return [signed_digits(value) for row in filter.rows for value in row.values[len(row.values) // 2 :]]
