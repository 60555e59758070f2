import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from tests.files.samples import FARROW_1988, LAGRANGE_IN_SIXTHS, saved_design, table_text
from tests.gui.driving import PATIENCE_MS, field
from vdfstudio.gui.transfer.import_dialog import ImportDialog


@pytest.fixture
def open_dialog(show_dialog, workspace):
    return lambda **source: show_dialog(ImportDialog(workspace, None, **source))


def wait_for_reading(qtbot, dialog):
    qtbot.waitUntil(dialog.import_button.isEnabled, timeout=PATIENCE_MS)


def wait_for_message(qtbot, dialog, text):
    qtbot.waitUntil(lambda: text in dialog.message.text(), timeout=PATIENCE_MS)
    assert not dialog.import_button.isEnabled()


def test_the_best_reading_is_proposed_and_can_be_overruled(qtbot, open_dialog, workspace):
    dialog = open_dialog(text=table_text(LAGRANGE_IN_SIXTHS / 6, "\t", ","))
    wait_for_reading(qtbot, dialog)
    assert dialog.headline.text().endswith("delay 1 to 2 samples")
    assert field(dialog, "powers").currentText() == "Auto: descending"
    assert field(dialog, "tuning").placeholderText() == "0 to 1"
    field(dialog, "tuning").setText("0 to 0,5")
    dialog.accept()
    assert workspace.design is None  # the preview no longer matched the fields
    wait_for_reading(qtbot, dialog)
    dialog.accept()
    assert np.array_equal(workspace.design.filter.coefficients, LAGRANGE_IN_SIXTHS.T[::-1] / 6)
    assert (workspace.design.spec.tuning, workspace.is_stale) == ((0, 0.5), False)


def test_a_dropped_file_is_measured_against_an_open_design(qtbot, open_dialog, workspace, tmp_path):
    workspace.add_design(saved_design("farrow"))  # up to 0.6 of Nyquist, with another range and variable
    (tmp_path / "1988.csv").write_text(table_text(FARROW_1988))
    dialog, data = open_dialog(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "1988.csv"))])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    dialog.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *keys))
    dialog.against.setCurrentIndex(1)
    wait_for_reading(qtbot, dialog)
    assert "Peak error: −42.53 dB" in dialog.figures.text()
    dialog.accept()
    assert [entry.name for entry in workspace.entries] == ["Délai δ", "1988"]


def test_mistakes_are_shown_and_can_be_put_right(qtbot, open_dialog):
    dialog = open_dialog(text="0.1 0.2\n0.3 <b>")
    wait_for_message(qtbot, dialog, "Line 2: '<b>' is not a number")
    dialog.editor.setPlainText("x = [0.1 0.2]; y = [0.3 0.4 0.3];")
    wait_for_message(qtbot, dialog, "choose one of x, y")
    field(dialog, "array").setCurrentText("y")
    wait_for_reading(qtbot, dialog)
    assert "3 taps" in dialog.headline.text()
    field(dialog, "scale").setText("much")
    wait_for_message(qtbot, dialog, "Scale: ")


def test_a_guess_names_its_field_and_becomes_a_note_once_accepted(qtbot, open_dialog, workspace):
    dialog = open_dialog(
        text="#ifdef WIDE\nfloat h[] = {0.25, 0.5, 0.25};\n#else\nfloat h[] = {0.5, 0.5};\n#endif"
    )
    wait_for_reading(qtbot, dialog)
    assert "taken as undefined. “Macros” settles it." in dialog.guesses.text()
    assert field(dialog, "define").isVisible()
    dialog.accept()
    assert not workspace.design.warnings
    assert "taken as undefined" in workspace.design.notes[-1]
