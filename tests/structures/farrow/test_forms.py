"""Symmetry, the raw variable, exactness and Lagrange interpolation."""

import numpy as np
import pytest

from tests.structures.farrow.reference import DELAY, LOW_PASS, assert_measured_truly, designed
from vdfstudio.core.errors import InputError
from vdfstudio.core.mirror import mirror_sign
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.structures.farrow.design.exactness import exactness_rows
from vdfstudio.structures.farrow.response.symmetry import row_signs


@pytest.mark.parametrize(
    ("base", "changes", "signs"),
    [
        (DELAY, {}, [1, -1, 1, -1]),
        (DELAY, {"taps": 11}, [1, -1, 1, -1]),
        (DELAY, {"delay_offset": None, "delay": [5, 6]}, [1, -1, 1, -1]),
        (DELAY, {"variable": "raw", "tuning": [-0.3, 0.3]}, [1, -1, 1, -1]),
        (DELAY, {"variable": "raw"}, [0, 0, 0, 0]),
        (DELAY, {"band": [{"low": 0, "high": [0.6, 0.7]}]}, [0, 0, 0, 0]),
        (LOW_PASS, {"delay": 6, "variable": "raw", "tuning": [3, 4]}, [1, 1, 1]),
        (LOW_PASS, {}, [0, 0, 0]),
    ],
)
def test_rows_mirror_to_the_last_bit_at_no_cost(base, changes, signs):
    result = designed(base, **changes)
    coefficients = result.filter.coefficients
    assert all(mirror_sign(row) == sign for row, sign in zip(coefficients, signs, strict=True) if sign)
    assert list(row_signs(result.spec, result.filter.taps, len(signs))) == signs
    free = designed(base, symmetry=False, **changes)
    assert result.metrics["peak_error_db"] == pytest.approx(free.metrics["peak_error_db"], abs=0.01)


@pytest.mark.parametrize("tuning", [[0, 1], [-2e-6, 5e-6], [1000, 20000]])
def test_the_raw_variable_gives_the_same_responses(tuning):
    raw, centred = (designed(LOW_PASS, tuning=tuning, variable=name) for name in ("raw", "centred"))
    for delta in np.linspace(*tuning, 4):
        assert raw.transfer(delta)[0] == pytest.approx(centred.transfer(delta)[0], abs=1e-12)
    assert not raw.warnings


def test_a_raw_range_far_from_zero_is_warned_of_or_refused():
    result = designed(subfilters=6, tuning=[1e5, 1e5 + 1], variable="raw")
    assert any('variable = "centred" reaches' in warning for warning in result.warnings)
    with pytest.raises(InputError, match="variable: gives coefficients too large"):
        designed(subfilters=10, tuning=[0, 1e-11], variable="raw")


@pytest.mark.parametrize("criterion", ["minimax", "least-squares"])
@pytest.mark.parametrize(
    ("changes", "whole"),
    [
        ({}, {0: 5, 1: 6}),
        ({"taps": 11}, {0.5: 5}),
        ({"delay_offset": None, "delay": [3, 5]}, {0: 3, 0.5: 4, 1: 5}),
        ({"delay_offset": None, "delay": [4.5, 5, 4.5], "variable": "raw"}, {0.5: 5}),
        ({"delay_offset": None, "delay": 4}, {0.123: 4}),
    ],
)
def test_whole_delays_are_exact_impulses(criterion, changes, whole):
    result = designed(exact_impulse=True, exact_dc_gain=True, criterion=criterion, **changes)
    for delta, delay in whole.items():
        assert result.transfer(delta)[0] == pytest.approx(np.eye(result.filter.taps)[delay], abs=1e-12)
    rows, values = exactness_rows(result.spec, result.filter.taps, 4)
    assert rows @ result.filter.coefficients.ravel() == pytest.approx(values, abs=1e-12)


def test_an_impulse_in_the_middle_of_the_range_leaves_the_first_row_free_of_multipliers():
    assert list(designed(taps=11, exact_impulse=True).filter.coefficients[0]) == list(np.eye(11)[5])


def test_dc_gain_follows_its_law_exactly_at_a_small_cost():
    bands = [{"low": 0, "high": 0.3, "gain": [1, 3]}, {"low": 0.6, "high": 1, "gain": 0}]
    exact, free = (designed(LOW_PASS, band=bands, exact_dc_gain=flag) for flag in (True, False))
    assert exact.filter.coefficients.sum(axis=1) == pytest.approx([2, 1, 0], abs=1e-13)
    assert 0 < assert_measured_truly(exact)["peak_error_db"] - free.metrics["peak_error_db"] < 3


@pytest.mark.parametrize(
    ("base", "changes", "message"),
    [
        (LOW_PASS, {"exact_impulse": True}, "exact_impulse: .*different gains"),
        (DELAY, {"exact_impulse": True, "delay_offset": [-3, 3]}, "exact_impulse: .*6 values.*add subfilters"),
        (DELAY, {"exact_impulse": True, "delay_offset": [6, 7]}, "exact_impulse: .*outside the 12 taps"),
        (DELAY, {"exact_dc_gain": True, "band": [{"low": 0.1, "high": 0.5}]}, "exact_dc_gain: needs a band"),
        (DELAY, {"exact_dc_gain": True, "gain_limit": 0.99}, "gain_limit: must be above 1"),
        (LOW_PASS, {"criterion": "lagrange"}, "criterion: .*every band needs gain 1"),
    ],
)
def test_the_impossible_is_refused_by_its_key(base, changes, message):
    with pytest.raises(InputError, match=message):
        designed(base, **changes)


def test_exactness_that_forces_a_gain_over_the_limit_is_unreachable():
    # Three impulses fix all three rows: that is quadratic interpolation, here extrapolated past them.
    changes = {"subfilters": 3, "delay_offset": None, "delay": [3.1, 6.9], "exact_impulse": True}
    with pytest.raises(UnreachableError, match="gain_limit") as raised:
        designed(gain_limit=1.5, **changes)
    assert raised.value.best.metrics["peak_gain"] > 1.5


def test_an_impulse_that_never_applies_is_pointed_out():
    assert "never a whole number" in designed(exact_impulse=True, delay_offset=[-0.2, 0.2]).warnings[0]


def test_cubic_lagrange_has_the_textbook_coefficients():
    # Expanded by hand from Π (1 + d − k)/(n − k), for a delay of 1 + d.
    expected = [
        [0, 1, 0, 0],
        [-1 / 3, -1 / 2, 1, -1 / 6],
        [1 / 2, -1, 1 / 2, 0],
        [-1 / 6, 1 / 2, -1 / 2, 1 / 6],
    ]
    result = designed(criterion="lagrange", taps=4, subfilters=None, variable="raw")
    assert result.filter.coefficients == pytest.approx(np.array(expected), abs=1e-14)


def test_lagrange_takes_the_shortest_length_that_meets_the_limit():
    band = [{"low": 0, "high": 0.3}]
    result = designed(criterion="lagrange", taps=None, subfilters=None, band=band, peak_limit_db=-60)
    shorter = designed(criterion="lagrange", taps=result.filter.taps - 1, subfilters=None, band=band)
    assert result.metrics["peak_error_db"] <= -60 < shorter.metrics["peak_error_db"]


def test_lagrange_with_too_few_subfilters_says_that_it_is_approximate():
    assert "takes 12 subfilters" in designed(criterion="lagrange").warnings[0]
