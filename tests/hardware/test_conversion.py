"""A resampler's cores: the model against the defining formula, and the RTL and the C against the model."""

import re
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.hardware.designs import rounded
from tests.hardware.test_c_code import STRICT
from tests.hardware.tools import export, lint, output_of, run_bench
from tests.signals.kernels import converter, kernel
from vdfstudio import InputError, build_core
from vdfstudio.gui.hardware.conversion_drawing import conversion_diagram
from vdfstudio.hardware.backends.modules import module_text
from vdfstudio.workflow.measuring import measured

UP, DOWN, FAR_DOWN = (44_100, 48_000), (48_000, 32_000), (1_000_000, 44_100)
SHAPES = {
    "direct": (UP, {}),
    "direct-channels-axi": (UP, {"channels": 3, "interface": "axi-stream", "pipeline": "none"}),
    "direct-folded": (UP, {"clocks_per_sample": 7, "channels": 2}),
    "direct-wide": ((44_100, 300_000), {"clocks_per_sample": 40, "input_bits": 24, "output_bits": 30}),
    "transposed": (DOWN, {}),
    "transposed-channels-axi": (DOWN, {"channels": 2, "interface": "axi-stream", "constants": "multiply"}),
    "transposed-folded": (DOWN, {"clocks_per_sample": 3, "channels": 3}),
    "transposed-wide": (FAR_DOWN, {"clocks_per_sample": 5, "input_bits": 24, "output_bits": 30}),
    "transposed-narrow": (DOWN, {"clocks_per_sample": 2, "input_bits": 20, "output_bits": 6}),
}


@cache
def quantized(rates, bits=13, taps=8, **hardware):
    """Plainly rounded, with a gain that is no power of two."""
    ideal = converter(
        input_rate=rates[0],
        output_rate=rates[1],
        passband_edge=0.25 * min(rates),
        stopband_edge=0.7 * min(rates),
        taps=taps,
    )
    words = type(ideal.filter)(rounded(ideal.filter.coefficients / 1.1, bits), 1.1)
    spec = ideal.spec.replace(discrete={"bits": bits}, hardware=hardware)
    return measured(replace(ideal, spec=spec, discrete=words, metrics={}))


def shaped(name):
    return quantized(SHAPES[name][0], **SHAPES[name][1])


def exact(design, core, samples, rates, count):
    """The formula, at the instants to which the codes of the rate's port add up."""
    if core.form == "transposed":
        steps = np.array(rates) / 2**32
        times = np.arange(count)[:, None] - core.delay - (np.cumsum(steps) - steps)
        return kernel(design.discrete, times - 1e-11) @ (steps * samples)
    instants, time = [], 0.0
    while time < len(samples):
        instants.append(time)
        time += rates[int(time)] / 2**24
    return kernel(design.discrete, np.array(instants)[:, None] - core.delay - np.arange(len(samples))) @ samples


@pytest.mark.parametrize("name", SHAPES)
def test_the_model_is_within_its_bound_of_the_formula_while_the_rate_changes(name):
    design, rng = shaped(name), np.random.default_rng(0)
    core = build_core(design)
    rates = core.bench_rates() + rng.permutation(core.bench_rates()).tolist()
    data = np.where(rng.random(len(rates)) < 0.5, core.input.least, core.input.most)
    output = np.array(core.run_codes(data.tolist(), rates))
    wanted = exact(design, core, data * core.input.step, rates, len(output)) / core.output.step
    assert np.abs(output - wanted).max() <= core.error_bound <= 2
    assert np.abs(output).max() > core.output.most / 5  # no integer bit is wasted twice over


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
@pytest.mark.parametrize("name", SHAPES)
def test_the_rtl_passes_its_bench_and_its_checks(name, language, tmp_path):
    manifest = export(shaped(name), language, tmp_path)
    done = run_bench(tmp_path, manifest)
    assert (done.returncode, done.stdout.split()[:1], done.stderr) == (0, ["PASS"], "")
    if language == "verilog":
        assert lint(tmp_path, manifest) == ""
    else:
        assert output_of(tmp_path, "ghdl", "-a", "--std=93", *manifest["sources"]) == ""


FIXED_DRIVER = """#include <stdio.h>
#include "converter_fixed.h"
int main(void) {
    static converter_fixed_state state;
    int64_t out[16];
    double sample, rate;
    converter_fixed_reset(&state);
    while (scanf("%lf %lf", &sample, &rate) == 2)
        for (long n = 0, k = converter_fixed_step(&state, (int32_t)sample, (uint32_t)rate, out); n < k; n++)
            printf("%lld\\n", (long long)out[n]);
    return 0;
}
"""
FLOATING_DRIVER = """#include <stdio.h>
#include "converter.h"
int main(void) {
    static converter_state state;
    double sample, ratio, out[16];
    converter_reset(&state);
    if (converter_set_rates(&state, 1.0, 1e6) != -1)
        return 1;
    while (scanf("%lf %lf", &sample, &ratio) == 2) {
        if (ratio > 0 && converter_set_rates(&state, 1.0, ratio))
            return 1;
        for (long made = converter_process(&state, &sample, 1, out), n = 0; n < made; n++)
            printf("%.17g\\n", out[n]);
    }
    return 0;
}
"""


def run_c(folder, driver, source, samples, rates):
    (folder / "driver.c").write_text(driver)
    output_of(
        folder,
        "gcc",
        *STRICT,
        "-fsanitize=undefined",
        "-fno-sanitize-recover",
        "-o",
        "driver",
        "driver.c",
        source,
    )
    lines = "".join(f"{float(sample)!r} {float(rate)!r}\n" for sample, rate in zip(samples, rates, strict=True))
    printed = subprocess.run([folder / "driver"], input=lines, capture_output=True, text=True, check=True)
    return np.array(printed.stdout.split(), float)


