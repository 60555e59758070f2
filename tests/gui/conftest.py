import pytest

from tests.gui.driving import settle
from vdfstudio.files.examples import load_example
from vdfstudio.gui.main_window import MainWindow
from vdfstudio.gui.theme import apply_theme
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace


@pytest.fixture(autouse=True)
def private_state(qapp, tmp_path, monkeypatch):
    """Settings, autosaves and the log go to a folder of the test's own."""
    monkeypatch.setenv("VDFSTUDIO_HOME", str(tmp_path / "state"))
    apply_theme(dark=False)


@pytest.fixture
def workspace():
    return Workspace()


@pytest.fixture
def show_dialog(qtbot):
    """Shows a dialog, and holds it until its thread has ended: qtbot's own reference is weak."""
    dialogs = []

    def show_dialog(dialog):
        dialogs.append(dialog)
        qtbot.addWidget(dialog)
        dialog.show()
        return dialog

    yield show_dialog
    for dialog in dialogs:
        dialog.shutdown()


@pytest.fixture
def window(qtbot):
    """The main window, on a quick example with a band table."""
    window = MainWindow()
    window.resize(1366, 740)
    window.show()
    window.activateWindow()
    window.start(spec=load_example("tunable-low-pass"))
    settle(qtbot, window)
    yield window
    window.designer.abandon()
    for worker in window.findChildren(Worker):
        worker.cancel()
    window.workspace.mark_saved()
    window.close()
    window.deleteLater()
