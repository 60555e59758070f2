import numpy as np
import pytest
from scipy.signal import remez

from tests.structures.frm.reference import (
    EDGES,
    SIZE,
    SMALL,
    assert_measured_truly,
    frm_spec,
    paper_design,
    zero_phase,
)
from vdfstudio.core.errors import CancelledError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.workflow.designing import design

KEYS = ("passband_edge", "stopband_edge", "passband_ripple", "stopband_ripple")


def band_spec(*values, **keys):
    return frm_spec(dict(zip(KEYS, values, strict=True)), **keys)


@pytest.mark.parametrize(
    "values",
    [
        (0.44, 0.39, 0.04, 0.02),
        (1e-9, 0.08, 0.05, 0.01),
        (0.08, 0.001, 0.05, 0.01),
        (0.92, 0.9999, 0.05, 0.01),
        (0.5, 0.56, 0.05, 0.05),
        (0.6, 0.61, 0.9, 0.9),
        (0.001, 0.999, 1e-8, 1e-8),
        (0.3, 0.5, 1e-8, 1e-8),
        (0.2, 0.6, 1e-8, 0.1),
    ],
    ids=str,
)
def test_awkward_specs_are_met(values):
    result = design(band_spec(*values))
    assert_measured_truly(result)
    assert result.meets_spec


def test_a_high_pass_mirrors_the_low_pass():
    """Replacing z by −z changes the signs of taps alone, so the least S₁² is table II's."""
    result = design(band_spec(0.4, 0.39, 0.01, 0.01, **SIZE))
    assert result.meets_spec
    assert result.metrics["mean_sensitivity"] == pytest.approx(26.43, rel=0.002)


def test_hertz_give_the_same_filter():
    result = design(band_spec(14_400, 14_640, 0.01, 0.01, sample_rate=48_000, criterion="minimax", **SIZE))
    assert result.filter.mask == pytest.approx(paper_design("minimax").filter.mask, abs=1e-5)


def test_masks_may_be_given_the_other_way_round():
    result = design(frm_spec(EDGES, factor=9, lengths=[45, 19, 27], criterion="minimax"))
    assert result.metrics["relative_ripple"] == pytest.approx(
        paper_design("minimax").metrics["relative_ripple"], 1e-3
    )


@pytest.mark.parametrize(
    ("keys", "holds"),
    [
        ({"factor": 3}, lambda f: f.factor == 3),
        ({"lengths": [21, 0, 0]}, lambda f: f.lengths[0] == 21),
        ({"lengths": [0, 0, 15]}, lambda f: f.lengths[2] == 15),
        ({"lengths": [22, 21, 21]}, lambda f: f.lengths == (22, 21, 21) and f.factor % 2 == 0),
        ({"mask_parity": "odd"}, lambda f: f.lengths[1] % 2 == 1),
        ({"mask_parity": "even"}, lambda f: f.lengths[1] % 2 == 0),
        ({"masking_case": "shaping"}, lambda f: int(0.39 * f.factor) % 2 == 0),
        ({"masking_case": "complement"}, lambda f: int(0.39 * f.factor) % 2 == 1),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_what_the_spec_fixes_stays_fixed(keys, holds):
    result = design(frm_spec(SMALL, keys, criterion="minimax"))
    assert holds(result.filter)
    assert result.meets_spec


def test_separate_design_needs_longer_masks_and_keeps_them_apart():
    result = design(frm_spec(EDGES, criterion="separate"))
    assert_measured_truly(result)
    assert result.meets_spec
    assert 47 < result.metrics["multipliers"] <= 61  # Lim's own 45/41/33
    # Figure 2 of the paper: the shaping filter is a low-pass between 0 and 1.
    assert zero_phase(result.filter.shaping, np.array([0, np.pi])) == pytest.approx([1, 0], abs=0.1)


@pytest.mark.parametrize("criterion", ["separate", "minimax"])
def test_short_lengths_give_their_best_with_a_warning(criterion):
    result = design(frm_spec(EDGES, factor=9, lengths=[31, 21, 15], criterion=criterion))
    assert "over the limit" in result.warnings[0]


@pytest.mark.parametrize("lengths", [[31, 21, 15], [0, 9, 9]], ids=str)
def test_unreachable_ripples_report_the_best(lengths):
    with pytest.raises(UnreachableError, match="lengthen the subfilters") as caught:
        design(frm_spec(EDGES, factor=9, lengths=lengths))
    assert f"{caught.value.best.metrics['passband_ripple']:.5g} in the passband" in str(caught.value)


def test_a_wide_transition_gives_the_parks_mcclellan_filter_and_says_so():
    result = design(band_spec(0.2, 0.6, 0.01, 0.001))
    assert "direct-form filter is cheaper: 15 taps" in result.warnings[0]
    assert result.details == {"direct_multipliers": 8, "direct_delay": 7}

    def equiripple(taps):
        return remez(taps, [0, 0.2, 0.6, 1], [1, 0], weight=[1, 10], fs=2, grid_density=64)

    assert result.transfer()[0] == pytest.approx(equiripple(15), abs=1e-4)
    assert np.abs(zero_phase(equiripple(14), np.linspace(0.6, 1, 200) * np.pi)).max() > 0.001


@pytest.mark.parametrize(
    "lengths", [[5, 21, 9], [1, 3, 21], [4, 3, 21], [0, 0, 4], [3, 0, 0], [4, 0, 0], [4, 21, 3]], ids=str
)
def test_given_lengths_hold_where_no_factor_works(lengths):
    result = design(band_spec(0.2, 0.8, 0.05, 0.05, lengths=lengths, criterion="minimax"))
    assert all(given in (0, length) for given, length in zip(lengths, result.filter.lengths, strict=True))
    assert result.meets_spec


def test_a_sharp_filter_is_set_beside_an_estimated_direct_form():
    assert paper_design().details == {"estimated_direct_multipliers": 195, "estimated_direct_delay": 194.5}


def test_progress_rises_and_the_result_repeats():
    events = []
    first = design(frm_spec(SMALL), Progress(events.append))
    fractions = [event.fraction for event in events]
    assert len(fractions) > 10
    assert fractions == sorted(fractions)
    assert design(frm_spec(SMALL)).filter == first.filter


def test_a_stop_keeps_a_filter_once_one_meets_the_spec():
    with pytest.raises(CancelledError):
        design(frm_spec(SMALL), Progress(should_stop=lambda: True))
    events = []
    result = design(frm_spec(SMALL), Progress(events.append, lambda: any(event.partial for event in events)))
    assert result.meets_spec
    assert "Stopped early" in result.notes[0]
