"""The design is minimax, its size is the least, and what cannot be met says so."""

import numpy as np
import pytest
from scipy import special

from tests.structures.resampler.reference import assert_measured_truly, errors, small_spec
from vdfstudio import Progress, UnreachableError, design
from vdfstudio.structures.resampler.design.size_limits import degree_bound
from vdfstudio.structures.resampler.filter import ResamplerFilter


def nearest(spec):
    try:
        return design(spec)
    except UnreachableError as error:
        return error.best


@pytest.mark.parametrize(("stopband_edge", "taps"), [(450, 8), (None, 7), (650, 6)])
def test_the_optimum_is_that_of_cvxpy_on_a_grid(stopband_edge, taps):
    """cvxpy gets every coefficient, not only a mirrored half, and the errors as `reference` computes them."""
    import cvxpy as cp

    spec = small_spec(stopband_edge=stopband_edge, taps=taps, subfilters=3, attenuation_db=30)
    columns = [errors(spec, ResamplerFilter(unit.reshape(3, taps)), 40, 17) for unit in np.eye(3 * taps)]
    gain, leak = (np.array([column.ravel() for column in part]).T for part in zip(*columns, strict=True))
    deviation = (10 ** (0.5 / 20) - 1) / (10 ** (0.5 / 20) + 1)
    coefficients, level = cp.Variable(3 * taps), cp.Variable()
    bounds = [
        cp.abs(gain @ coefficients - 1) <= level * deviation,
        cp.abs(leak @ coefficients) <= level * 10 ** (-30 / 20),
    ]
    on_grid = 20 * np.log10(cp.Problem(cp.Minimize(level), bounds).solve(solver=cp.CLARABEL))
    result = nearest(spec)
    reached, bound = result.metrics["relative_error_db"], result.details["lower_bound_db"]
    assert on_grid <= reached < on_grid + 0.1
    assert reached - 0.05 < bound <= reached


@pytest.mark.parametrize("stopband_edge", [None, 700])
def test_no_cheaper_size_meets_the_limits(stopband_edge):
    spec = small_spec(stopband_edge=stopband_edge)
    chosen = design(spec).filter.coefficients.size
    for subfilters in range(2, 9):
        longest = (chosen - 1) // subfilters
        for taps in (longest, longest - 1):
            assert not nearest(spec.replace(taps=taps, subfilters=subfilters)).meets_spec


@pytest.mark.parametrize("seed", range(8))
def test_a_random_spec_is_met(seed):
    random = np.random.default_rng(seed)
    passband = random.uniform(20, 380)
    rates = random.permutation([1000, 1000 * 2 ** random.uniform(0, 12) if seed else 1000]).tolist()
    spec = small_spec(
        input_rate=rates[0],
        output_rate=rates[1],
        passband_edge=passband,
        stopband_edge=random.uniform(passband + 150, 1000 - passband),
        ripple_db=10 ** random.uniform(-4, 0.5),
        attenuation_db=random.uniform(20, 140),
    )
    result = design(spec)
    figures = assert_measured_truly(result)
    assert figures["passband_ripple_db"] <= spec.ripple_db
    assert figures["stopband_attenuation_db"] >= spec.attenuation_db
    assert not result.warnings


def test_the_tightest_limits_that_a_spec_takes_are_met():
    spec = small_spec(passband_edge=200, stopband_edge=800, ripple_db=1e-8, attenuation_db=200)
    assert assert_measured_truly(design(spec))["stopband_attenuation_db"] >= 200


@pytest.mark.parametrize("subfilters", [3, 6, 9])
def test_the_bound_for_a_degree_is_its_chebyshev_term(subfilters):
    """By the Jacobi-Anger expansion, e^(jxu) has the terms 2·jˡ·Jₗ(x)·Tₗ(u)."""
    spec = small_spec(ripple_db=1e-6)
    term = 2 * special.jv(subfilters, np.pi * 0.3)
    assert degree_bound(spec, subfilters) == pytest.approx(term * 10 ** (50 / 20), rel=1e-4)


def test_too_few_subfilters_are_named_with_the_count_that_is_needed():
    """2·J₄(0.3π) is −48 dB, which is short of the 50 dB asked for."""
    with pytest.raises(UnreachableError, match=r"attenuation_db.*at least 5 subfilters") as miss:
        design(small_spec(subfilters=3))
    assert not miss.value.best.meets_spec
    assert design(small_spec(subfilters=5)).meets_spec


def test_too_few_taps_give_the_best_that_they_reach():
    with pytest.raises(UnreachableError, match="add taps") as miss:
        design(small_spec(taps=5))
    assert_measured_truly(miss.value.best)
    assert f"{miss.value.best.metrics['stopband_attenuation_db']:.2f} dB" in str(miss.value)


@pytest.mark.parametrize("stage", ["Trying", "Levelling", "Pruning"])
def test_stop_keeps_the_best_so_far(stage):
    partials = []

    def listen(event):
        if event.partial is not None and stage in event.message:
            partials.append(event.partial)

    result = design(small_spec(prune=True), progress=Progress(listen, lambda: bool(partials)))
    assert result.filter == partials[0].filter
    assert_measured_truly(result)
    assert result.meets_spec or stage == "Trying"  # a size on trial has not yet shown that it will do
    assert "Stopped early" in result.notes[-1]


def test_pruned_zeros_stay_through_quantizing():
    result = design(small_spec(prune=True, discrete={"bits": 16, "effort": "quick"}))
    assert assert_measured_truly(result)["stopband_attenuation_db"] >= 50
    assert not result.discrete.coefficients[result.filter.coefficients == 0].any()
    assert result.metrics["nonzero_coefficients"] < design(small_spec()).metrics["nonzero_coefficients"]


def test_the_rates_matter_only_through_the_lower_one():
    assert design(small_spec()).filter == design(small_spec(input_rate=77000, output_rate=1000)).filter
