"""Tolerances, pruning and segments under `[discrete]`. Responses come from scipy's `freqz`."""

import numpy as np
import pytest
from scipy.signal import freqz

import vdfstudio
from tests.structures.farrow.quantize.checks import signed_digits
from vdfstudio.core.errors import InputError
from vdfstudio.workflow.defaults import suggested_rules
from vdfstudio.workflow.editing import with_coefficient
from vdfstudio.workflow.resizing import is_resized

LOW_PASS = {
    "structure": "farrow",
    "segments": 2,
    "tuning": [0, 1],
    "band": [
        {"low": 0, "high": [0.2, 0.3], "ripple_db": 1},
        {"low": [0.5, 0.6], "high": 1, "gain": 0, "attenuation_db": 35},
    ],
}
DELAY = {"structure": "farrow", "tuning": [-0.5, 0.5], "delay_offset": [-0.5, 0.5]}
DELAY_IN_SAMPLES = DELAY | {"band": [{"low": 0, "high": 0.6, "ripple_db": 0.2, "delay_tolerance": 0.01}]}


def designed(table):
    return vdfstudio.design(vdfstudio.make_spec(table))


def response(design, tune, low, high):
    omega = np.pi * np.linspace(low, high, 200)
    return omega, freqz(*design.transfer(tune), omega)[1]


def assert_low_pass_holds(design):
    for tune in np.linspace(0, 1, 41):
        passed = np.abs(response(design, tune, 0, 0.2 + 0.1 * tune)[1])
        assert 20 * np.log10(passed.max() / passed.min()) <= 1
        assert np.abs(response(design, tune, 0.5 + 0.1 * tune, 1)[1]).max() <= 10 ** (-35 / 20)


@pytest.fixture(scope="module")
def segmented():
    return designed(LOW_PASS | {"taps": 13, "subfilters": 3})


@pytest.mark.parametrize("minimize", ["error", "bits", "terms"])
def test_segments_meet_their_tolerances_with_one_gain(segmented, minimize):
    found = vdfstudio.quantize(segmented, bits=10, minimize=minimize, gain_terms=2, effort="quick")
    assert_low_pass_holds(found)
    assert found.discrete.segments == 2 and signed_digits(found.discrete.gain) <= 2
    assert not (found.discrete.coefficients * 2**found.rules.bits % 1).any()


@pytest.mark.parametrize("method", ["search", "round", "greedy"])
def test_a_budget_counts_the_rows_of_every_segment(segmented, method):
    found = vdfstudio.quantize(segmented, bits=10, total_terms=40, method=method, effort="quick")
    terms = sum(
        signed_digits(value) + (abs(value) == 1) for value in found.discrete.coefficients[:, :7].ravel()
    )
    assert 30 <= terms <= found.metrics["terms"] <= 40


def test_a_method_that_cannot_take_segments_names_those_that_can(segmented):
    with pytest.raises(InputError, match='use "search", "round" or "greedy"'):
        vdfstudio.quantize(segmented, bits=10, method="scaled-greedy")


def test_a_hand_edit_changes_one_mirrored_pair_of_one_segment(segmented):
    found = vdfstudio.quantize(segmented, bits=10, method="round")
    change = with_coefficient(found, 4, 2, 0.5).discrete.coefficients != found.discrete.coefficients
    assert np.argwhere(change).tolist() == [[4, 2], [4, 10]]


def test_the_suggestion_for_segments_is_the_fewest_bits_and_meets_the_spec():
    ideal = designed(LOW_PASS)
    rules = suggested_rules(ideal.structure, ideal)
    assert rules["minimize"] == "bits"
    assert_low_pass_holds(vdfstudio.quantize(ideal, **rules))


def test_a_delay_tolerance_holds_with_the_fewest_terms():
    found = designed(DELAY_IN_SAMPLES | {"discrete": {"bits": 12, "minimize": "terms", "effort": "quick"}})
    for tune in np.linspace(-0.5, 0.5, 21):
        omega, values = response(found, tune, 0.001, 0.6)
        assert np.abs(np.angle(values * np.exp(1j * omega * found.delay(tune))) / omega).max() <= 0.01
        assert 20 * np.log10(np.abs(values).max() / np.abs(values).min()) <= 0.2


def test_pruned_zeros_stay_zero_and_the_discrete_filter_meets_the_limit():
    limit = {"prune": True, "peak_limit_db": -40, "band": [{"low": 0, "high": 0.7}]}
    found = designed(DELAY | limit | {"discrete": {"bits": 8, "effort": "quick"}})
    zeros = found.filter.coefficients == 0
    assert zeros.sum() > 8 and not found.discrete.coefficients[zeros].any()
    assert found.meets_spec


def test_a_free_size_grows_only_where_the_words_need_it():
    table = DELAY | {"subfilters": 5, "band": [{"low": 0, "high": 0.7}]}
    tight = designed(table | {"taps": 12}).metrics["peak_error_db"] + 0.001
    smallest = designed(table | {"peak_limit_db": tight})
    grown = vdfstudio.quantize(smallest, bits=10, effort="quick")
    assert grown.meets_spec and is_resized(grown) and grown.filter.taps > smallest.filter.taps
    assert grown.spec.taps is None and grown.discrete.taps == grown.filter.taps
    assert vdfstudio.quantize(grown, bits=26).filter.taps == smallest.filter.taps
    edited = with_coefficient(smallest, 4, 0, smallest.filter.coefficients[4, 0] + 1e-12)
    assert vdfstudio.quantize(edited, bits=10, method="round").filter is edited.filter
