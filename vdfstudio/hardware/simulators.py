"""Runs an export's own test benches in Icarus Verilog or GHDL."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.hardware.backends.rtl import MANIFEST

POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Simulator:
    """`commands` takes the bench's module and the files to compile."""

    name: str
    programs: tuple[str, ...]
    installation: str
    commands: Callable[[str, list[str]], list[list[str]]]

    @property
    def is_installed(self) -> bool:
        return all(map(shutil.which, self.programs))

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
    units, verdicts = [unit for unit in (manifest, manifest["resampler"]) if unit], []
    try:
        with tempfile.TemporaryDirectory(prefix="vdfstudio-", ignore_cleanup_errors=True) as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, "ascii")
            for number, unit in enumerate(units):
                progress.update(number / len(units), f"Simulating {unit['module']} in {simulator.name}")
                commands = simulator.commands(unit["testbench_module"], [*unit["sources"], unit["testbench"]])
                succeeded, log = _run_all(commands, folder, progress)
                passed = succeeded and set(re.findall(r"\b(?:PASS|FAIL)\b", log)) == {"PASS"}
                verdicts.append(Verdict(simulator.name, unit["module"], passed, log))
    except OSError as error:
        problem = f"{simulator.name} could not be run ({error.strerror}); reinstall it, or free some disk space"
        raise InputError(problem) from None
    return verdicts


def _run_all(commands: list[list[str]], folder: str, progress: Progress) -> tuple[bool, str]:
    """Whether every command succeeded, and what they printed. A stop ends the one that is running."""
    log = Path(folder, "simulation.log")
    with log.open("wb") as output:
        for command in commands:
            with subprocess.Popen(
                command,
                cwd=folder,
                env=_environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            ) as process:
                _wait(process, progress)
            if process.returncode:
                break
    return process.returncode == 0, log.read_text("utf-8", "replace")


def _wait(process: subprocess.Popen[bytes], progress: Progress) -> None:
    try:
        while process.returncode is None:
            progress.check()
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)
    finally:
        process.kill()


def _environment() -> dict[str, str]:
    """An installed build points the loader at its own libraries, which other programs must not get."""
    environment = dict(os.environ)
    if getattr(sys, "frozen", False):
        environment["LD_LIBRARY_PATH"] = environment.get("LD_LIBRARY_PATH_ORIG", "")
    return environment
