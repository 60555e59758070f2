"""Brute-force figures from scipy's freqz and group_delay and numpy's roots, and the paper's example."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.signal import freqz, group_delay

from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.registry import make_spec

PAPER = {"order": 35, "degree": 5, "tuning": [-0.5, 0.5], "bandwidth": 0.9}
SMALL = {"order": 8, "degree": 3, "tuning": [-0.5, 0.5], "bandwidth": 0.7}


def allpass_spec(table, **keys):
    return make_spec({"structure": "allpass"} | table | keys)


@cache
def table_ii():
    return adopt(
        allpass_spec(PAPER), AllpassFilter(np.loadtxt(Path(__file__).parent / "table-ii.csv", delimiter=","))
    )


@cache
def small_design(criterion="minimax"):
    return design(allpass_spec(SMALL, criterion=criterion))


def denominator(filter, p):
    return np.r_[1.0, sum(row * p**power for power, row in enumerate(filter.coefficients, 1))]


def radius(filter, tuning, count=101):
    return max(np.abs(np.roots(denominator(filter, p))).max(initial=0) for p in np.linspace(*tuning, count))


def errors(filter, omega, p):
    """The delay and phase errors at one p."""
    taps, wanted = denominator(filter, p), filter.order + p
    response = freqz(taps[::-1], taps, worN=omega)[1]
    return group_delay((taps[::-1], taps), w=omega)[1] - wanted, np.angle(
        response * np.exp(1j * wanted * omega)
    )


def figures(spec, filter):
    omega = spec.radians(spec.bandwidth) * np.sin(np.linspace(0, np.pi / 2, 40 * filter.order + 201))
    p = np.linspace(*spec.tuning, 161)
    delay, phase = np.moveaxis([errors(filter, omega, value) for value in p], 1, 0)

    def norm(values):
        return np.sqrt(simpson(simpson(values**2, x=omega), x=p))

    return {
        "peak_delay_error": np.abs(delay).max(),
        "peak_phase_error": np.abs(phase).max(),
        "rms_delay_error_percent": 100 * norm(delay) / norm(np.outer(p, np.ones_like(omega))),
        "rms_phase_error_percent": 100 * norm(phase) / norm(np.outer(p, omega)),
        "pole_radius": radius(filter, spec.tuning),
    }


def assert_measured_truly(result):
    """The reported figures agree with the grid's, and no peak is below it. Returns the grid's."""
    expected = figures(result.spec, result.delivered)
    for name, value in expected.items():
        assert result.metrics[name] == pytest.approx(value, rel=3e-3), name
        assert name.startswith("rms") or result.metrics[name] >= value * (1 - 1e-5), name
    return expected
