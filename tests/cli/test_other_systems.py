"""What Windows and macOS do differently, simulated."""

import os
import subprocess
import sys
import types

import pytest

from vdfstudio.cli import main, start_failure
from vdfstudio.hardware import tools


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_legacy_code_page_keeps_the_sign_and_the_symbol(encoding):
    script = (
        r"from vdfstudio.cli.console import *; prepare_streams(); print('\u221259.05 dB at \u03b4, S\u2081')"
    )
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    printed = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True)
    assert printed.stdout.strip() == b"-59.05 dB at delta, S1"


def test_a_windowed_program_that_cannot_start_shows_a_dialog_and_logs(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setenv("VDFSTUDIO_HOME", str(tmp_path))
    monkeypatch.setattr(start_failure, "_show", shown.append)
    monkeypatch.setattr(sys, "stderr", None)
    assert main.main([str(tmp_path / "missing.vdf")]) == 2
    assert "missing.vdf" in shown[0] and "vdfstudio.log" in shown[0]
    assert "Traceback" in (tmp_path / "vdfstudio.log").read_text("utf-8")


@pytest.mark.skipif(os.name == "nt", reason="needs a program without a suffix")
def test_an_app_finds_homebrews_programs(tmp_path, monkeypatch):
    (tmp_path / "brewed").touch(0o755)
    monkeypatch.setattr(tools, "MACOS_FOLDERS", (str(tmp_path),))
    monkeypatch.setattr(tools, "sys", types.SimpleNamespace(platform="darwin"))
    assert tools.find_program("brewed") == str(tmp_path / "brewed")


def test_a_frozen_build_on_windows_hides_its_libraries_from_other_programs(tmp_path, monkeypatch):
    folders = []
    windll = types.SimpleNamespace(kernel32=types.SimpleNamespace(SetDllDirectoryW=folders.append))
    monkeypatch.setattr("ctypes.windll", windll, raising=False)
    monkeypatch.setattr(tools, "sys", types.SimpleNamespace(platform="win32", frozen=True, _MEIPASS="own"))
    assert tools.run_all([[sys.executable, "-c", "print(7)"]], tmp_path, lambda: None)[1].strip() == "7"
    assert folders == [None, "own"]
