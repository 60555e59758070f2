"""A discrete kernel, held to its tolerances by a plain sum over its samples."""

import numpy as np
import pytest

import vdfstudio

SPEC = {
    "structure": "resampler",
    "input_rate": 1.0,
    "output_rate": 2.5,
    "passband_edge": 0.3,
    "stopband_edge": 0.7,
    "ripple_db": 0.5,
    "attenuation_db": 40,
}


@pytest.mark.parametrize("minimize", ["bits", "terms"])
def test_the_discrete_kernel_is_even_and_keeps_its_tolerances(minimize):
    rules = {"bits": 12, "minimize": minimize, "gain_terms": 1, "effort": "quick"}
    found = vdfstudio.design(vdfstudio.make_spec(SPEC | {"discrete": rules}))
    kernel, taps = found.discrete.kernel, found.discrete.taps
    time = (np.arange(200 * taps) + 0.5) / 200 - taps / 2

    def gains(low, high):
        return np.abs(np.cos(2 * np.pi * np.outer(np.linspace(low, high, 400), time)) @ kernel(time) / 200)

    assert np.allclose(kernel(time), kernel(-time))
    assert 20 * np.log10(gains(0, 0.3).max() / gains(0, 0.3).min()) <= 0.5
    assert gains(0.7, 5).max() <= 0.01
    assert not (found.discrete.coefficients * 2**found.rules.bits % 1).any()
