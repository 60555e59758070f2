"""The exported RTL, as Icarus, GHDL, Verilator and yosys see it."""

import json
import re
from collections import Counter

import pytest

from tests.hardware import designs
from tests.hardware.tools import export, lint, output_of, run_bench
from vdfstudio.workflow.hardware import hardware_files

LANGUAGES = ["verilog", "vhdl"]


def units(manifest):
    return [manifest, *filter(None, [manifest["resampler"]])]


def yosys_counts(folder, manifest):
    script = f"hierarchy -check -top {manifest['module']}; proc -noopt; opt_clean; stat -width"
    printed = output_of(folder, "yosys", "-p", script, *manifest["sources"])
    cells, bits = Counter(), Counter()
    for kind, width, number in re.findall(r"^ +\$(\w+)_(\d+) +(\d+)$", printed, re.MULTILINE):
        cells[kind] += int(number)
        bits[kind] += int(number) * int(width)
    assert "dlatch" not in cells
    return {"adders": cells["add"] + cells["sub"], "multipliers": cells["mul"], "register_bits": bits["dff"]}


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("corner", designs.CORNERS)
def test_simulator_matches_the_model_bit_for_bit(corner, language, tmp_path):
    for unit in units(export(designs.CORNERS[corner](), language, tmp_path)):
        done = run_bench(tmp_path, unit)
        assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "PASS", "")


@pytest.mark.parametrize("corner", designs.CORNERS)
def test_lint_is_clean_and_yosys_counts_what_the_manifest_says(corner, tmp_path):
    manifest = export(designs.CORNERS[corner](), "verilog", tmp_path)
    assert [lint(tmp_path, unit) for unit in units(manifest)] == [""] * len(units(manifest))
    assert yosys_counts(tmp_path, manifest).items() <= manifest.items()


def test_the_dsp_pipeline_lands_in_a_dsp48s_own_registers(tmp_path):
    export(designs.lagrange(3, pipeline="dsp"), "verilog", tmp_path)
    output_of(tmp_path, "yosys", "-q", "-p", "synth_xilinx -run :fine; write_json cells.json", "core.v")
    cells = json.loads((tmp_path / "cells.json").read_text())["modules"]["core"]["cells"].values()
    blocks = [cell["parameters"] for cell in cells if cell["type"] == "DSP48E1"]
    assert [all(int(block[f"{name}REG"], 2) for name in "ABMP") for block in blocks] == [True, True]


def test_no_ice40_adder_cell_gets_one_net_on_both_inputs(tmp_path):
    """nextpnr 0.4 can route such a cell for ever. Both 5x and the gain add shifts of one word."""
    manifest = export(designs.farrow([[0.625, 0.28125]], 1.3337, pipeline="full"), "verilog", tmp_path)
    output_of(tmp_path, "yosys", "-q", "-p", "synth_ice40 -json cells.json", *manifest["sources"])
    cells = json.loads((tmp_path / "cells.json").read_text())["modules"][manifest["module"]]["cells"].values()
    inputs = [cell["connections"]["I1"] + cell["connections"]["I2"] for cell in cells if "LUT" in cell["type"]]
    nets = [(first, second) for first, second in inputs if isinstance(first, int)]
    assert nets
    assert all(first != second for first, second in nets)


@pytest.mark.parametrize("language", LANGUAGES)
def test_one_corrupted_constant_fails_both_benches(language, tmp_path):
    manifest = export(designs.lagrange(constants="multiply"), language, tmp_path)
    for unit in units(manifest):
        source = tmp_path / unit["sources"][0]
        text, changes = re.subn(r"(\* \d+'sd|\* to_signed\()85\b", r"\g<1>87", source.read_text(), count=1)
        assert changes == 1
        source.write_text(text)
        done = run_bench(tmp_path, unit)
        assert done.returncode != 0
        assert "FAIL" in done.stdout
        assert "PASS" not in done.stdout


@pytest.mark.parametrize("language", LANGUAGES)
def test_vectors_cut_short_fail_the_bench(language, tmp_path):
    manifest = export(designs.farrow([[0.5, 0.25]]), language, tmp_path)
    vectors = tmp_path / "core_vectors.txt"
    vectors.write_text("".join(vectors.read_text().splitlines(keepends=True)[:20]))
    done = run_bench(tmp_path, manifest)
    assert done.returncode != 0
    assert "FAIL" in done.stdout


@pytest.mark.parametrize("corner", ["lagrange", "allpass", "frm"])
def test_ghdl_can_synthesize_the_vhdl(corner, tmp_path):
    for unit in units(export(designs.CORNERS[corner](), "vhdl", tmp_path)):
        printed = output_of(tmp_path, "ghdl", "--synth", "--std=08", *unit["sources"], "-e", unit["module"])
        assert f"entity {unit['module']} is" in printed


@pytest.mark.parametrize(
    "name",
    ["module", "Signed", "x_z1", "PASS", "verilator lint_off", "9 δ */ \\\n`define // synopsys translate_off"],
)
def test_any_name_gives_code_that_the_tools_take(name, tmp_path):
    design = designs.farrow([[0.5, 0.25]], name=name)
    assert run_bench(tmp_path, export(design, "vhdl", tmp_path)).stdout.strip() == "PASS"
    manifest = export(design, "verilog", tmp_path)
    assert run_bench(tmp_path, manifest).stdout.strip() == "PASS"
    assert lint(tmp_path, manifest) == ""


def test_header_says_how_to_tune():
    design = designs.farrow([[0.5, 0.25], [0.25, 0.5]], spec={"tuning": [100, 500]})
    header = hardware_files(design, "verilog")["core.v"].partition("module core")[0]
    assert "tuning = [100.0, 500.0]" in header
    assert "u = -1 + 0.005 * (delta - 100)" in header
    assert "tune = round(u * 2^10), limited to -1024 .. 1024" in header
