import re

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize

from tests.structures.allpass.reference import (
    PAPER,
    SMALL,
    allpass_spec,
    assert_measured_truly,
    errors,
    figures,
    small_design,
    table_ii,
)
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.workflow.designing import STOPPED_NOTE, design

TINY = {"order": 3, "degree": 2, "tuning": [-0.4, 0.4], "bandwidth": 0.5}
LIMITS = {
    "delay_peak_limit": "peak_delay_error",
    "phase_peak_limit": "peak_phase_error",
    "phase_rms_limit_percent": "rms_phase_error_percent",
}


def tiny_errors(vector, omega, p, kind):
    filter = AllpassFilter(vector.reshape(2, 3))
    return np.array([errors(filter, omega, value)[kind] for value in p]).ravel()


def test_least_squares_reaches_scipys_optimum():
    (along, across), (nodes, weights) = (np.polynomial.legendre.leggauss(count) for count in (30, 10))
    root = np.sqrt(np.outer(weights, across)).ravel()
    fit = least_squares(lambda x: root * tiny_errors(x, np.pi * (along + 1) / 4, 0.4 * nodes, 0), np.zeros(6))
    result = design(allpass_spec(TINY, criterion="least-squares"))
    assert result.filter.coefficients.ravel() == pytest.approx(fit.x, abs=1e-3)


@pytest.mark.parametrize(
    ("criterion", "metric"), [("minimax", "peak_delay_error"), ("minimax-phase", "peak_phase_error")]
)
def test_minimax_reaches_the_optimum_that_slsqp_finds_on_a_grid(criterion, metric):
    omega, p, kind = np.linspace(0, np.pi / 2, 60), np.linspace(-0.4, 0.4, 25), int(criterion != "minimax")

    def slack(x):
        error = tiny_errors(x[:6], omega, p, kind)
        return np.r_[x[6] - error, x[6] + error]

    start = np.r_[np.zeros(6), 1.0]
    bound = minimize(lambda x: x[6], start, constraints={"type": "ineq", "fun": slack}, tol=1e-10).fun
    assert bound <= design(allpass_spec(TINY, criterion=criterion)).metrics[metric] <= 1.01 * bound


def test_the_linearised_method_gives_table_ii():
    """Not exactly: the table was summed on a coarser grid than the paper states."""
    result = design(allpass_spec(PAPER, criterion="linearised", phase_rms_limit_percent=0.0022))
    assert result.filter.coefficients[:2] == pytest.approx(table_ii().filter.coefficients[:2], abs=3e-3)
    assert result.metrics["rms_phase_error_percent"] == pytest.approx(0.0022, rel=2e-3)


def test_reweighting_lowers_the_peak_as_in_table_i():
    printed = {2: 0.003407, 4: 0.003084, 8: 0.002889}
    peaks = [
        design(allpass_spec(PAPER, criterion="reweighted", iterations=count)).metrics["peak_delay_error"]
        for count in printed
    ]
    assert peaks == sorted(peaks, reverse=True)
    assert peaks == pytest.approx(list(printed.values()), rel=0.1)


@pytest.mark.parametrize("criterion", ["minimax", "minimax-phase", "least-squares"])
@pytest.mark.parametrize("chosen", [(0,), (1,), (2,), (0, 1), (0, 1, 2)])
def test_any_mix_of_limits_is_met_between_grid_points(criterion, chosen):
    """A blend of two optima shows that the limits can be met."""
    blend = AllpassFilter(
        (small_design().filter.coefficients + small_design("minimax-phase").filter.coefficients) / 2
    )
    witness = figures(allpass_spec(SMALL), blend)
    limits = {key: 1.01 * witness[LIMITS[key]] for key in np.array(list(LIMITS))[list(chosen)].tolist()}
    result = design(allpass_spec(SMALL, criterion=criterion, **limits))
    measured = assert_measured_truly(result)
    assert all(measured[LIMITS[key]] <= limit for key, limit in limits.items())
    assert measured[result.spec.objective] <= witness[result.spec.objective]


def test_an_open_size_is_the_smallest_that_meets_the_limit():
    spec = allpass_spec({"tuning": [-0.5, 0.5], "bandwidth": 0.6}, delay_peak_limit=0.01)
    result = design(spec)
    assert assert_measured_truly(result)["peak_delay_error"] <= 0.01
    for degree in range(1, 6):
        with pytest.raises(UnreachableError):
            design(spec.replace(degree=degree, order=(result.filter.coefficients.size - 1) // degree))


def test_a_limit_out_of_reach_reports_the_best():
    best = small_design().metrics["peak_delay_error"]
    with pytest.raises(UnreachableError, match="raise the order or the degree") as caught:
        design(allpass_spec(SMALL, delay_peak_limit=best / 2))
    assert float(re.search(r"peak delay error (\S+)", str(caught.value))[1]) == pytest.approx(best, rel=2e-3)


def test_the_advice_on_shifting_the_range_comes_true():
    (note,) = (note for note in small_design().notes if "moved down" in note)
    low, high, promised = (float(word.replace("−", "-")) for word in re.findall(r"−?\d+\.\d+", note)[:3])
    shifted = design(allpass_spec(SMALL, tuning=[low, high]))
    assert (
        shifted.metrics["peak_delay_error"] <= promised * 1.001 < small_design().metrics["peak_delay_error"] / 2
    )
    assert not any("moved down" in note for note in shifted.notes)


def test_hertz_give_the_same_filter():
    in_hertz = design(allpass_spec(SMALL, sample_rate=40000, bandwidth=14000))
    assert in_hertz.filter.coefficients == pytest.approx(small_design().filter.coefficients, abs=1e-9)


def test_stop_keeps_a_stable_filter():
    events = []
    result = design(
        allpass_spec(PAPER), Progress(events.append, lambda: any(event.partial for event in events))
    )
    assert STOPPED_NOTE in result.notes
    assert assert_measured_truly(result)["pole_radius"] <= 0.995


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bandwidth": 1}, r"bandwidth.*above 0 and below Nyquist \(1\)"),
        ({"bandwidth": 24000, "sample_rate": 48000}, r"bandwidth.*below Nyquist \(24000\)"),
        ({"tuning": [-1, 0]}, "tuning.*keep p above −1"),
        ({"order": 101}, "order.*100"),
        ({"pole_radius_limit": 1}, "pole_radius_limit"),
        ({"order": None}, "order.*delay_peak_limit"),
        ({"discrete": {"bits": 8, "gain_terms": 1}}, "gain_terms.*only a Farrow filter"),
        ({"discrete": {"bits": 8, "minimize": "bits"}}, "minimize.*needs a limit"),
    ],
)
def test_bad_input_is_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        design(allpass_spec(SMALL, **keys))
