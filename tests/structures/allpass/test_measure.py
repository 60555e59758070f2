import numpy as np
import pytest

from tests.structures.allpass.reference import (
    allpass_spec,
    assert_measured_truly,
    errors,
    small_design,
    table_ii,
)
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.errors import Response
from vdfstudio.workflow.measuring import adopt


def test_table_ii_measures_to_its_true_figures():
    """The peaks are in table I of Lee et al. (2008). Its RMS figures do not reproduce; scipy gives those."""
    metrics = table_ii().metrics
    assert metrics["peak_delay_error"] == pytest.approx(0.005276, abs=1e-6)
    assert metrics["peak_phase_error"] == pytest.approx(7.18e-5, rel=3e-3)
    grid = assert_measured_truly(table_ii())
    assert grid["rms_delay_error_percent"] == pytest.approx(0.1191, abs=1e-4)
    assert grid["rms_phase_error_percent"] == pytest.approx(0.002251, abs=1e-6)
    assert grid["pole_radius"] == pytest.approx(0.929, abs=1e-3)


@pytest.mark.parametrize("p", [-0.5, -0.123, 0.0, 0.31, 0.5])
def test_errors_are_those_of_scipys_group_delay_and_freqz(p):
    omega = np.linspace(0, 0.9 * np.pi, 97)
    for filter in (table_ii().filter, small_design().filter):
        response, (delay, phase) = Response.on_grid(filter, omega, np.array([p])), errors(filter, omega, p)
        assert response.error("delay")[0] == pytest.approx(delay, abs=1e-9)
        assert response.error("phase")[0] == pytest.approx(phase, abs=1e-11)


@pytest.mark.parametrize("kind", ["delay", "phase"])
def test_gradients_match_differences_of_scipys_errors(kind):
    filter, omega, p, step = small_design().filter, np.array([0.3, 1.9]), 0.4, 1e-6
    gradient = Response.at(filter, omega, np.full(2, p)).gradient(kind)
    for tap in range(filter.order):
        change = np.zeros_like(filter.coefficients)
        change[0, tap] = step / p
        above, below = (
            errors(AllpassFilter(filter.coefficients + sign * change), omega, p)[kind == "phase"]
            for sign in (1, -1)
        )
        assert gradient[:, tap] == pytest.approx((above - below) / (2 * step), rel=1e-5, abs=1e-7)


def test_a_resonance_narrower_than_any_grid_is_found():
    """A pole of radius r delays its own frequency by (1 + r) / (1 − r) samples."""
    r, angle = 0.99999, 1.2345
    filter = AllpassFilter([[-2 * r * np.cos(angle), 0.0], [0.0, r * r]])
    result = adopt(allpass_spec({"tuning": [0, 1], "bandwidth": 0.8}), filter)
    assert result.metrics["peak_delay_error"] == pytest.approx((1 + r) / (1 - r), rel=1e-3)
    assert result.metrics["pole_radius"] == pytest.approx(r, abs=1e-9)
