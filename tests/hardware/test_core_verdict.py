"""The core's own verdict. The expected errors are closed forms: a delay that is off by d errs by ω·d."""

from dataclasses import replace

import numpy as np
import pytest

from tests.hardware import designs
from vdfstudio.workflow.hardware import build_core, core_verdict
from vdfstudio.workflow.measuring import measured

EDGE = 0.1
LIMITS = {
    "peak": {"peak_limit_db": -66, "band": [{"low": 0, "high": EDGE}]},
    "ripple": {"band": [{"low": 0, "high": EDGE, "ripple_db": 0.01}]},
    "delay": {"band": [{"low": 0, "high": EDGE, "ripple_db": 0.01, "delay_tolerance": 0.002}]},
}


def delay(limits, **hardware):
    rows = designs.lagrange(6, bits=22).discrete.coefficients
    return measured(designs.farrow(rows, spec={"delay_offset": [-0.5, 0.5]} | limits, **hardware))


@pytest.mark.parametrize("kind", LIMITS)
def test_a_coarse_tune_fails_the_core_alone_and_the_suggestion_is_the_fewest_bits_that_pass(kind):
    design = delay(LIMITS[kind], tune_bits=5)
    verdict = core_verdict(design)
    assert design.meets_spec
    assert not verdict.passes
    assert f"tune_bits to {verdict.widths['tune_bits']}" in verdict.text
    # With b bits, the delay is off by up to 2⁻ᵇ samples. A ripple of 0.01 dB is a deviation of 5.76e-4.
    allowed_delay = {
        "peak": 10 ** (-66 / 20) / (np.pi * EDGE),
        "ripple": 5.76e-4 / (np.pi * EDGE),
        "delay": 0.002,
    }
    assert verdict.widths == {"tune_bits": np.ceil(-np.log2(allowed_delay[kind]))}
    assert core_verdict(delay(LIMITS[kind], **verdict.widths)).passes


def test_a_coarse_output_fails_on_its_noise():
    verdict = core_verdict(delay(LIMITS["peak"], output_bits=8))
    assert not verdict.passes
    assert "rounding noise" in verdict.text
    enough = delay(LIMITS["peak"], **verdict.widths)
    assert core_verdict(enough).passes
    # Rounding to a step q adds noise of q / √12, and a full-scale sine has an RMS of 1 / √2.
    assert 10 ** (-66 / 20) / 3 < build_core(enough).output.step / 6**0.5 < 10 ** (-66 / 20)


def test_an_allpass_has_half_a_step_added_to_its_delay_error():
    design = measured(designs.allpass(tune_bits=4))
    limit = design.metrics["peak_delay_error"] + 2**-9.5
    limited = measured(replace(design, spec=design.spec.replace(delay_peak_limit=limit)))
    assert core_verdict(design) is None
    assert core_verdict(limited).widths == {"tune_bits": 10}  # p = ±0.5 leaves them 9 fraction bits


def test_segments_are_detuned_in_their_own_variable():
    """Two segments of one straight line, which is linear interpolation."""
    whole, spec = (
        np.array([[0.5, 0.5], [-0.5, 0.5]]),
        {"delay_offset": [-0.5, 0.5], "band": [{"low": 0, "high": 0.1}]},
    )
    halves = [row for centre in (-0.5, 0.5) for row in (whole[0] + centre * whole[1], whole[1] / 2)]
    one, two = (
        build_core(designs.farrow(rows, spec=spec, segments=len(rows) // 2)).datapath.detuned_metrics(0.05)
        for rows in (whole, halves)
    )
    assert two["peak_error_db"] == pytest.approx(one["peak_error_db"], abs=0.01)


def test_a_filter_that_misses_fails_its_core_with_no_widths():
    verdict = core_verdict(delay(LIMITS["peak"] | {"peak_limit_db": -150}))
    assert (verdict.passes, verdict.widths) == (False, {})
