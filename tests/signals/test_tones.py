"""Tones through `apply` and the simulated cores, measured by FFT against the design's reported figures."""

import re

import numpy as np
import pytest

from tests.hardware.test_conversion import quantized
from tests.hardware.tools import export, output_of
from tests.signals.kernels import converter
from tests.signals.tones import measured_tone
from vdfstudio import build_core, save_project
from vdfstudio.cli.main import main

RATIOS = [2, 3 / 2, 160 / 147, np.pi / 2, 1, 1 / 2, 2 / 3, 147 / 320, 1 / np.e, 1 / 7.0003]
OUTPUTS = 512

# The bench of the export checks the model. This one only prints, so that the RTL itself is what is measured.
RECORDER = """module recorder;
  reg clk = 0, rst = 1, in_valid = 0;
  reg signed [15:0] in_data;
  wire in_ready, out_valid;
  wire signed [17:0] out_data;
  integer samples;
  converter core (.clk(clk), .rst(rst), .{port}(32'd{code}), .in_valid(in_valid), .in_ready(in_ready),
                  .in_data(in_data), .out_valid(out_valid), .out_ready(1'b1), .out_data(out_data));
  reg signed [15:0] next;
  initial samples = $fopen("tones.txt", "r");
  always #5 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    if (!rst && (in_ready || !in_valid)) begin
      if ($fscanf(samples, "%d", next) != 1) $finish;
      {{in_valid, in_data}} <= {{1'b1, next}};
    end
    if (out_valid) $display("out %0d", out_data);
  end
endmodule
"""


def limits(design):
    """The deviation of the gain and the largest spur that the metrics report, as amplitudes."""
    swing = 10 ** (design.metrics["passband_ripple_db"] / 20)
    return (swing - 1) / (swing + 1), 10 ** (-design.metrics["stopband_attenuation_db"] / 20)


def tones_of(design, ratio, count):
    """In units of the lower rate: the passband, and whatever of the stopband the input can hold."""
    passband, stopband = design.spec.edges
    highest = 0.5 / min(ratio, 1)
    return np.r_[
        np.linspace(0.03, passband, count), np.linspace(stopband, highest, count) if stopband < highest else []
    ]


@pytest.mark.parametrize("ratio", RATIOS)
def test_tones_through_apply_stay_within_the_reported_figures(ratio, tmp_path):
    design = converter(taps=None, subfilters=None, passband_edge=14000, stopband_edge=None, attenuation_db=80)
    save_project(tmp_path / "design.vdf", [design])
    lower, margin = min(ratio, 1), design.filter.taps * 2
    tones = tones_of(design, ratio, 24)
    times = np.arange(int((OUTPUTS + 2 * margin) / ratio) + 1)
    np.save(tmp_path / "in.npy", np.exp(2j * np.pi * np.outer(times, tones * lower)))
    paths = (str(tmp_path / name) for name in ("design.vdf", "in.npy", "out.npy"))
    assert main(["apply", *paths, "--ratio", repr(float(ratio))]) == 0
    outputs = np.load(tmp_path / "out.npy")[margin : margin + OUTPUTS].T
    gains, spurs = np.transpose(
        [measured_tone(y, tone * lower / ratio) for y, tone in zip(outputs, tones, strict=True)]
    )
    deviation, leak = limits(design)
    # At a simple ratio an image can land on the tone itself.
    assert 0.9 * deviation < np.abs(gains[:24] - 1).max() <= deviation + leak
    assert spurs.max() <= leak * 1.001
    assert spurs.max() > leak / 10 or ratio == 1  # the figure is no empty promise


@pytest.mark.parametrize("ratio", [2, 3 / 2, np.pi / 2, 1 / 2, 2 / 3, 1 / np.e])
def test_tones_through_the_simulated_core_stay_within_the_reported_figures(ratio, tmp_path):
    design = quantized((44_100, 48_000) if ratio > 1 else (48_000, 32_000), constants="multiply")
    core, lower, margin, level = build_core(design), min(ratio, 1), 24, 0.99
    export(design, "verilog", tmp_path)
    code = round(2**24 / ratio if ratio > 1 else 2**32 * ratio)
    (tmp_path / "recorder.v").write_text(RECORDER.format(port=core.rate_port, code=code))
    tones, length = tones_of(design, ratio, 3), int((OUTPUTS + 3 * margin) / ratio)
    # A real tone is two complex ones, whose spurs would meet where its frequency is a simple fraction.
    tones = tones - np.sign(0.5 - tones) * 0.013
    tones = tones[tones * lower < 0.5]
    signal = level * np.cos(2 * np.pi * np.outer(tones * lower, np.arange(length)))
    np.savetxt(tmp_path / "tones.txt", core.input.codes(signal.ravel()), "%d")
    output_of(tmp_path, "iverilog", "-o", "recorder.vvp", "converter.v", "recorder.v")
    output = np.array(re.findall(r"out (-?\d+)", output_of(tmp_path, "vvp", "-n", "recorder.vvp")), float)
    deviation, leak = limits(design)
    rounding = 2 * (core.error_bound * core.output.step + core.input.step) / level  # as the amplitude of a sine
    for number, tone in enumerate(tones):
        part = output[int(number * length * ratio) + margin :][:OUTPUTS] * core.output.step / level
        gain, spur = measured_tone(part, tone * lower / ratio)
        assert spur <= leak + rounding
        assert tone > 0.5 or abs(gain - 1) <= deviation + leak + rounding
