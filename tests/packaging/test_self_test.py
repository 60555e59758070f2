import os
import subprocess
import sys

from vdfstudio.cli import self_test
from vdfstudio.cli.main import main


def test_every_check_passes_with_no_display_and_leaves_the_users_state_alone(tmp_path):
    environment = {
        name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")
    }
    command = [sys.executable, "-m", "vdfstudio", "self-test"]
    environment["VDFSTUDIO_HOME"] = str(tmp_path)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "11 of 11 checks passed"), done.stdout
    assert not list(tmp_path.iterdir())


def test_failures_are_named_and_the_other_checks_still_run(monkeypatch, capsys):
    monkeypatch.setattr(self_test, "SPECS", {"Too strict": {**self_test.DELAY, "peak_limit_db": -90}})
    monkeypatch.setattr(
        self_test, "DISCRETE", {**self_test.DISCRETE, "discrete": {"bits": 2, "method": "round"}}
    )
    monkeypatch.setitem(sys.modules, "soundfile", None)
    assert main(["self-test", "--no-window"]) == 1
    report = capsys.readouterr().out
    assert report.count("FAIL") == 4 and "FAIL Sound files" in report and "2 of 6 checks passed" in report
