"""Steps that a user takes in the window."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QWidget

PATIENCE_MS = 120_000  # only ever used up by a failure
LONG_SEARCH = {"bits": 12, "total_terms": 90, "effort": "thorough"}


def settle(qtbot, window):
    """Wait until the design matches its spec."""
    qtbot.waitUntil(lambda: not window.workspace.is_stale and not window.designer.is_busy, timeout=PATIENCE_MS)


def run_long_search(qtbot, window):
    """Begin a search that outlasts any test, and wait for its first result."""
    window.workspace.edit({("discrete",): LONG_SEARCH})
    with qtbot.waitSignal(
        window.designer.progressed, timeout=PATIENCE_MS, check_params_cb=lambda event: event.partial is not None
    ):
        window.commands["quantize"].trigger()


def field(parent, key):
    return parent.findChild(QWidget, key)


def type_into(qtbot, parent, key, text):
    editor = field(parent, key)
    editor.selectAll()
    qtbot.keyClick(editor, Qt.Key.Key_Delete)
    editor.insert(text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)


def ink_pixels(widget, colour, tolerance=70):
    """Which pixels of the widget, as painted, are near a colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)
    return np.abs(pixels - QColor(colour).getRgb()[:3]).max(axis=2) < tolerance
