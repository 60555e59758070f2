"""Ripple, attenuation and delay tolerances. Figures come from the brute-force measure unless a test says."""

import numpy as np
import pytest
from scipy import optimize, signal

from tests.expectations import cases_in, unmet
from tests.structures.farrow.reference import (
    DELAY,
    assert_bands_measured_truly,
    assert_measured_truly,
    band_figures,
    designed,
    farrow_spec,
)
from vdfstudio.core.errors import InputError
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.files.spec_file import load_spec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.designing import design, design_ideal
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.summary import metric_lines, verdict

PASS, STOP = {"low": 0, "high": [0.2, 0.3]}, {"low": [0.5, 0.6], "high": 1, "gain": 0}
LOW_PASS = {"taps": 21, "subfilters": 4, "band": [PASS | {"ripple_db": 0.5}, STOP | {"attenuation_db": 45}]}


def deviation(ripple_db):
    return (10 ** (ripple_db / 20) - 1) / (10 ** (ripple_db / 20) + 1)


@pytest.mark.parametrize("case", cases_in("tolerances"), ids=lambda case: case.stem)
def test_case_holds(case):
    result = design_ideal(load_spec(case))
    assert_measured_truly(result)
    figures = {key.partition(".")[2]: value for key, value in assert_bands_measured_truly(result).items()}
    assert not unmet(case, figures | {"coefficient_count": result.filter.coefficients.size})
    assert result.meets_spec and not result.warnings


