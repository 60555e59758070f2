#!/usr/bin/env python3
"""Sets up a checkout, installing only what is missing, and then does one job.

usage: python3 packaging/bootstrap.py JOB [ARGUMENT ...]

  run        start VDF Studio; arguments go to `vdfstudio`
  test       run the tests; arguments go to pytest
  lint       run ruff, mypy and import-linter
  oldest     run `self-test` on the oldest libraries that pyproject.toml allows
  bench      rewrite docs/benchmarks; arguments name the topics
  installer  build this system's installer into dist/
"""

# Any python3 must be able to start this, so it uses only the standard library and no recent syntax.
from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import system_packages
from system_packages import BENCH_TOOLS, INSTALLER_TOOLS, TEST_TOOLS, WINDOW, Need

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)


class Job(NamedTuple):
    """The extras of pyproject.toml and the system packages that it needs, and its commands for Python."""

    extras: tuple[str, ...]
    needs: tuple[Need, ...]
    commands: tuple[tuple[str, ...], ...]
    in_checkout: bool = True


LINT_IMPORTS = "from importlinter.cli import lint_imports_command; lint_imports_command()"
JOBS = {
    # -P keeps files in the user's folder from hiding modules.
    "run": Job((), WINDOW, (("-P", "-m", "vdfstudio"),), in_checkout=False),
    "test": Job(("test",), WINDOW + TEST_TOOLS, (("-m", "pytest", "--numprocesses=auto"),)),
    "lint": Job(
        ("lint",),
        (),
        (("-m", "ruff", "check"), ("-m", "ruff", "format", "--check"), ("-m", "mypy"), ("-c", LINT_IMPORTS)),
    ),
    "oldest": Job((), WINDOW, (("packaging/oldest_versions.py",),)),
    "bench": Job(("test", "bench"), WINDOW + TEST_TOOLS + BENCH_TOOLS, (("-m", "tests.benchmarks.run"),)),
    "installer": Job(("installer",), WINDOW + INSTALLER_TOOLS, (("packaging/build_installer.py",),)),
}


class SetupError(Exception):
    """A step failed; the message gives the remedy."""


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run([str(word) for word in command], capture_output=True).returncode == 0
    except OSError:
        return False


def recent_python() -> str:
    """This interpreter, or a newer one on the path if it is too old."""
    if sys.version_info[:2] >= OLDEST_PYTHON:
        return sys.executable
    for minor in range(OLDEST_PYTHON[1], OLDEST_PYTHON[1] + 10):
        found = shutil.which(f"python3.{minor}")
        if found:
            return found
    oldest = ".".join(map(str, OLDEST_PYTHON))
    raise SetupError(f"Python {oldest} or later is needed and this is {sys.version.split()[0]}; install it")


def make_environment() -> None:
    """Make .venv, or make it anew if its Python or its pip has gone."""
    if succeeds(PYTHON, "-c", "import pip"):
        return
    python = recent_python()
    if not succeeds(python, "-c", "import ensurepip"):  # Debian ships it apart
        system_packages.install([f"{Path(python).resolve().name}-venv"])
    if VENV.is_dir() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        raise SetupError(f"{VENV} is not a virtual environment; move it away")
    print(f"Making {VENV}", file=sys.stderr)
    if subprocess.run([python, "-m", "venv", "--clear", str(VENV)], stdout=sys.stderr).returncode:
        raise SetupError("the virtual environment could not be made; install Python's venv module")


def install_project(extras: tuple[str, ...]) -> None:
    """Run pip, unless it has already installed these extras for this pyproject.toml in this place."""
    version = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    record = VENV / "installed.txt"
    installed = set(record.read_text("ascii").split()) if record.exists() else set()
    if version not in installed:
        installed = set()
    elif installed.issuperset(extras):
        return
    target = f".[{','.join(extras)}]" if extras else "."
    print(f"Installing the Python packages of {target}; the first time takes a few minutes", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.run(pip, cwd=ROOT, stdout=sys.stderr).returncode:
        raise SetupError("pip failed, as it says above; check the network and run this again")
    record.write_text("\n".join(sorted({version, *installed, *extras})), "ascii")


def perform(job: Job, arguments: list[str]) -> int:
    """Run the job's commands in the environment, up to the first that fails."""
    environment = {**os.environ, "PATH": os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", os.defpath)])}
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the command too, which decides
    for command in job.commands:
        folder = ROOT if job.in_checkout else None
        code = subprocess.run([str(PYTHON), *command, *arguments], cwd=folder, env=environment).returncode
        if code:
            return code if code > 0 else 128 - code  # as a shell reports a signal
    return 0


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if not arguments or arguments[0] not in JOBS:
        print(__doc__, file=sys.stderr)
        return 2
    job = JOBS[arguments[0]]
    try:
        system_packages.install(system_packages.missing(job.needs))
        make_environment()
        install_project(job.extras)
    except (SetupError, OSError) as error:
        print(f"bootstrap: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return perform(job, arguments[1:])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
