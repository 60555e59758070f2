from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from tests.hardware.designs import CORNERS
from tests.signals.designs import STRUCTURES, designed, discrete
from vdfstudio.core.errors import InputError
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.workflow.hardware import build_core
from vdfstudio.workflow.streaming import Stream


def noise(*shape, seed=0):
    return np.random.default_rng(seed).uniform(-0.5, 0.5, shape)


def lag(before, after, omega, skipped=300):
    """The phase delay of a complex tone, modulo its period."""
    return -np.angle(np.mean(after[skipped:] / before[skipped:])) / omega % (2 * np.pi / omega)


@pytest.mark.parametrize(
    "make", [*CORNERS.values(), *(lambda n=n: designed(n) for n in (*STRUCTURES, "low-pass"))]
)
def test_a_fixed_tuning_gives_what_lfilter_gives(make):
    design = make()
    samples, tune = noise(9000, 3) + 1j * noise(9000, 3, seed=1), design.spec.delta_at(0.8)
    expected = lfilter(*design.transfer(tune), samples, axis=0)
    np.testing.assert_allclose(Stream(design).process(samples, tune), expected, atol=1e-11)


@pytest.mark.parametrize("name", STRUCTURES)
@pytest.mark.parametrize("tune", [-0.5, 0.0, 0.3])
def test_a_tone_comes_out_with_the_stated_delay(name, tune):
    """The delays are those of the spec's definition: (taps − 1)/2 + δ, order + p, and half the FRM's span."""
    stated = {"delay": 3.5 + tune, "allpass": 5 + tune, "frm": (18 * 4 + 14) / 2}[name]
    tone = np.exp(0.1j * np.arange(1000))
    assert designed(name).delay(tune) == stated
    assert lag(tone, Stream(designed(name)).process(tone, tune), 0.1) == pytest.approx(stated, abs=0.01)


@pytest.mark.parametrize("name", ["delay", "allpass"])
@pytest.mark.parametrize("bit_true", [False, True])
def test_raising_the_delay_makes_a_pulse_later(name, bit_true):
    time = np.arange(100)
    pulse = 0.5 * np.exp(-(((time - 30) / 5) ** 2))
    outputs = [Stream(discrete(name), bit_true=bit_true).process(pulse, tune) for tune in (-0.4, 0.4)]
    early, late = (np.average(time, weights=output**2) for output in outputs)
    assert late - early == pytest.approx(0.8, abs=0.02)


def test_a_moving_farrow_filter_is_the_fixed_filter_of_each_instant():
    design, samples, tune = designed("low-pass"), noise(200), 3.5 + 3 * noise(200, seed=1)
    expected = [lfilter(*design.transfer(value), samples)[n] for n, value in enumerate(tune)]
    np.testing.assert_allclose(Stream(design).process(samples, tune), expected, atol=1e-13)


def test_a_moving_allpass_follows_the_difference_equation_of_direct_form_one():
    design, count = designed("allpass"), 6000  # more than one piece of the banded solve
    order, table, p = design.filter.order, design.filter.coefficients, noise(count, seed=1)
    x, y, k = np.r_[np.zeros(order), noise(count)], np.zeros(order + count), np.arange(1, order + 1)
    for n in range(order, order + count):
        y[n] = x[n - order] + p[n - order] ** np.arange(1, 4) @ table @ (x[n - order + k] - y[n - k])
    np.testing.assert_allclose(Stream(design).process(x[order:], p), y[order:], atol=1e-12)


@pytest.mark.parametrize("name", STRUCTURES)
@settings(max_examples=15)
@given(cuts=st.lists(st.integers(0, 12) | st.integers(0, 12_000), max_size=8), channels=st.integers(1, 3))
def test_any_split_into_blocks_gives_the_same_bits(name, cuts, channels):
    samples, tune, cuts = noise(12_000, channels) * (1 + 2j), noise(12_000, seed=1), sorted(cuts)
    stream = Stream(designed(name))
    blocks = map(stream.process, np.split(samples, cuts), np.split(tune, cuts))
    np.testing.assert_array_equal(np.concatenate(list(blocks)), Stream(designed(name)).process(samples, tune))


