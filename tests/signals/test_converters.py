"""A resampler design on streams and files. Expected values are the defining formula's, or an exact tone's."""

import math

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.signals.designs import designed
from tests.signals.kernels import converter, formula
from vdfstudio import InputError, Resampler, Stream, apply_file
from vdfstudio.signals.clock import exact_ratio

SIMPLE = [1, 2, 1.5, 160 / 147, 0.5, 2 / 3, 147 / 320, 25 / 1536, 100]
AWKWARD = [math.pi, 1.000001, 0.999999, 1 / math.e, 0.0123456789]
FINE = {"taps": 20, "subfilters": 8, "ripple_db": 0.0002, "attenuation_db": 105}


def resampled(design, ratio, *blocks):
    resampler = Resampler(design, ratio)
    return np.concatenate([*map(resampler.process, blocks), resampler.flush()])


@pytest.mark.parametrize("taps", [8, 9])
@pytest.mark.parametrize("ratio", SIMPLE + AWKWARD)
def test_the_output_is_the_formula(taps, ratio):
    design = converter(taps=taps)
    samples = np.random.default_rng(0).normal(size=(math.ceil(min(40 / min(ratio, 1), 4000 / ratio)), 2))
    output = resampled(design, ratio, samples)
    assert len(output) == math.ceil(len(samples) * exact_ratio(ratio))
    np.testing.assert_allclose(output, formula(design.filter, samples, ratio, len(output)), atol=1e-8)


@settings(max_examples=40)
@given(
    cuts=st.lists(st.integers(0, 3000), max_size=6),
    ratio=st.sampled_from(SIMPLE[:-1] + AWKWARD),
    channels=st.sampled_from([1, 3, 25]),
)
def test_any_split_into_blocks_gives_the_same_bits(cuts, ratio, channels):
    samples = np.random.default_rng(0).normal(size=(3000, channels))
    whole = resampled(converter(), ratio, samples)
    np.testing.assert_array_equal(resampled(converter(), ratio, *np.split(samples, sorted(cuts))), whole)
    np.testing.assert_allclose(resampled(converter(), ratio, samples[:, -1]), whole[:, -1], atol=1e-13)


@pytest.mark.parametrize("ratio", [1.5, math.pi, 2 / 3, 1 / math.e])
def test_a_signal_may_turn_complex_in_mid_stream(ratio):
    real, imaginary = np.random.default_rng(0).normal(size=(2, 2000))
    imaginary[:1237] = 0
    output = resampled(converter(), ratio, real[:1237], (real + 1j * imaginary)[1237:])
    parts = (resampled(converter(), ratio, part) for part in (real, imaginary))
    np.testing.assert_allclose(output, next(parts) + 1j * next(parts), atol=1e-13)


@pytest.mark.parametrize("taps", [8, 9])
@pytest.mark.parametrize("before", [0, 3, 1000])
@pytest.mark.parametrize("ratio", [1, 1.5, 0.5, 147 / 320])
def test_a_tiny_change_of_ratio_leaves_no_seam(ratio, before, taps):
    """It moves the stream from the polyphase filter to the general form."""
    design, samples = converter(taps=taps), np.random.default_rng(0).normal(size=1200)
    resampler = Resampler(design, ratio)
    first = resampler.process(samples[:before])
    resampler.ratio = ratio * (1 + (1e-11 if ratio < 1 else -1e-11))
    output = np.r_[first, resampler.process(samples[before:]), resampler.flush()]
    steady = resampled(design, ratio, samples)
    assert abs(len(output) - len(steady)) <= 1
    np.testing.assert_allclose(output[: len(steady) - 1], steady[:-1], atol=1e-6)


@pytest.mark.parametrize("ratios", [[1, 0.99, 1.01, 0.995], [0.995, 1.01, 1, 0.99], [0.3, 0.301, 0.299, 0.3]])
def test_a_ramp_shows_that_time_follows_a_changing_ratio(ratios):
    """Each output of a ramp is its own instant, so the steps are 1 / ratio."""
    design = converter(**FINE)
    resampler, steps = Resampler(design, ratios[0]), []
    for ratio, block in zip(ratios, np.split(np.arange(-400.0, 400.0), 4), strict=True):
        resampler.ratio = ratio
        steps.append(resampler.process(block))
        assert np.diff(steps[-1][-20:]).mean() == pytest.approx(1 / ratio, rel=3e-4)
    assert sum(map(len, steps)) + len(resampler.flush()) == pytest.approx(200 * sum(ratios), abs=1.2)


@pytest.mark.parametrize(
    ("first", "later", "message"), [(1, 0.98, "at least 0.99"), (0.9, 1.02, "at most 1.01")]
)
def test_a_ratio_that_needs_the_other_form_is_refused(first, later, message):
    resampler = Resampler(converter(), first)
    with pytest.raises(InputError, match=message):
        resampler.ratio = later
    assert float(resampler.ratio) == first


@pytest.mark.parametrize(("ratio", "glitch"), [(1.2, 3e-5), (0.9, 0.003), (0.1, 1e-4)])
def test_a_step_of_one_percent_in_the_ratio_keeps_the_gain(ratio, glitch):
    """Going down, the sum is the trapezoidal rule, which errs by (r₂² − r₁²) κ′ / 12 at a step."""
    resampler = Resampler(converter(**FINE), ratio)
    resampler.process(np.ones(500))
    resampler.ratio = 1.01 * ratio
    np.testing.assert_allclose(resampler.process(np.ones(500)), 1, atol=glitch)


def test_a_design_brings_its_own_ratio_and_is_no_stream():
    assert Resampler(converter()).ratio.as_integer_ratio() == (160, 147)
    with pytest.raises(InputError, match="give it to a Resampler"):
        Stream(converter())
    with pytest.raises(InputError, match="ratio: is needed"):
        Resampler(designed("delay"))


def test_a_file_needs_no_option_and_is_told_when_the_edges_move(tmp_path):
    np.save(tmp_path / "in.npy", np.ones(441))
    written = apply_file(converter(), tmp_path / "in.npy", tmp_path / "out.wav")
    assert (written.frames, written.sample_rate, soundfile.info(tmp_path / "out.wav").samplerate) == (
        480,
        48000,
        48000,
    )
    written = apply_file(converter(), tmp_path / "in.npy", tmp_path / "out.npy", resample=22050)
    assert "the passband ends at 6 kHz" in written.warnings[0]
    with pytest.raises(InputError, match="tune: does not apply"):
        apply_file(converter(), tmp_path / "in.npy", tmp_path / "out.npy", tune=0.1)
