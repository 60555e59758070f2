"""Figures are measured by brute force. They are held to the spec's limits, or to those of plainer methods."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import firwin

from tests.structures.farrow.quantize.checks import checked_figures
from tests.structures.farrow.reference import DELAY, LOW_PASS, designed, farrow_spec
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.quantization.effort import EFFORTS
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.designing import design, quantize
from vdfstudio.workflow.measuring import adopt

FIVE_ROWS = DELAY | {"subfilters": 5}
PLAIN_FIR = {
    "taps": 31,
    "subfilters": 1,
    "sample_rate": 48000,
    "band": [{"low": 0, "high": 5000, "gain": 3}, {"low": 9000, "high": 24000, "gain": 0, "weight": 4}],
}


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    for name in ("quick", "normal"):
        monkeypatch.setitem(EFFORTS, name, replace(EFFORTS["quick"], work=3e5))


def by_methods(base, rules, methods=("round", "scaled-greedy", "search"), **changes):
    return [designed(base, discrete=rules | {"method": method}, **changes) for method in methods]


@pytest.mark.parametrize(
    ("base", "changes", "rules"),
    [
        (FIVE_ROWS, {}, {"bits": 7}),
        (FIVE_ROWS, {"symmetry": False}, {"bits": 10, "total_terms": 70, "terms_per_coefficient": 2}),
        (FIVE_ROWS, {"criterion": "least-squares"}, {"bits": 32, "total_terms": 40, "gain_terms": 2}),
        (LOW_PASS, {"variable": "raw"}, {"bits": 9, "base": [1, 0.75], "total_terms": 40}),
        (LOW_PASS, {"criterion": "least-squares"}, {"bits": 24, "terms_per_coefficient": 1, "gain_terms": 1}),
        (PLAIN_FIR, {}, {"bits": 11, "total_terms": 24}),
    ],
)
def test_the_search_beats_the_plainer_methods_within_the_rules(base, changes, rules):
    results = by_methods(base, rules, **changes)
    metric = results[0].structure.objective(results[0].spec)
    rounded, scaled, searched = (checked_figures(result)[metric] for result in results)
    assert searched < min(rounded, scaled) - 0.1


def test_round_is_plain_rounding():
    result = designed(discrete={"bits": 8, "method": "round"})
    assert result.discrete == FarrowFilter(np.round(256 * result.filter.coefficients) / 256)


def test_long_words_lose_nothing():
    result = designed(FIVE_ROWS, discrete={"bits": 32})
    assert checked_figures(result)["peak_error_db"] <= result.ideal_metrics["peak_error_db"] + 0.003


def test_a_seed_fixes_the_filter():
    first, again, other = (
        designed(LOW_PASS, discrete={"bits": 12, "total_terms": 60, "seed": seed}) for seed in (0, 0, 1)
    )
    assert first.discrete == again.discrete != other.discrete


def test_a_peak_limit_is_kept_where_rounding_breaks_it():
    limit = designed(LOW_PASS).metrics["peak_error_db"] + 1
    rounded, _, searched = by_methods(LOW_PASS, {"bits": 9}, criterion="peak-constrained", peak_limit_db=limit)
    figures = checked_figures(searched)
    assert figures["peak_error_db"] <= limit < checked_figures(rounded)["peak_error_db"]
    assert figures["squared_error_db"] < searched.ideal_metrics["squared_error_db"] + 0.5


def test_a_peak_limit_far_below_the_rounding_error_is_met_or_neared():
    """The minimax search shows what the rules allow."""
    rules, size = {"bits": 12, "total_terms": 70}, FIVE_ROWS | {"taps": 16, "symmetry": False}
    lowest = checked_figures(designed(size, discrete=rules))["peak_error_db"]
    for limit, allowed in [(lowest + 4, lowest + 4), (lowest - 6, lowest + 3)]:
        _, scaled, searched = by_methods(size, rules, criterion="peak-constrained", peak_limit_db=limit)
        assert checked_figures(searched)["peak_error_db"] <= allowed < checked_figures(scaled)["peak_error_db"]


@pytest.mark.parametrize("gain", [{}, {"gain_terms": 1}])
def test_the_gain_limit_is_kept_where_rounding_breaks_it(gain):
    rounded, _, searched = by_methods(FIVE_ROWS, {"bits": 10, "total_terms": 60} | gain, gain_limit=1.0)
    assert checked_figures(searched)["peak_gain"] <= 1 < checked_figures(rounded)["peak_gain"]
    assert searched.meets_spec and not rounded.meets_spec


@pytest.mark.parametrize(
    "rules",
    [{"bits": 9}, {"bits": 12, "total_terms": 60}, {"bits": 20, "terms_per_coefficient": 3, "gain_terms": 2}],
)
def test_exactness_is_kept_by_the_search_and_its_loss_is_said(rules):
    options = {"exact_impulse": True, "exact_dc_gain": True}
    rounded, searched = by_methods(FIVE_ROWS, rules, ("round", "search"), **options)
    checked_figures(searched)
    assert np.allclose(searched.transfer(0)[0], np.eye(12)[5], rtol=0, atol=1e-12)
    assert searched.transfer(0.37)[0].sum() == pytest.approx(1, abs=1e-12)
    assert not searched.warnings
    assert any("could not be kept" in warning for warning in rounded.warnings)


def test_exactness_that_no_binary_fraction_gives_is_given_up_with_a_warning():
    band = [{"low": 0, "high": 0.75, "gain": 0.7}]
    rounded, searched = by_methods(
        DELAY, {"bits": 8, "gain_terms": 1}, ("round", "search"), band=band, exact_dc_gain=True
    )
    assert any(warning.startswith("exact_dc_gain could not be kept") for warning in searched.warnings)
    assert searched.metrics["peak_error_db"] < rounded.metrics["peak_error_db"]


@pytest.mark.parametrize(
    ("criterion", "limit", "minimize", "count"),
    [
        ("minimax", -45, "terms", "total_terms"),
        ("minimax", -45, "bits", "bits"),
        ("least-squares", -38, "terms", "total_terms"),
    ],
)
def test_the_search_meets_a_limit_with_less_than_rounding(criterion, limit, minimize, count):
    rules = {"bits": 12, "minimize": minimize, "gain_terms": 2}
    results = by_methods(FIVE_ROWS, rules, ("round", "search"), peak_limit_db=limit, criterion=criterion)
    assert all(checked_figures(result)["peak_error_db"] <= limit for result in results)
    rounded, searched = results
    assert searched.details[count] < rounded.details[count]
    if minimize == "bits":
        assert not (searched.discrete.coefficients * 2 ** searched.details["bits"] % 1).any()
    else:
        assert searched.details[count] == searched.metrics["terms"]


@pytest.mark.parametrize("minimize", ["terms", "bits"])
def test_a_ceiling_too_low_is_unreachable_and_keeps_the_nearest_miss(minimize):
    with pytest.raises(
        UnreachableError, match=r"peak error is −\d.*over the limit of −45.00 dB; raise discrete.bits"
    ) as error:
        designed(FIVE_ROWS, peak_limit_db=-45, discrete={"bits": 4, "minimize": minimize})
    assert checked_figures(error.value.best)["peak_error_db"] > -45


@pytest.mark.parametrize(
    ("changes", "rules", "key", "words"),
    [
        ({}, {"minimize": "terms"}, "discrete.minimize", "give peak_limit_db"),
        (
            {"criterion": "peak-constrained", "peak_limit_db": -38},
            {"method": "branch-and-bound"},
            "discrete.method",
            'use "search", "round", "greedy" or "scaled-greedy"',
        ),
    ],
)
def test_what_does_not_apply_is_refused_with_a_remedy(changes, rules, key, words):
    with pytest.raises(InputError, match=words) as error:
        designed(discrete={"bits": 8} | rules, **changes)
    assert error.value.key == key


def test_rows_that_become_zero_are_named():
    result = designed(discrete={"bits": 10, "total_terms": 1})
    assert "Subfilters u¹, u², u³ became zero. Raise total_terms or bits." in result.warnings
    quiet = designed(band=[{"low": 0, "high": 0.75, "gain": 0.01}], discrete={"bits": 2, "method": "round"})
    assert any(warning.startswith("Every coefficient became zero") for warning in quiet.warnings)


@pytest.mark.parametrize("rules", [{}, {"minimize": "terms"}, {"method": "branch-and-bound"}])
def test_a_stop_keeps_the_last_filter_reported(rules):
    partials = []

    def listen(event):
        if event.partial is not None and event.partial.discrete is not None:
            partials.append(event.partial.discrete)

    spec = farrow_spec(FIVE_ROWS, peak_limit_db=-40, discrete={"bits": 10, "terms_per_coefficient": 3} | rules)
    result = design(spec, Progress(listen, lambda: len(partials) >= 3))
    assert len(partials) == 3 and result.discrete == partials[-1]
    assert any(note.startswith("Stopped early") for note in result.notes)
    checked_figures(result)


def test_an_imported_filter_with_bands_is_judged_by_the_spec():
    """A windowed design is far from minimax, so even short words beat it."""
    spec = farrow_spec(PLAIN_FIR, discrete={"bits": 10})
    result = quantize(adopt(spec, FarrowFilter(3 * firwin(31, 7000, fs=48000)[None])))
    assert checked_figures(result)["peak_error_db"] < result.ideal_metrics["peak_error_db"] - 3


def test_an_imported_filter_without_bands_stays_close_to_its_response():
    imported = FarrowFilter(np.random.default_rng(0).normal(size=(3, 9)), gain=5.0)

    def distance(method):
        spec = farrow_spec({"taps": 9, "subfilters": 3}, discrete={"bits": 6, "method": method})
        filter, variables = quantize(adopt(spec, imported)).discrete, np.linspace(-1, 1, 101)
        return np.linalg.norm(filter.taps_at(variables) - imported.taps_at(variables))

    assert distance("search") < distance("scaled-greedy") < distance("round")


def test_a_filter_too_large_to_search_is_refused_and_can_be_rounded():
    imported = FarrowFilter(np.random.default_rng(0).uniform(-1, 1, (1, 4000)))
    size = {"taps": 4000, "subfilters": 1}
    with pytest.raises(InputError, match='use "round"'):
        quantize(adopt(farrow_spec(size, discrete={"bits": 8}), imported))
    result = quantize(adopt(farrow_spec(size, discrete={"bits": 8, "method": "round"}), imported))
    assert np.abs(result.discrete.coefficients - imported.coefficients).max() <= 2**-9


def test_lagrange_stays_lagrange():
    """The cubic's coefficients are multiples of 1/48 in the centred variable, which a gain makes exact."""
    result = designed(taps=4, criterion="lagrange", discrete={"bits": 8})
    assert result.metrics["peak_error_db"] <= result.ideal_metrics["peak_error_db"] + 1e-6
    assert np.abs(result.discrete.taps_at(0.3) - result.filter.taps_at(0.3)).max() < 0.01
