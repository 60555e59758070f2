"""Installs the oldest version of each library that pyproject.toml allows, and runs `self-test` there."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def oldest_requirements() -> list[str]:
    """Each floor, such as numpy>=2.0, as that very version."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [requirement.replace(">=", "==") for requirement in project["dependencies"]]


def main() -> int:
    print("Installing", *oldest_requirements(), flush=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        venv.create(folder, with_pip=True)
        python = str(Path(folder, "Scripts" if os.name == "nt" else "bin", "python"))
        pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
        for arguments in ([*pip, str(ROOT), *oldest_requirements()], ["-m", "vdfstudio", "self-test"]):
            if code := subprocess.run([python, *arguments], cwd=folder, env=environment).returncode:
                return code
    return 0


if __name__ == "__main__":
    sys.exit(main())
