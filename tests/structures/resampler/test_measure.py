"""Metrics and responses, against closed forms and against `reference`."""

import numpy as np
import pytest
from scipy import signal

from tests.structures.resampler.reference import assert_measured_truly, small_spec, transform
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.workflow.measuring import adopt

HOLD = ResamplerFilter(np.array([[1.0]]))
TRIANGLE = ResamplerFilter(np.array([[0.5, 0.5], [-0.5, 0.5]]))


@pytest.mark.parametrize(("filter", "order"), [(HOLD, 1), (TRIANGLE, 2)])
def test_a_b_spline_has_a_power_of_sinc_as_its_spectrum(filter, order):
    frequency = np.array([-3.3, -0.2, 0, 0.4, 1, 2.5, 1000.25])
    assert filter.spectrum(frequency) == pytest.approx(np.sinc(frequency) ** order, abs=1e-12)


def test_the_triangle_is_the_kernel_of_linear_interpolation():
    time = np.linspace(-1.5, 1.5, 31)
    assert TRIANGLE.kernel(time) == pytest.approx(np.maximum(1 - np.abs(time), 0))


def test_linear_interpolation_has_its_closed_form_figures():
    """The images of sinc² are all positive and sum with K(f) to 1, so the leak peaks at 1 − K(f)."""
    metrics = adopt(small_spec(passband_edge=100, stopband_edge=200), TRIANGLE).metrics
    droop = 1 - np.sinc(0.1) ** 2
    assert metrics["passband_ripple_db"] == pytest.approx(20 * np.log10((1 + droop) / (1 - droop)))
    assert metrics["stopband_attenuation_db"] == pytest.approx(0, abs=1e-9)  # a stopped tone, on a sample
    wide = adopt(small_spec(passband_edge=100, stopband_edge=900), TRIANGLE).metrics
    assert wide["stopband_attenuation_db"] == pytest.approx(-20 * np.log10(1 - 2 * np.sinc(0.5) ** 2))


@pytest.mark.parametrize("seed", range(8))
def test_any_kernel_is_measured_truly_mirrored_or_not(seed):
    random = np.random.default_rng(seed)
    taps, subfilters = int(random.integers(5, 14)), int(random.integers(2, 6))
    u = np.linspace(-1, 1, 21)
    time = np.arange(taps) - (taps - 1) / 2 - u[:, None] / 2
    rows = np.polynomial.polynomial.polyfit(u, np.sinc(time) * np.cos(np.pi * time / taps) ** 2, subfilters - 1)
    rows += 0.01 * random.standard_normal(rows.shape)
    if seed % 2:
        rows = (rows + (-1) ** np.arange(subfilters)[:, None] * rows[:, ::-1]) / 2
    filter = ResamplerFilter(rows / 3, 3.0)
    assert filter.is_mirrored == bool(seed % 2)
    assert_measured_truly(adopt(small_spec(stopband_edge=[400, 500, 620, 700][seed // 2]), filter))
    tones = random.uniform(-2, 2, 9)
    assert filter.spectrum(tones) == pytest.approx(transform(filter, tones), abs=1e-12)


@pytest.mark.parametrize(
    ("input_rate", "output_rate", "per_input"), [(1000, 4000, 2 + 4), (4000, 1000, 2 / 4 + 1)]
)
def test_the_matrix_runs_at_the_lower_rate(input_rate, output_rate, per_input):
    """Counted by hand: two stored coefficients, and one product by u."""
    metrics = adopt(small_spec(input_rate=input_rate, output_rate=output_rate), TRIANGLE).metrics
    assert metrics["multiplications_per_input"] == per_input
    assert metrics["multiplications_per_output"] == per_input * input_rate / output_rate
    assert metrics["delay_ms"] == 1


def test_response_goes_on_past_nyquist_and_transfer_is_one_phase():
    design = adopt(small_spec(), TRIANGLE)
    assert np.abs(design.response([0, 500, 1000, 1500], 0.25)) == pytest.approx(np.sinc([0, 0.5, 1, 1.5]) ** 2)
    assert design.transfer(0.25)[0] == pytest.approx([0.25, 0.75])
    assert design.delay(0.25) == 0.75
    phase = signal.freqz(*design.transfer(0.25), [10.0], fs=1000)[1]
    assert design.response([10.0], 0.25) == pytest.approx(phase, abs=1e-3)
