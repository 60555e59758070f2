"""Exports in other people's tools: cocotbext-axi's drivers, FuseSoC, and VHDL-93."""

import json
import re
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.hardware import designs
from tests.hardware.tools import export, output_of, require, run_bench
from vdfstudio.workflow.hardware import build_core, hardware_files

STREAMS = {
    "parallel": lambda: designs.lagrange(channels=2, interface="axi-stream"),
    "folded": lambda: designs.allpass(channels=3, clocks_per_sample=5, interface="axi-stream", input_bits=12),
    "no-tune": lambda: designs.frm(clocks_per_sample=3, interface="axi-stream"),
}


def frames_for(core):
    """Random frames, with what the model makes of each channel."""
    rng, channels = np.random.default_rng(0), core.spec.channels
    data = rng.integers(core.input.least, core.input.most + 1, (60, channels))
    tunes = rng.integers(core.tune.low, core.tune.high + 1, data.shape) if core.tune else 0 * data
    expected = np.transpose([core.run_codes(*channel) for channel in zip(data.T, tunes.T, strict=True)])
    columns = {"data": data % 2**16, "tune": tunes % 2**core.spec.tune_bits, "expected": expected % 2**24}
    ends = [0, *sorted(rng.choice(range(1, data.size), 12, replace=False)), data.size]
    return [
        {name: column.ravel()[start:end].tolist() for name, column in columns.items()}
        for start, end in pairwise(ends)
    ]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", STREAMS)
def test_a_third_partys_stream_drivers_pass_traffic_under_stalls(kind, tmp_path):
    require("iverilog")
    tools = pytest.importorskip("cocotb_tools.runner")
    design = STREAMS[kind]()
    export(design, "verilog", tmp_path)
    (tmp_path / "traffic.json").write_text(json.dumps(frames_for(build_core(design))))
    runner = tools.get_runner("icarus")
    runner.build(sources=[tmp_path / "core.v"], hdl_toplevel="core", build_dir=tmp_path / "build")
    environment = {"TRAFFIC": str(tmp_path / "traffic.json"), "COCOTB_LOG_LEVEL": "WARNING"}
    results = runner.test("tests.hardware.axi_traffic", "core", extra_env=environment)
    assert tools.get_results(results) == (1, 0)


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
def test_fusesoc_runs_the_bench(language, tmp_path, monkeypatch):
    require("iverilog", "ghdl", "make")
    pytest.importorskip("fusesoc")
    for variable in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    export(designs.farrow([[0.5, 0.25]], clocks_per_sample=2), language, tmp_path)
    arguments = re.search(r"folder: fusesoc (.*)", (tmp_path / "core.core").read_text())[1].split()
    printed = output_of(tmp_path, sys.executable, "-m", "fusesoc.main", *arguments)
    assert re.findall(r"\b(?:PASS|FAIL)\b", printed) == ["PASS"]


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
def test_two_cores_share_a_folder_and_their_benches_need_no_manifest(language, tmp_path):
    for name, taps in (("one", [0.5, 0.25]), ("two", [0.25, -0.75])):
        export(designs.farrow([taps], name=name), language, tmp_path)
    (tmp_path / "manifest.json").unlink()
    for name in ("one", "two"):
        manifest = json.loads((path := tmp_path / f"{name}_manifest.json").read_text())
        path.unlink()
        assert (manifest["module"], run_bench(tmp_path, manifest).stdout.strip()) == (name, "PASS")


@pytest.mark.parametrize("kind", ["parallel", "no-tune"])
def test_the_example_instantiates_every_port(kind, tmp_path):
    export(STREAMS[kind](), "verilog", tmp_path)
    assert output_of(tmp_path, "verilator", "--lint-only", "-Wall", "core.v", "core_example.v") == ""


@pytest.mark.parametrize("corner", ["lagrange", "wide", "allpass-wide-multiply", "frm-even-long-line"])
def test_synthesizable_vhdl_analyses_as_93_and_as_2008(corner, tmp_path):
    manifest = export(designs.CORNERS[corner](), "vhdl", tmp_path)
    sources = [*manifest["sources"], *(manifest["resampler"] or {}).get("sources", []), "core_example.vhd"]
    assert [output_of(tmp_path, "ghdl", "-a", f"--std={year}", *sources) for year in ("93", "08")] == ["", ""]


@pytest.mark.parametrize("kind", STREAMS)
def test_ghdl_can_synthesize_a_stream_core(kind, tmp_path):
    export(STREAMS[kind](), "vhdl", tmp_path)
    assert "entity core is" in output_of(tmp_path, "ghdl", "--synth", "--std=93", "core.vhd", "-e", "core")


def test_the_header_gives_the_line_from_the_cutoff_to_the_code():
    design = designs.farrow(designs.mirrored_rows(2, 5, 6))
    bands = [{"low": 0, "high": [2000, 8000]}]
    design = replace(design, spec=design.spec.replace(sample_rate=48_000, band=bands))
    header = hardware_files(design, "verilog")["core.v"]
    line = re.search(r"from 2000 to 8000 Hz:\n// +tune = (.*)", header)[1]
    assert [eval(line, {"cutoff": cutoff}) for cutoff in (2000, 5000, 8000)] == [-1024, 0, 1024]
