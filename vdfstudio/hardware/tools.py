"""Finds and runs other programs, such as simulators and yosys, so that a stop ends them."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from vdfstudio.core.errors import InputError

POLL_SECONDS = 0.1
LOG = "tools.log"
# An app that Finder starts has none of these on its PATH: Homebrew's two homes, and MacPorts'.
MACOS_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin")


def search_path() -> str:
    folders = [os.environ.get("PATH", os.defpath), *(MACOS_FOLDERS if sys.platform == "darwin" else ())]
    return os.pathsep.join(folders)


def find_program(name: str) -> str | None:
    return shutil.which(name, path=search_path())


@contextmanager
def scratch_folder(files: Mapping[str, str], tool: str) -> Iterator[Path]:
    """A temporary folder that holds these files. A system error within it is reported as the tool's."""
    try:
        with tempfile.TemporaryDirectory(prefix="vdfstudio-", ignore_cleanup_errors=True) as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, "ascii")
            yield Path(folder)
    except OSError as error:
        problem = f"{tool} could not be run ({error.strerror}); reinstall it, or free some disk space"
        raise InputError(problem) from None


def run_all(commands: Sequence[Sequence[str]], folder: Path, poll: Callable[[], object]) -> tuple[bool, str]:
    """Whether every command succeeded, and what they printed. If `poll` raises, the running one is ended."""
    with (folder / LOG).open("wb") as output:
        for program, *arguments in commands:
            with _own_libraries_hidden() as environment:
                process = subprocess.Popen(
                    [find_program(program) or program, *arguments],
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,  # so that the programs which it starts can be ended with it
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            if _wait(process, poll):
                break
    return process.returncode == 0, printed(folder)


def printed(folder: Path) -> str:
    """What the commands of `run_all` have printed so far."""
    return (folder / LOG).read_text("utf-8", "replace")


def _wait(process: subprocess.Popen[bytes], poll: Callable[[], object]) -> int:
    try:
        while process.returncode is None:
            poll()
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)
    finally:
        if process.returncode is None and hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        code = process.wait()
    return code


@contextmanager
def _own_libraries_hidden() -> Iterator[dict[str, str]]:
    """The environment for another program. An installed build points the loader at its own libraries."""
    environment = {**os.environ, "PATH": search_path()}
    if not getattr(sys, "frozen", False):
        yield environment
    elif sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetDllDirectoryW(None)
        try:
            yield environment
        finally:
            ctypes.windll.kernel32.SetDllDirectoryW(getattr(sys, "_MEIPASS", None))
    else:
        yield environment | {"LD_LIBRARY_PATH": environment.get("LD_LIBRARY_PATH_ORIG", "")}
