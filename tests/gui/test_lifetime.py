"""The program as a process: killed, closed in mid-run, and hit by a bug."""

import subprocess
import sys

from PySide6.QtWidgets import QMessageBox

from tests.specs import linear_interpolator
from vdfstudio.core.user_folders import log_path
from vdfstudio.gui.autosave import Autosave
from vdfstudio.gui.crash_guard import CrashGuard
from vdfstudio.gui.workspace import Workspace

OPENED = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox
from vdfstudio.files.examples import load_example
from vdfstudio.gui.app import create_application
from vdfstudio.gui.main_window import MainWindow
application = create_application()
window = MainWindow()
window.show()
window.start(spec=load_example("tunable-low-pass"))
def when(condition, action):
    timer = QTimer(window, interval=20)
    timer.timeout.connect(lambda: condition() and (timer.stop(), action()))
    timer.start()
"""
EDIT_AND_WAIT = """
def edit():
    window.workspace.edit({("name",): "Unsaved work", ("taps",): 0})
    when(window.autosave.path.exists, lambda: print("autosaved", flush=True))
when(lambda: window.workspace.design, edit)
application.exec()
"""
CLOSE_IN_MID_RUN = """
def search():
    window.workspace.edit({("discrete",): {"bits": 12, "total_terms": 90, "effort": "thorough"}})
    QMessageBox.exec = lambda box: QMessageBox.StandardButton.Discard
    window.designer.progressed.connect(lambda event: event.partial and window.close())
    window.designer.quantize()
when(lambda: window.workspace.design, search)
sys.exit(application.exec())
"""


def test_work_is_restored_after_a_kill(workspace):
    with subprocess.Popen([sys.executable, "-c", OPENED + EDIT_AND_WAIT], stdout=subprocess.PIPE) as program:
        assert program.stdout.readline().strip() == b"autosaved"
        program.kill()
    autosave = Autosave(workspace)
    assert autosave.restore() is not None
    entry = workspace.current
    assert (entry.name, entry.table["taps"], entry.design.filter.taps) == ("Unsaved work", 0, 27)
    assert workspace.is_modified
    autosave.discard()
    assert not list(autosave.path.parent.glob("*.vdf"))


def test_another_open_windows_autosave_is_left_alone(workspace):
    first = Autosave(workspace)
    workspace.add_design(linear_interpolator())
    first.save()
    other = Workspace()
    assert Autosave(other).restore() is None
    assert first.path.exists()


def test_closing_in_mid_run_exits_cleanly():
    command = [sys.executable, "-c", OPENED + CLOSE_IN_MID_RUN]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0
    assert "Traceback" not in done.stderr
    assert "QThread" not in done.stderr


def test_an_unexpected_exception_is_logged_and_shown_once(window, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    guard = CrashGuard(window)
    for _ in range(2):
        sys.excepthook(KeyError, KeyError("<b>bug</b>"), None)
    guard.close()
    (box,) = window.findChildren(QMessageBox)
    assert str(log_path()) in box.text()
    assert "<b>bug</b>" in log_path().read_text("utf-8")
    box.close()
    assert window.isVisible()
