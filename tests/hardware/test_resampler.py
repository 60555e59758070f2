"""The resampler's model against a sine in closed form. Its RTL is held to that model in test_rtl."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from tests.hardware import designs
from tests.hardware.tools import export, output_of, run_bench
from vdfstudio.hardware.resampler import RATIO_FRACTION_BITS, ResamplerCore
from vdfstudio.workflow.hardware import build_core


def interpolator(delays, tuning=None):
    """Six-point Lagrange interpolation whose delay runs over `delays`, in a centred or a raw variable."""
    ends = tuning or (-1, 1)
    variables = Polynomial.fit(delays, ends, 1)(np.arange(6))
    rows = designs.rounded(np.linalg.inv(np.vander(variables, increasing=True)), 20)
    spec = {"delay": delays} | ({"variable": "raw", "tuning": tuning} if tuning else {})
    return designs.farrow(rows, spec=spec, constants="multiply")


@pytest.mark.parametrize("ratio", [44_100 / 48_000, 0.21, 1.0, 2.6])
@pytest.mark.parametrize(("delays", "tuning"), [((2, 3), None), ((3, 2), (0, 1)), ((1.7, 3.3), None)])
def test_a_sine_comes_out_at_the_times_that_the_header_gives(ratio, delays, tuning):
    core = build_core(interpolator(delays, tuning))
    resampler, code = ResamplerCore.around(core), round(ratio * 2**RATIO_FRACTION_BITS)
    data = core.input.codes(0.9 * np.sin(0.2 * np.arange(120))).tolist()
    output = np.array(resampler.run_codes(data, [code] * len(data))) * core.output.step
    times = np.arange(len(output)) * code / 2**RATIO_FRACTION_BITS - resampler.delay
    assert len(output) == np.ceil(len(data) * 2**RATIO_FRACTION_BITS / code)
    assert np.abs(output - 0.9 * np.sin(0.2 * times))[times > 6].max() < 2e-4


@pytest.mark.parametrize(
    "spec",
    [
        {"delay": [1, 1.5]},
        {"delay": [1, 1.2, 2]},
        {"delay": [1, 2], "band": [{"low": 0, "high": [0.2, 0.4]}]},
    ],
)
def test_there_is_none_unless_only_the_delay_moves_linearly_over_a_sample(spec):
    assert ResamplerCore.around(build_core(designs.farrow(designs.noise_rows(2, 4, 4), spec=spec))) is None


@pytest.mark.parametrize("standard", ["93", "08"])
def test_its_vhdl_analyses_under_both_standards(standard, tmp_path):
    unit = export(interpolator((2, 3)), "vhdl", tmp_path)["resampler"]
    assert output_of(tmp_path, "ghdl", "-a", f"--std={standard}", *unit["sources"]) == ""


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
def test_its_bench_passes_and_fails_on_a_wrong_output(language, tmp_path):
    unit = export(interpolator((2, 3)), language, tmp_path)["resampler"]
    assert run_bench(tmp_path, unit).stdout.split()[0] == "PASS"
    expected = tmp_path / f"{unit['module']}_outputs.txt"
    expected.write_text(expected.read_text()[:-2] + "01"[expected.read_text()[-2] == "0"] + "\n")
    assert "FAIL" in (done := run_bench(tmp_path, unit)).stdout and done.returncode