def test_a_fixed_filter_has_the_margin_of_parks_mcclellan():
    bands = [PASS | {"high": 0.2, "ripple_db": 0.5}, STOP | {"low": 0.35, "attenuation_db": 45}]
    weights = [1 / deviation(0.5), 10 ** (45 / 20)]
    taps = signal.remez(31, [0, 0.2, 0.35, 1], [1, 0], weight=weights, fs=2, grid_density=256)
    expected = 20 * np.log10(np.abs(signal.freqz(taps, worN=np.linspace(0.35, 1, 4000), fs=2)[1]).max()) + 45
    result = designed(LOW_PASS, taps=31, subfilters=1, band=bands)
    assert result.metrics["relative_error_db"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("criterion", ["minimax", "least-squares", "peak-constrained"])
def test_each_criterion_gives_the_filter_of_its_twin_with_weights(criterion):
    weighted = [PASS | {"weight": 1 / deviation(0.5)}, STOP | {"weight": 10 ** (45 / 20)}]
    twin = designed(LOW_PASS, taps=23, criterion=criterion, band=weighted, peak_limit_db=0)
    result = designed(LOW_PASS, taps=23, criterion=criterion)
    assert result.filter.coefficients == pytest.approx(twin.filter.coefficients, abs=1e-6)
    for key in ("passband_ripple_db", "stopband_attenuation_db"):
        assert result.metrics[key] == pytest.approx(twin.metrics[key], rel=1e-3)
    assert_measured_truly(result)  # at weight 1


def test_a_delay_tolerance_reaches_the_optimum_of_its_linear_program():
    # With errors this small, magnitude and phase are the real and imaginary parts; HiGHS solves that on a grid.
    band = {"low": 0, "high": 0.7, "ripple_db": 0.1, "delay_tolerance": 0.001}
    omega = np.linspace(1e-3, 0.7 * np.pi, 600)[:, None]
    turned = np.exp(-1j * omega * (np.arange(12) - 5.2))
    rows = np.vstack([turned.real / deviation(0.1), turned.imag / (0.001 * omega)])
    wanted = np.r_[np.full(600, 1 / deviation(0.1)), np.zeros(600)]
    bounds = np.c_[np.vstack([rows, -rows]), -np.ones(2400)]
    level = optimize.linprog(np.eye(13)[-1], bounds, np.r_[wanted, -wanted], bounds=(None, None)).fun
    result = designed(subfilters=1, delay_offset=None, delay=5.2, band=[band])
    assert result.metrics["relative_error_db"] == pytest.approx(20 * np.log10(level), abs=0.05)
    assert "lower_bound_db" not in result.details


def test_a_loose_delay_tolerance_converges_and_buys_margin():
    def margin(**delay):
        bands = [PASS | {"ripple_db": 0.05} | delay, STOP | {"attenuation_db": 40}]
        result = designed(LOW_PASS, taps=27, delay=7, band=bands)
        assert_bands_measured_truly(result)
        assert not result.warnings
        return -result.metrics["relative_error_db"]

    assert margin(delay_tolerance=0.5) > margin() + 3


@pytest.mark.parametrize("seed", range(6))
def test_any_filter_is_measured_by_the_definitions(seed):
    random = np.random.default_rng(seed)
    passband = PASS | {"gain": [1, 1.05], "ripple_db": 1, "delay_tolerance": 0.1 if seed % 2 else None}
    spec = farrow_spec(LOW_PASS, segments=2 ** (seed % 3), band=[passband, STOP | {"attenuation_db": 30}])
    rows = np.tile(designed(LOW_PASS).filter.coefficients, (spec.segments, 1))
    result = adopt(spec, FarrowFilter(rows + 3e-3 * random.normal(size=rows.shape), segments=spec.segments))
    assert_measured_truly(result)
    assert_bands_measured_truly(result)


def test_each_band_is_held_to_its_own_limit():
    bands = [
        {"low": 0, "high": 0.1, "gain": 0, "attenuation_db": 30},
        {"low": 0.3, "high": 0.4, "ripple_db": 1},
        {"low": 0.6, "high": 1, "gain": 0, "attenuation_db": 60},
    ]
    result = designed(LOW_PASS, taps=25, subfilters=1, band=bands)
    assert result.meets_spec and 30 < result.metrics["stopband_attenuation_db"] < 60
    assert [band.deviation for band in result.spec.bands_at(0)] == pytest.approx([10**-1.5, deviation(1), 1e-3])
    stricter = adopt(result.spec.replace(band=[*bands[:2], bands[2] | {"attenuation_db": 90}]), result.filter)
    assert verdict(stricter) == "Misses the spec"
    assert [band.holds for band in stricter.band_results] == [True, True, False]
    (warning,) = stricter.warnings
    assert warning.startswith("Band 3 stopband attenuation is") and "under the limit of 90.00 dB" in warning
    assert metric_lines(stricter)[2].endswith("(at least 90.00 dB)")


def test_what_is_out_of_reach_comes_with_figures_that_can_be_typed_in():
    with pytest.raises(UnreachableError, match=r"band\[1].ripple_db: 0.5 dB p-p and band\[2].atten") as raised:
        designed(LOW_PASS, taps=11)
    ripple, _, _, _, attenuation = str(raised.value).partition("reachable is ")[2].split()[:5]
    eased = [PASS | {"ripple_db": float(ripple)}, STOP | {"attenuation_db": float(attenuation)}]
    assert adopt(farrow_spec(LOW_PASS, taps=11, band=eased), raised.value.best.filter).meets_spec


def test_a_margin_cuts_every_deviation_alike():
    spec = farrow_spec(LOW_PASS).with_margin(0.5)
    assert deviation(spec.band[0].ripple_db) == pytest.approx(deviation(0.5) / 2)
    assert spec.band[1].attenuation_db == pytest.approx(51.02, abs=0.01)
    assert farrow_spec(peak_limit_db=-40).with_margin(0.1).peak_limit_db == pytest.approx(-60)


@pytest.mark.parametrize("criterion", ["minimax", "peak-constrained", "least-squares", "lagrange"])
def test_each_criterion_chooses_a_size_for_a_delay_tolerance(criterion):
    band = {"low": 0, "high": 0.5, "ripple_db": 0.1, "delay_tolerance": 0.003}
    result = designed(taps=None, subfilters=None, criterion=criterion, band=[band])
    ripple, delay = band_figures(result.spec, result.filter).values()
    assert ripple <= 0.1 and delay <= 0.003


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band": [PASS | {"ripple_db": 1}, STOP]}, r"band\[2].attenuation_db: is missing; give every band"),
        (
            {"band": [PASS | {"ripple_db": 1, "weight": 2}]},
            r"band\[1].weight: cannot be given with a tolerance",
        ),
        ({"band": [STOP | {"ripple_db": 1}]}, r"band\[1].ripple_db: is for a passband"),
        ({"band": [PASS | {"gain": [0, 1], "ripple_db": 1}]}, "ripple_db: needs a gain above 0"),
        ({"band": [PASS | {"attenuation_db": 40}]}, "attenuation_db: is for a stopband"),
        ({"band": [STOP | {"attenuation_db": -40}]}, "attenuation_db: is -40; make it more than 0"),
        ({"band": [PASS | {"delay_tolerance": 0.1}]}, "delay_tolerance: goes with ripple_db"),
        ({"band": [PASS | {"ripple_db": [1, 2]}]}, r"ripple_db: is \[1, 2]"),
        ({"peak_limit_db": -40}, "peak_limit_db: cannot be given with the bands' tolerances"),
        ({"band": [PASS], "prune": True}, "prune: needs a limit"),
        ({"prune": True, "criterion": "lagrange"}, 'prune: .* use the criterion "minimax"'),
    ],
)
def test_tolerances_that_make_no_sense_are_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        farrow_spec(LOW_PASS, **changes)


HIGH_PASS = {"subfilters": 1, "band": [{"low": 0, "high": 0.3, "gain": 0}, {"low": 0.5, "high": 1}]}


@pytest.mark.parametrize(
    ("base", "changes", "remedy"),
    [
        (HIGH_PASS, {"taps": 20}, "make taps odd"),
        (HIGH_PASS, {"taps": 20, "criterion": "least-squares"}, "make taps odd"),
        (HIGH_PASS, {"taps": 21, "delay": 7.5}, "make the delay whole"),
        (DELAY, {"band": [{"low": 0, "high": 1}]}, "lower band[1].high"),
    ],
)
def test_a_forced_zero_at_nyquist_is_named_with_its_remedy(base, changes, remedy):
    (warning,) = [text for text in designed(base, **changes).warnings if "Nyquist" in text]
    assert "forces a zero" in warning and remedy in warning


def test_an_odd_high_pass_has_no_warning():
    assert not design(farrow_spec(HIGH_PASS, taps=21)).warnings