@pytest.mark.parametrize("name", ["direct", "direct-wide", "transposed", "transposed-wide"])
def test_the_integer_c_matches_the_model_bit_for_bit(name, tmp_path):
    core = build_core(shaped(name))
    export(shaped(name), "c", tmp_path)
    rates = core.bench_rates()
    data = np.random.default_rng(0).integers(core.input.least, core.input.most + 1, len(rates)).tolist()
    assert run_c(tmp_path, FIXED_DRIVER, "converter_fixed.c", data, rates).tolist() == core.run_codes(
        data, rates
    )


@pytest.mark.parametrize(
    ("rates", "taps", "other"), [(UP, 8, np.pi), (UP, 9, 0.9917), (DOWN, 8, 1.0071), (DOWN, 9, 0.1373)]
)
def test_the_floating_c_is_the_formula(rates, taps, other, tmp_path):
    design, samples = (
        replace(quantized(rates, taps=taps), discrete=None),
        np.random.default_rng(0).normal(size=300),
    )
    export(design, "c-float", tmp_path)
    for asked, ratio in ((0, rates[1] / rates[0]), (other, other)):
        output = run_c(tmp_path, FLOATING_DRIVER, "converter.c", samples, [asked] * len(samples))
        period = 1 if rates == UP else ratio  # of an input; a form keeps its own rate's past a ratio of 1
        times = period * (np.arange(len(output))[:, None] / ratio - np.arange(300))
        wanted = period * kernel(design.filter, times + (1e-10 if rates == UP else -1e-10)) @ samples
        assert len(output) == pytest.approx(300 * ratio - taps / 2 * (ratio if rates == UP else 1), abs=1.5)
        np.testing.assert_allclose(output, wanted, atol=1e-8)


def test_run_refuses_a_ratio_that_the_core_does_not_take():
    with pytest.raises(InputError, match=r"takes 0\.333333 to 1"):
        build_core(shaped("transposed")).run([0.0], 0.3)


PACER = """module pacer;
  reg clk = 0, rst = 1;
  wire in_ready, out_valid;
  integer clock = 0;
  converter core (.clk(clk), .rst(rst), .{port}(32'd{code}), .in_valid(clock % {period} == 0),
                  .in_ready(in_ready), .in_data(16'sd0), .out_valid(out_valid), .out_ready(1'b1), .out_data());
  always #5 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    if (!rst) clock <= clock + 1;
    if (!rst && clock % {period} == 0) $display("%0s %0d", in_ready ? "in" : "refused", clock);
    if (out_valid) $display("out %0d", clock);
    if (clock == {clocks}) $finish;
  end
endmodule
"""


@pytest.mark.parametrize(("channels", "clocks"), [(1, 1), (3, 1), (1, 2), (2, 5), (4, 12)])
@pytest.mark.parametrize("rates", [UP, (48_000, 26_000), FAR_DOWN])
def test_the_faster_side_keeps_its_pace_and_the_latency_is_as_stated(rates, channels, clocks, tmp_path):
    design = quantized(rates, channels=channels, clocks_per_sample=clocks, constants="multiply")
    core, is_up = build_core(design), rates == UP
    (tmp_path / "converter.v").write_text(module_text(core.rtl, "converter", "verilog", []))
    code = round(2**24 * rates[0] / rates[1] if is_up else 1.009 * 2**32 * rates[1] / rates[0])
    timing = {"period": 1 if is_up else clocks, "clocks": 100 * clocks * channels}
    (tmp_path / "pacer.v").write_text(PACER.format(port=core.rate_port, code=code, **timing))
    output_of(tmp_path, "iverilog", "-o", "pacer.vvp", "converter.v", "pacer.v")
    printed = output_of(tmp_path, "vvp", "-n", "pacer.vvp")
    inputs, outputs = (np.array(re.findall(rf"{side} (\d+)", printed), int) for side in ("in", "out"))
    assert np.diff(outputs).max() <= clocks if is_up else "refused" not in printed
    assert outputs[0] - inputs[0 if is_up else (2**32 // code) * channels] == core.latency


@pytest.mark.parametrize(("name", "port"), [("direct-folded", "ratio"), ("transposed-folded", "step")])
def test_the_diagram_shows_the_rates_port_and_every_multiplier(name, port):
    core = build_core(shaped(name))
    drawing = conversion_diagram(core)
    counts = re.findall(r"(\d+) multiplier", " ".join(line for box in drawing.boxes for line in box.lines))
    assert sum(map(int, counts)) == re.sub("//.*", "", module_text(core.rtl, "core", "verilog", [])).count(
        " * "
    )
    assert port in [caption.text for caption in drawing.captions]


def test_a_matrix_that_no_width_gives_the_outputs_step_still_builds(tmp_path):
    """Its rounding error costs it an integer bit at one width, and not at the next."""
    design = quantized(DOWN, clocks_per_sample=9, input_bits=8, output_bits=4)
    design = replace(design, discrete=type(design.filter)([[0.5, -0.28125]]))
    core, rng = build_core(design), np.random.default_rng(0)
    rates = core.bench_rates()
    data = rng.choice([core.input.least, core.input.most], len(rates))
    output = core.run_codes(data.tolist(), rates)
    wanted = exact(design, core, data * core.input.step, rates, len(output)) / core.output.step
    assert core.spare_bits and np.abs(output - wanted).max() <= core.error_bound <= 2
    assert run_bench(tmp_path, export(design, "verilog", tmp_path)).stdout.startswith("PASS")
    export(design, "c", tmp_path)
    assert run_c(tmp_path, FIXED_DRIVER, "converter_fixed.c", data, rates).tolist() == output
