"""Opens the window offscreen and waits for its first design, for `vdfstudio self-test`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from vdfstudio.core.errors import VdfError
from vdfstudio.gui.app import create_application
from vdfstudio.gui.main_window import MainWindow

PATIENCE_SECONDS = 120  # a first start can be slow while a virus scanner reads every library


def check_window(scratch: Path) -> str:
    """The user's settings and autosaves are left alone: the window keeps its own in `scratch`."""
    with _environment(QT_QPA_PLATFORM="offscreen", VDFSTUDIO_HOME=str(scratch)):
        qInstallMessageHandler(_report_failure)
        application = create_application()
        if application.windowIcon().pixmap(32).isNull():
            raise VdfError("Qt cannot draw SVG icons; install again")
        window = MainWindow()
        try:
            window.show()
            _wait_for_design(window)
            design = window.workspace.design
            if design is None:
                raise VdfError(window.designer.failure or "the worker process returned no design")
            window.grab()  # paints every widget
            return f"{design.filter.size} from the worker process"
        finally:
            window.close()
            window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _report_failure(kind: QtMsgType, _context: object, message: str) -> None:
    """Drops Qt's remarks on the offscreen platform and a bare environment, which are no fault."""
    if kind in (QtMsgType.QtCriticalMsg, QtMsgType.QtFatalMsg):
        print(message, file=sys.stderr, flush=True)


def _wait_for_design(window: MainWindow) -> None:
    loop = QEventLoop()
    window.designer.state_changed.connect(lambda: None if window.designer.is_busy else loop.quit())
    QTimer.singleShot(1000 * PATIENCE_SECONDS, loop, loop.quit)
    window.start()
    loop.exec()
    QApplication.processEvents()


@contextmanager
def _environment(**values: str) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)
