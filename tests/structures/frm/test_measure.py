"""Any filter is measured truly, and the derivatives that the optimizers use are those of the response."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.structures.frm import reference
from tests.structures.frm.reference import EDGES, assert_measured_truly, frm_spec, paper_design
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.response.amplitude import Ripples
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint, Samples, sensitivities
from vdfstudio.structures.frm.response.sensitivity import (
    ComponentSensitivity,
    MeanSensitivity,
    PeakSensitivity,
    balanced,
    mean_sensitivity,
)
from vdfstudio.structures.frm.response.target import target_of
from vdfstudio.workflow.measuring import adopt


@st.composite
def points(draw):
    factor, parity = draw(st.integers(2, 7)), draw(st.integers(1, 2))
    shaping = 2 * draw(st.integers(0, 6)) + (1 if factor % 2 else draw(st.integers(1, 2)))
    layout = FrmLayout(
        factor, (shaping, 2 * draw(st.integers(0, 7)) + parity, 2 * draw(st.integers(0, 7)) + parity)
    )
    return FrmPoint(layout, np.random.default_rng(draw(st.integers(0, 999))).normal(0, 0.3, layout.multipliers))


@settings(max_examples=30)
@given(points(), st.floats(0.01, 0.9), st.booleans())
def test_random_filters_measure_as_by_brute_force(point, edge, is_high_pass):
    passes, stops = (edge + 0.05, edge) if is_high_pass else (edge, edge + 0.05)
    assert_measured_truly(adopt(frm_spec(EDGES, passband_edge=passes, stopband_edge=stops), point.filter))


def test_extrema_of_one_cosine_are_exact():
    found = Ripples(np.r_[0.5, np.zeros(599), 0.5]).between(0.001, 3.0)
    assert found.omega[1:-1] == pytest.approx(np.pi * np.arange(1, 287) / 300, abs=1e-8)
    assert np.abs(found.value[1:-1]) == pytest.approx(1, abs=1e-7)


def test_a_filter_of_zeros_and_a_very_long_one_are_measured():
    spec = frm_spec(EDGES)
    assert adopt(spec, FrmFilter(3, [0.0], [0.0], [0.0])).metrics["passband_ripple"] == 1
    wire = reference.centred([1.0], 30_001)
    assert adopt(spec, FrmFilter(2, wire, [1.0], [0.0])).metrics["mean_sensitivity"] == 30_002


@settings(max_examples=25)
@given(points(), st.sampled_from([-3.0, 0.2, 1e4]))
def test_rescaling_keeps_the_response_and_balancing_undoes_it(point, scale):
    rescaled = point.rescaled(scale)
    assert reference.impulse_response(rescaled.filter) == pytest.approx(point.impulse_response, abs=1e-9)
    assert mean_sensitivity(balanced(rescaled)) <= mean_sensitivity(point) * 1.0001


def test_cancelling_branches_draw_a_warning():
    """Table I of the paper is about table II with the shaping filter scaled by 33,000."""
    ideal = paper_design()
    result = adopt(ideal.spec, FrmPoint.of(ideal.filter).rescaled(3.3e4).filter)
    assert result.meets_spec
    assert result.metrics["mean_sensitivity"] > 1e9
    assert "cancel" in result.warnings[0]


@settings(max_examples=15)
@given(points())
def test_transforms_give_the_sums_of_the_plain_jacobian(point):
    grid = Grid(point.layout, target_of(frm_spec(EDGES)))
    samples, weights = Samples(point.layout, grid.omega), np.random.default_rng(0).random(len(grid.omega))
    jacobian, factors = samples.jacobian(point.vector), sensitivities(*grid.amplitudes(point.vector))
    assert grid.project(factors * weights) == pytest.approx(weights @ jacobian, abs=1e-9)
    assert grid.gram(factors, weights) == pytest.approx((jacobian.T * weights) @ jacobian, abs=1e-9)


@pytest.mark.parametrize("kind", [MeanSensitivity, PeakSensitivity, ComponentSensitivity])
def test_sensitivity_derivatives_match_finite_differences(kind):
    layout, random = FrmLayout(3, (7, 9, 5)), np.random.default_rng(4)
    point = FrmPoint(layout, random.normal(0, 0.3, layout.multipliers))
    step, pieces = random.normal(0, 1e-4, layout.multipliers), kind(point)
    behind, here, ahead = (kind(point.moved(k * step)).values[0] for k in (-1, 0, 1))
    assert pieces.gradients()[0] @ step == pytest.approx((ahead - behind) / 2, rel=1e-4)
    hessian = pieces.hessian(np.eye(len(pieces.values))[0])
    assert step @ hessian @ step == pytest.approx(ahead + behind - 2 * here, rel=1e-2)
