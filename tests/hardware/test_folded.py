"""Folded cores, channels and segments: the model against scipy, and the RTL against the model."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.hardware import designs
from tests.hardware.test_c_code import run_c
from tests.hardware.test_core import full_scale_noise, tunings, worst_inputs
from tests.hardware.tools import export, lint, output_of, run_bench
from vdfstudio.hardware import vectors
from vdfstudio.workflow.hardware import build_core, hardware_files


@pytest.fixture(autouse=True)
def short_benches(monkeypatch):
    monkeypatch.setattr(vectors, "BENCH_CLOCKS", 1000)
    monkeypatch.setattr(vectors, "NOISE_SAMPLES", 50)


def with_hardware(design, **keys):
    return replace(design, spec=design.spec.replace(hardware=design.spec.hardware.to_table() | keys))


def assert_passes(design, language, folder):
    manifest = export(design, language, folder)
    done = run_bench(folder, manifest)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "PASS", "")
    return manifest


def assert_within_bound(design):
    core = build_core(design)
    for variable in tunings(core):
        b, a = design.discrete.transfer(variable)
        response = lfilter(b, a, np.arange(len(b) + 60 * (len(a) > 1)) == 0)
        samples = np.r_[worst_inputs(core, response), full_scale_noise(core, 60)]
        output = core.run(samples, variable) / core.output.step
        error = np.abs(output - lfilter(b, a, samples) / core.output.step).max()
        assert error <= core.error_bound + 2.0 ** (core.output.bits - 50)
        assert core.output.least <= output.min() <= output.max() <= core.output.most
    assert core.error_bound <= (1.95 if core.spec.pipeline == "dsp" else 1.5)


@pytest.mark.parametrize("seed", range(48))
def test_a_random_cores_model_is_within_its_bound_of_lfilter(seed):
    assert_within_bound(designs.random_core(seed))


@pytest.mark.parametrize("seed", range(24))
def test_a_random_core_matches_its_model_in_icarus_and_lints_clean(seed, tmp_path):
    assert lint(tmp_path, assert_passes(designs.random_core(seed), "verilog", tmp_path)) == ""


@pytest.mark.parametrize("seed", range(24, 40))
def test_a_random_core_matches_its_model_in_ghdl_and_is_vhdl_93(seed, tmp_path):
    manifest = assert_passes(designs.random_core(seed), "vhdl", tmp_path)
    assert output_of(tmp_path, "ghdl", "-a", "--std=93", *manifest["sources"], "core_example.vhd") == ""


@pytest.mark.parametrize("corner", designs.CORNERS)
def test_every_corner_folds(corner, tmp_path):
    design = with_hardware(designs.CORNERS[corner](), clocks_per_sample=2 + len(corner) % 5 * 7, channels=2)
    assert_within_bound(design)
    assert_passes(design, "verilog", tmp_path)


@pytest.mark.parametrize(("clocks", "channels"), [(2, 1), (3, 1), (5, 1), (9, 1), (14, 1), (2, 2), (3, 3)])
def test_feedback_closes_in_time_at_any_pace(clocks, channels, tmp_path):
    assert_passes(designs.allpass(4, 2, clocks_per_sample=clocks, channels=channels), "verilog", tmp_path)


@pytest.mark.parametrize("clocks", [2, 3, 5, 8, 13, 21, 34, 55, 89, 4000])
def test_multipliers_are_within_one_of_the_products_over_the_clocks(clocks):
    """A mirrored pair is one product, a zero is none, and Horner's rule has one for each row but the first."""
    rows = designs.mirrored_rows(5, 24, 14, zeros=0.2)
    least = math.ceil((np.count_nonzero(rows) // 2 + 4) / clocks)
    multipliers = build_core(designs.farrow(rows, 0.8, clocks_per_sample=clocks)).multipliers
    assert least <= multipliers <= least + (clocks < 89)


def test_zeros_and_mirrored_taps_take_no_clocks():
    rows = designs.mirrored_rows(3, 20, 12, zeros=0.3)
    (unit,) = build_core(designs.farrow(rows, clocks_per_sample=100)).schedule.units
    assert sum(job.clocks for job in unit.jobs if job.kind == "terms") == np.count_nonzero(rows) // 2


def test_lanes_that_keep_in_step_share_their_read_ports():
    """Six rows of 16 pairs in 16 clocks take six lanes, and two ports in all."""
    core = build_core(designs.farrow(designs.mirrored_rows(6, 32, 16), clocks_per_sample=16, channels=8))
    assert sum(memory.write_ports for memory in core.inventory.memories) == 2


def test_the_output_is_the_same_at_any_number_of_clocks():
    cores = [build_core(designs.lagrange(6, gain=0.9, clocks_per_sample=clocks)) for clocks in (2, 7, 500)]
    samples = full_scale_noise(cores[0], 100)
    assert len({core.run(samples, 0.3).tobytes() for core in cores}) == 1
    assert pickle.loads(pickle.dumps(cores[1])).schedule == cores[1].schedule


@pytest.mark.parametrize("clocks", [1, 6])
@pytest.mark.parametrize("widths", [{}, designs.WIDE])
def test_segments_in_bit_true_c_match_the_model(clocks, widths, tmp_path):
    rows = designs.mirrored_rows(3, 6, 10, zeros=0.2, segments=4)
    design = designs.farrow(rows, 0.7, segments=4, clocks_per_sample=clocks, **widths)
    core = build_core(design)
    export(design, "c", tmp_path)
    data, tunes = vectors.stimulus(core, np.random.default_rng(0))
    assert (run_c(tmp_path, "core_fixed", "int32_t", True, data, tunes) == core.run_codes(data, tunes)).all()


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
@pytest.mark.parametrize("interface", ["valid", "axi-stream"])
def test_a_core_with_one_other_coefficient_fails_the_bench(interface, language, tmp_path):
    keys = {"clocks_per_sample": 4, "channels": 2, "interface": interface}
    manifest = export(designs.farrow([[0.75, 0.375, -0.625]], **keys), language, tmp_path)
    (source,) = manifest["sources"]
    other = hardware_files(designs.farrow([[0.75, 0.375, -0.5]], **keys), language)
    (tmp_path / source).write_text(other[source])
    done = run_bench(tmp_path, manifest)
    assert done.returncode != 0
    assert "FAIL" in done.stdout


def test_the_header_says_what_an_early_input_does_and_the_bench_sends_some():
    files = hardware_files(designs.lagrange(clocks_per_sample=4), "verilog")
    assert "less than 4 clocks after the last one taken, is ignored" in files["core.v"]
    lines = [line.split() for line in files["core_vectors.txt"].splitlines()]
    offered, answered = sum(line[:2] == ["0", "1"] for line in lines), sum(line[4] == "1" for line in lines)
    assert offered > answered + 4  # more than the reset can have dropped


def test_yosys_finds_block_rams_and_the_netlist_still_passes(tmp_path):
    design = designs.farrow(designs.mirrored_rows(2, 34, 12), clocks_per_sample=40, channels=8)
    manifest = export(design, "verilog", tmp_path)
    script = "synth_ecp5 -top core -run :map_ffram; stat"
    assert "DP16KD" in output_of(tmp_path, "yosys", "-p", script, "core.v").rpartition("Number of cells")[2]
    output_of(
        tmp_path, "yosys", "-p", "synth -noalumacc -top core -run :fine; write_verilog -noattr net.v", "core.v"
    )
    output_of(tmp_path, "iverilog", "-o", "net.vvp", "net.v", manifest["testbench"])
    assert output_of(tmp_path, "vvp", "-n", "net.vvp").strip() == "PASS"
