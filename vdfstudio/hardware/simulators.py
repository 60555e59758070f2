"""Runs an export's own test benches in Icarus Verilog or GHDL."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.hardware.backends.rtl import MANIFEST
from vdfstudio.hardware.tools import find_program, run_all, scratch_folder


@dataclass(frozen=True)
class Simulator:
    """`commands` takes the bench's module and the files to compile."""

    name: str
    programs: tuple[str, ...]
    installation: str
    commands: Callable[[str, list[str]], list[list[str]]]

    @property
    def is_installed(self) -> bool:
        return all(map(find_program, self.programs))

    @property
    def advice(self) -> str:
        return f"{self.name} is not on the PATH. Install it with {self.installation}."


SIMULATORS = {
    "verilog": Simulator(
        "Icarus Verilog",
        ("iverilog", "vvp"),
        "`sudo apt install iverilog` (Debian, Ubuntu), `brew install icarus-verilog` (macOS) "
        "or the OSS CAD Suite (Windows)",
        lambda top, files: [
            ["iverilog", "-g2001", "-s", top, "-o", "bench.vvp", *files],
            ["vvp", "-n", "bench.vvp"],
        ],
    ),
    "vhdl": Simulator(
        "GHDL",
        ("ghdl",),
        "`sudo apt install ghdl` (Debian, Ubuntu) or a release from github.com/ghdl/ghdl (macOS, Windows)",
        lambda top, files: [["ghdl", "-a", "--std=08", *files], ["ghdl", "--elab-run", "--std=08", top]],
    ),
}


@dataclass(frozen=True)
class Verdict:
    """The outcome of one bench. `log` is what the tools printed."""

    simulator: str
    module: str
    passed: bool
    log: str

    def __str__(self) -> str:
        return f"{self.simulator}: {self.module} {'matches' if self.passed else 'does not match'} the model"


def run_benches(files: Mapping[str, str], language: str, progress: Progress = SILENT) -> list[Verdict]:
    """Run the bench of the core, and of the resampler where there is one, in a temporary folder."""
    simulator, manifest = SIMULATORS[language], json.loads(files[MANIFEST])
    if not simulator.is_installed:
        raise InputError(simulator.advice)
    units, verdicts = [unit for unit in (manifest, manifest.get("resampler")) if unit], []
    with scratch_folder(files, simulator.name) as folder:
        for number, unit in enumerate(units):
            progress.update(number / len(units), f"Simulating {unit['module']} in {simulator.name}")
            commands = simulator.commands(unit["testbench_module"], [*unit["sources"], unit["testbench"]])
            succeeded, log = run_all(commands, folder, progress.check)
            passed = succeeded and set(re.findall(r"\b(?:PASS|FAIL)\b", log)) == {"PASS"}
            verdicts.append(Verdict(simulator.name, unit["module"], passed, log))
    return verdicts
