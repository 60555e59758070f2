import numpy as np
import pytest

from tests.structures.allpass.reference import (
    SMALL,
    allpass_spec,
    assert_measured_truly,
    figures,
    radius,
    small_design,
)
from tests.structures.frm.reference import signed_digits
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.workflow.designing import design


def quantized(keys=None, **rules):
    return design(allpass_spec(SMALL | (keys or {}), discrete={"effort": "quick"} | rules))


def test_round_is_numpys_rounding():
    rounded = np.round(small_design().filter.coefficients * 1024) / 1024
    assert np.array_equal(quantized(bits=10, method="round").discrete.coefficients, rounded)


@pytest.mark.parametrize("criterion", ["minimax", "minimax-phase", "least-squares"])
def test_the_search_beats_rounding(criterion):
    result = quantized({"criterion": criterion}, bits=8)
    rounded = AllpassFilter(np.round(result.filter.coefficients * 256) / 256)
    objective = result.spec.objective
    assert assert_measured_truly(result)[objective] < 0.8 * figures(result.spec, rounded)[objective]
    assert not (result.discrete.coefficients * 256 % 1).any()


@pytest.mark.parametrize(
    "rules",
    [{"total_terms": 40}, {"terms_per_coefficient": 2}, {"total_terms": 30, "terms_per_coefficient": 2}],
)
def test_term_limits_hold_by_the_non_adjacent_form(rules):
    result = quantized(bits=10, **rules)
    counts = [signed_digits(value) for value in result.discrete.coefficients.ravel()]
    assert result.metrics["terms"] == sum(counts) <= rules.get("total_terms", 48)
    assert max(counts) <= rules.get("terms_per_coefficient", 6)
    plain = quantized(bits=10, method="round", **rules)
    assert result.metrics["peak_delay_error"] < plain.metrics["peak_delay_error"]


@pytest.mark.parametrize("method", ["round", "search"])
@pytest.mark.parametrize("bits", [2, 5])
def test_coarse_words_keep_a_binding_radius(method, bits):
    result = quantized({"pole_radius_limit": 0.7}, bits=bits, method=method)
    assert radius(result.discrete, (-0.5, 0.5)) <= 0.7


@pytest.mark.parametrize("minimize", ["bits", "terms"])
def test_the_fewest_meet_the_limit_with_no_more_than_rounding(minimize):
    search, plain = (
        quantized({"delay_peak_limit": 0.016}, bits=14, minimize=minimize, method=method)
        for method in ("search", "round")
    )
    assert assert_measured_truly(search)["peak_delay_error"] <= 0.016
    assert (search.details | search.metrics)[minimize] < (plain.details | plain.metrics)[minimize]


def test_too_low_a_ceiling_reports_the_best():
    with pytest.raises(UnreachableError, match="peak delay error"):
        quantized({"delay_peak_limit": 0.016}, bits=4, minimize="bits")


def test_a_seed_repeats():
    first, second = (quantized(bits=9, seed=3).discrete.coefficients for _ in range(2))
    assert np.array_equal(first, second)