@pytest.mark.parametrize("name", ["delay", "allpass"])
@pytest.mark.parametrize("instants", [1, 400])
def test_each_channel_can_have_its_own_tuning(name, instants):
    samples, tune = noise(400, 3), noise(instants, 3, seed=1)
    alone = [Stream(designed(name)).process(samples[:, c], tune[:, c]) for c in range(3)]
    np.testing.assert_allclose(Stream(designed(name)).process(samples, tune), np.transpose(alone), atol=1e-13)


def test_a_signal_can_turn_complex_and_keeps_its_imaginary_tail():
    design, stream = designed("allpass"), Stream(designed("allpass"))
    blocks = [noise(20), 1j * noise(20), noise(20).tolist()]
    outputs = [stream.process(block, 0.2) for block in blocks]
    assert [output.dtype for output in outputs] == [float, complex, complex]
    np.testing.assert_allclose(
        np.hstack(outputs), lfilter(*design.transfer(0.2), np.hstack(blocks)), atol=1e-13
    )


@pytest.mark.parametrize("name", STRUCTURES)
def test_the_bit_true_stream_is_the_core_in_any_blocks(name):
    design, samples, tune = discrete(name), noise(300, 2), noise(300, seed=1)
    stream, core = Stream(design, bit_true=True), build_core(design)
    output = np.concatenate([stream.process(samples[rows], tune[rows]) for rows in np.s_[:7, 7:7, 7:]])
    variable = design.spec.variable_at(design.position(tune))
    np.testing.assert_array_equal(output, np.transpose([core.run(column, variable) for column in samples.T]))


@pytest.mark.parametrize(
    ("samples", "tune", "message"),
    [
        (np.ones(4), 0.6, "0.6 is outside the range; use -0.5 to 0.5"),
        (np.ones(4), [0, 0, -0.7, 0], "-0.7 is outside the range"),
        (np.ones(4), [0, np.nan, 0, 0], "nan is outside the range"),
        (np.ones(4), None, "tune: is needed; give a value from -0.5 to 0.5"),
        (np.ones(4), [0, 0, 0], "one for each of the 4 instants"),
        (np.ones(4), 0.1j, "tune: must hold real numbers"),
        (np.ones((4, 2)), 0, "has 2 channels, but earlier blocks had 1"),
        (np.ones((2, 5000)), 0, "one row for each instant"),
        (1.0, 0, "give a vector"),
        ([1, np.inf], 0, "NaN or infinity"),
        ([[1], [2, 3]], 0, "must be an array of numbers"),
        (["a"], 0, "must hold numbers"),
    ],
)
def test_a_bad_block_is_refused_and_leaves_the_state(samples, tune, message):
    stream, whole = Stream(designed("delay")), Stream(designed("delay")).process(noise(20), 0.1)
    stream.process(noise(20)[:10], 0.1)
    with pytest.raises(InputError, match=message):
        stream.process(samples, tune)
    np.testing.assert_array_equal(stream.process(noise(20)[10:], 0.1), whole[10:])


def test_reset_forgets_the_samples_and_the_channels():
    stream = Stream(designed("frm"))
    stream.process(noise(50, 2))
    stream.reset()
    assert not stream.process(np.zeros(100, int)).any()


def test_an_unstable_filter_is_reported():
    design = replace(designed("allpass"), filter=AllpassFilter([[8.0]]))
    with pytest.raises(InputError, match="unstable"):
        Stream(design).process(noise(2000), 0.5)


def test_a_spec_is_not_a_design():
    with pytest.raises(InputError, match=r"vdfstudio\.design"):
        Stream(designed("delay").spec)
