import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.signals.designs import designed
from vdfstudio.core.errors import InputError
from vdfstudio.signals.clock import Clock, exact_ratio
from vdfstudio.workflow.streaming import Resampler, Stream


def resampled(design, ratio, *blocks):
    resampler = Resampler(design, ratio)
    return np.concatenate([*map(resampler.process, blocks), resampler.flush()])


@pytest.mark.parametrize("hertz", [1000, 9000, 16000])
def test_a_tone_from_44100_to_48000_is_as_clean_as_the_design_predicts(hertz):
    """Each output of a complex tone is off by |H − ideal| at its δ, which the design's own response gives."""
    design = designed("audio")
    output = resampled(design, 48000 / 44100, np.exp(2j * np.pi * hertz * np.arange(4410) / 44100))
    error = np.abs(output - np.exp(2j * np.pi * hertz * np.arange(4800) / 48000))[50:-50].max()
    predicted = max(
        abs(design.response(hertz, tune) - np.exp(-2j * np.pi * hertz / 44100 * design.delay(tune)))
        for tune in np.linspace(-0.5, 0.5, 161)
    )
    assert error == pytest.approx(predicted, rel=0.05)
    assert 20 * np.log10(error) <= design.metrics["peak_error_db"] < -75


@pytest.mark.parametrize(
    "changes",
    [
        {"delay_offset": (0.5, -0.5)},
        {"taps": 9},
        {"delay_offset": (-1.3, 0.4), "subfilters": 6},
        {"tuning": (3, 4), "variable": "raw"},
        {"criterion": "lagrange", "subfilters": 8},
    ],
)
@pytest.mark.parametrize("ratio", [0.37, 1, math.pi])
def test_output_k_is_the_input_at_k_over_the_ratio(changes, ratio):
    output = resampled(designed("delay", **changes), ratio, np.sin(0.3 * np.arange(400)))
    times = np.arange(math.ceil(400 * ratio)) / ratio
    inside = (times > 10) & (times < 390)
    np.testing.assert_allclose(output[inside], np.sin(0.3 * times[inside]), atol=0.01)


@settings(max_examples=25)
@given(cuts=st.lists(st.integers(0, 600), max_size=6), ratio=st.floats(0.001, 90))
def test_any_split_into_blocks_gives_the_same_bits(cuts, ratio):
    samples = np.random.default_rng(0).normal(size=(600, 2))
    whole = resampled(designed("delay"), ratio, samples)
    assert whole.shape == (math.ceil(600 * exact_ratio(ratio)), 2)
    np.testing.assert_array_equal(resampled(designed("delay"), ratio, *np.split(samples, sorted(cuts))), whole)


def test_flush_starts_a_new_signal():
    resampler, samples = Resampler(designed("delay"), 1.5), np.arange(3.0)
    first, second = (np.r_[resampler.process(samples), resampler.flush()] for _ in range(2))
    np.testing.assert_array_equal(first, second)
    assert (len(first), len(resampler.flush())) == (5, 0)


def test_the_clock_does_not_drift():
    assert exact_ratio(48000 / 44100) == Fraction(160, 147)
    clock = Clock(Fraction(147, 160), 0.0)
    assert clock.due(147 * 10**12) == 160 * 10**12
    clock.pass_periods(147 * 10**12)
    assert [values.tolist() for values in clock.events(clock.due(1))] == [[0, 0], [0, 147 / 160]]


@pytest.mark.parametrize(
    ("name", "changes", "ratio", "message"),
    [
        ("allpass", {}, 1.1, "recursive filter cannot resample.*Farrow"),
        ("frm", {}, 1.1, "fixed filter cannot resample"),
        ("low-pass", {}, 1.1, "must move only the delay"),
        ("delay", {"delay_offset": (0, 0.5)}, 1.1, "at least one sample"),
        ("delay", {"delay_offset": (9, 10), "criterion": "least-squares"}, 1.1, "outside the taps"),
        ("delay", {}, 0, "from 1/4096 to 4096"),
        ("delay", {}, math.nan, "from 1/4096 to 4096"),
        ("delay", {}, "2", "must be a number"),
    ],
)
def test_what_cannot_resample_is_refused(name, changes, ratio, message):
    with pytest.raises(InputError, match=message):
        Resampler(designed(name, **changes), ratio)


@pytest.mark.parametrize("changes", [{"segments": 4, "subfilters": 3}, {"prune": True, "peak_limit_db": -35}])
def test_a_segmented_or_pruned_delay_streams_and_resamples(changes):
    design, times = designed("delay", **changes), np.arange(400)
    error, tune = 10 ** (design.metrics["peak_error_db"] / 20), np.random.default_rng(0).uniform(-0.5, 0.5, 400)
    delayed = Stream(design).process(np.exp(1j * times), tune)
    np.testing.assert_allclose(delayed[8:], np.exp(1j * (times - 3.5 - tune))[8:], atol=error)
    output = resampled(design, math.e, *np.split(np.exp(1j * times), [7, 100]))
    np.testing.assert_allclose(output[20:-20], np.exp(1j * np.arange(len(output)) / math.e)[20:-20], atol=error)
