"""The certificate against closed forms and numpy's roots."""

import numpy as np
import pytest

import vdfstudio
from tests.structures.allpass.reference import SMALL, allpass_spec, radius, small_design
from vdfstudio.core.errors import InputError
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.poles import largest_radius
from vdfstudio.structures.allpass.response.stability import is_certified
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.editing import with_coefficient

RANGES = [(-0.5, 0.5), (-0.8, 0.2), (0.0, 1.0), (-0.95, 0.0), (0.2, 0.4), (-0.3, 1.7)]
CRITERIA = ["minimax", "minimax-phase", "least-squares", "linearised", "reweighted"]


def parabola(height, top=0.3712):
    """One real pole, at height · (1 − (p / top − 1)²)."""
    return AllpassFilter([[-2 * height / top], [height / top**2]])


def test_a_pole_that_leaves_the_circle_between_samples_is_caught():
    """It is outside only within 1e-5 of the top."""
    assert radius(parabola(1 + 1e-9), (0, 0.7), 1001) < 1
    assert not is_certified(parabola(1 + 1e-9), (0, 0.7))
    assert is_certified(parabola(1 - 1e-9), (0, 0.7))


def test_the_largest_radius_is_the_top_of_the_parabola():
    assert largest_radius(parabola(0.8), (0, 0.7)) == pytest.approx((0.8, 0.3712), abs=2e-4)


@pytest.mark.parametrize("seed", range(30))
def test_the_certificate_brackets_the_roots_of_random_filters(seed):
    random = np.random.default_rng(seed)
    filter = AllpassFilter(random.normal(0, 0.7, (random.integers(1, 5), random.integers(1, 12))))
    tuning = RANGES[seed % len(RANGES)]
    sampled = radius(filter, tuning, 301)
    assert not is_certified(filter, tuning, sampled * (1 - 1e-6))
    assert is_certified(filter, tuning, sampled * 1.002)
    assert largest_radius(filter, tuning)[0] == pytest.approx(sampled, rel=2e-3)


@pytest.mark.parametrize("order", range(1, 41))
def test_every_design_is_within_its_radius_by_root_finding(order):
    random = np.random.default_rng(order)
    spec = allpass_spec(
        {"order": order, "degree": int(random.integers(1, 5)), "tuning": RANGES[order % len(RANGES)]},
        bandwidth=float(np.linspace(0.2, 0.98, 40)[order * 17 % 40]),
        criterion=CRITERIA[order % len(CRITERIA)],
        pole_radius_limit=float(random.choice([0.995, 0.995, 0.9])),
    )
    result = design(spec)
    assert radius(result.filter, spec.tuning) <= spec.pole_radius_limit
    assert not result.warnings


@pytest.mark.parametrize("criterion", ["linearised", "minimax"])
def test_a_large_order_on_a_narrow_band_is_regularised_and_says_so(criterion):
    result = design(allpass_spec(SMALL, order=30, bandwidth=0.5, criterion=criterion))
    assert radius(result.filter, (-0.5, 0.5)) <= 0.995
    assert any(note.startswith("Regularised") for note in result.notes)


def test_the_nearest_miss_of_a_hopeless_spec_is_stable_too():
    with pytest.raises(UnreachableError) as caught:
        design(allpass_spec(SMALL, delay_peak_limit=1e-9, phase_peak_limit=1e-9, pole_radius_limit=0.6))
    assert radius(caught.value.best.filter, (-0.5, 0.5)) <= 0.6


def test_an_unstable_edit_is_flagged():
    edited = with_coefficient(small_design(), 0, 7, 3.0)
    assert radius(edited.filter, (-0.5, 0.5)) > 1
    assert not edited.meets_spec
    assert any(warning.startswith("Unstable: a pole reaches radius") for warning in edited.warnings)


@pytest.mark.parametrize("format", ["verilog", "vhdl"])
def test_an_unstable_edit_is_not_exported_as_hardware(format, tmp_path):
    rounded = design(allpass_spec(SMALL, discrete={"bits": 10, "method": "round"}))
    with pytest.raises(InputError, match="unstable"):
        vdfstudio.export(with_coefficient(rounded, 0, 7, 3.0), format, tmp_path)
    assert list(tmp_path.iterdir()) == []
