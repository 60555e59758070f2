from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.structures.frm.reference import SMALL, assert_measured_truly, frm_spec, term_counts
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.lll import reduced_basis
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.workflow.designing import design, quantize


@cache
def ideal():
    return design(frm_spec(SMALL, factor=4, lengths=[19, 13, 17]))


def quantized(filter=None, progress=SILENT, **rules):
    spec = ideal().spec.replace(discrete={"effort": "quick", **rules})
    return quantize(replace(ideal(), spec=spec, filter=filter or ideal().filter, ideal_metrics={}), progress)


def fit_words(filter, *bits):
    scaled = [row.values * 2**count for row, count in zip(filter.rows, bits, strict=True)]
    return all(np.array_equal(values, np.round(values)) for values in scaled)


def test_rounding_is_to_the_nearest_step_of_each_subfilter():
    result = quantized(bits=9, subfilter_bits=[9, 7, 8], method="round")
    for row, exact, bits in zip(result.discrete.rows, result.filter.rows, (9, 7, 8), strict=True):
        assert np.array_equal(row.values, np.round(exact.values * 2**bits) / 2**bits)


@pytest.mark.parametrize(
    "rules",
    [
        {"bits": 7},
        {"bits": 9, "subfilter_bits": [6, 9, 8]},
        {"bits": 9, "total_terms": 36},
        {"bits": 9, "terms_per_coefficient": 2},
        {"bits": 9, "subfilter_bits": [7, 9, 6], "total_terms": 40, "terms_per_coefficient": 2},
    ],
    ids=str,
)
def test_search_keeps_the_rules_and_beats_rounding(rules):
    result = quantized(**rules)
    assert_measured_truly(result)
    assert fit_words(result.discrete, *rules.get("subfilter_bits", [rules["bits"]] * 3))
    counts = term_counts(result.discrete)
    assert max(counts) <= rules.get("terms_per_coefficient", 99)
    assert result.metrics["terms"] == sum(counts) <= rules.get("total_terms", 999)
    assert (
        result.metrics["relative_ripple"] < 0.9 * quantized(**rules, method="round").metrics["relative_ripple"]
    )


def test_a_base_makes_its_values_single_terms():
    result = quantized(bits=8, base=[1, 0.75], terms_per_coefficient=1)
    allowed = {0.0} | {base * 2.0**shift for base in (1, 0.75) for shift in range(-8, 4)}
    used = {abs(value) for row in result.discrete.rows for value in row.values}
    assert used <= allowed
    assert max(term_counts(result.discrete)) == 2


@pytest.mark.parametrize("rules", [{"bits": 1}, {"bits": 32}, {"bits": 8, "total_terms": 1}], ids=str)
def test_extreme_rules_give_a_filter_no_worse_than_rounding(rules):
    result = quantized(**rules)
    assert fit_words(result.discrete, *[rules["bits"]] * 3)
    assert sum(term_counts(result.discrete)) <= rules.get("total_terms", 999)
    assert result.metrics["relative_ripple"] <= quantized(**rules, method="round").metrics["relative_ripple"]


def test_fewest_bits_are_reported_by_subfilter():
    result = quantized(bits=14, minimize="bits")
    bits = [result.details[f"{row.name}_bits"] for row in result.discrete.rows]
    assert result.meets_spec
    assert fit_words(result.discrete, *bits)
    assert not quantized(bits=max(bits) + 1, method="round").meets_spec


def test_fewest_terms_meet_the_spec_with_fewer_than_words():
    result = quantized(bits=9, minimize="terms")
    assert result.meets_spec
    assert sum(term_counts(result.discrete)) < 0.8 * quantized(bits=9).metrics["terms"]


def test_too_few_bits_warn_or_with_minimize_fail():
    assert "over the limit" in quantized(bits=4).warnings[0]
    with pytest.raises(UnreachableError, match=r"ripple is .*, over the limit of .*; raise discrete\.bits"):
        quantized(bits=4, minimize="bits")


def test_the_seed_decides_the_filter():
    first, again, other = (quantized(bits=7, seed=seed).discrete for seed in (1, 1, 2))
    assert first == again != other


def test_huge_coefficients_are_rescaled_by_the_search_and_clipped_by_rounding():
    huge = FrmPoint.of(ideal().filter).rescaled(3e4).filter
    assert quantized(huge, bits=10).meets_spec
    assert "clipped" in quantized(huge, bits=10, method="round").warnings[-1]


def test_a_filter_of_zeros_is_quantized():
    result = quantized(FrmFilter(4, np.zeros(3), np.zeros(3), np.zeros(1)), bits=6)
    assert result.metrics["relative_ripple"] <= 25


def test_a_stop_keeps_a_discrete_filter():
    events = []
    result = quantized(progress=Progress(events.append, lambda: len(events) > 2), bits=7)
    assert fit_words(result.discrete, 7, 7, 7)
    assert result.metrics["relative_ripple"] == pytest.approx(events[-1].best)


def test_reduction_finds_the_hidden_unit_vectors():
    """The integer lattice, seen through a skewed basis, has only unit vectors as a reduced basis."""
    random = np.random.default_rng(0)
    upper, lower = (np.eye(12) + np.triu(random.integers(-1, 2, (12, 12)), 1) for _ in range(2))
    skewed = upper @ lower.T
    reduced = skewed @ reduced_basis(skewed.T @ skewed, Work(1.0))
    assert np.array_equal(reduced.T @ reduced, np.eye(12))
