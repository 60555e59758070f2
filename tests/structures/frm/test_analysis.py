import numpy as np
import pytest
from scipy.signal import lfilter

from tests.structures.frm import reference
from tests.structures.frm.reference import PRINTED, figures, paper_design
from vdfstudio.core.errors import InputError
from vdfstudio.files.examples import load_example
from vdfstudio.structures.frm.response.word_lengths import NodeScale, analyse_word_lengths
from vdfstudio.workflow.designing import design


@pytest.mark.parametrize("criterion", PRINTED)
def test_redesigned_filters_match_tables_v_to_vii(criterion):
    analysis, printed = analyse_word_lengths(paper_design(criterion), bits=()), PRINTED[criterion]
    nodes = analysis.nodes.values()
    assert [node.peak_gain for node in nodes] == pytest.approx(printed["peak_gain"], rel=0.01)
    assert [node.impulse_sum for node in nodes] == pytest.approx(printed["impulse_sum"], rel=0.01)
    gains = analysis.noise_gains["shaping"], analysis.noise_gains["delay"]
    assert gains == pytest.approx(printed["noise"], rel=0.01)


def test_sensitivities_match_sections_v_and_vi():
    least_mean, least_peak = (paper_design(criterion).metrics for criterion in PRINTED)
    assert (least_mean["mean_sensitivity"], least_mean["peak_sensitivity"]) == pytest.approx(
        (26.43, 86.3), 0.01
    )
    assert (least_peak["mean_sensitivity"], least_peak["peak_sensitivity"]) == pytest.approx(
        (29.02, 75.71), 0.01
    )


@pytest.mark.parametrize("criterion", PRINTED)
def test_response_is_that_of_the_convolved_impulse_response(criterion):
    result, frequencies = paper_design(criterion), np.linspace(0, 1, 301)
    taps = reference.impulse_response(result.filter)
    expected = np.exp(-1j * np.pi * np.outer(frequencies, np.arange(len(taps)))) @ taps
    assert result.response(frequencies) == pytest.approx(expected, abs=1e-11)
    assert result.delay() == (len(taps) - 1) / 2 == 211


@pytest.mark.parametrize(
    ("bound", "bits"), [(72_123.4, 17), (43_924.6, 16), (3.6068, 2), (4.3811, 3), (1, 1), (0.3, 0)]
)
def test_integer_bits_follow_section_vii(bound, bits):
    assert NodeScale(1.0, bound).integer_bits == bits


def test_noise_power_matches_a_simulation_that_rounds():
    result = paper_design()
    filter, length = result.filter, len(result.filter.mask)
    signal = np.random.default_rng(0).uniform(-1, 1, 40_000)

    def output(rounded):
        stretched = reference.upsampled(filter)
        shaped = rounded(lfilter(stretched, 1, signal), 6)
        delayed = rounded(lfilter(reference.centred([1.0], len(stretched)), 1, signal), 7)
        lower = lfilter(reference.centred(filter.complement_mask, length), 1, delayed - shaped)
        return rounded(lfilter(filter.mask, 1, shaped), 8) + lower

    noise = output(lambda x, bits: np.round(x * 2**bits) / 2**bits) - output(lambda x, bits: x)
    predicted = analyse_word_lengths(result, bits=()).noise_power(shaping=6, delay=7, mask=8)
    assert predicted == pytest.approx(np.mean(noise[500:] ** 2), rel=0.03)


def test_ripple_by_step_is_that_of_the_rounded_filter():
    result = paper_design()
    rounded = result.filter.with_rows([np.round(row.values * 1024) / 1024 for row in result.filter.rows])
    expected, ripples = figures(result.spec, rounded), analyse_word_lengths(result).ripples
    assert ripples[10] == pytest.approx((expected["passband_ripple"], expected["stopband_ripple"]), rel=2e-3)
    # Section V: about 0.0103 at a step of 2^-14.
    assert max(ripples[14]) == pytest.approx(0.01029, rel=0.015)


def test_bad_requests_are_refused_by_name():
    with pytest.raises(InputError, match="use one of shaping, delay"):
        analyse_word_lengths(paper_design(), bits=()).noise_power(input=8)
    with pytest.raises(InputError, match="bits: holds 99"):
        analyse_word_lengths(paper_design(), bits=[99])
    with pytest.raises(InputError, match="needs an frm design"):
        analyse_word_lengths(design(load_example("fractional-delay")))
