"""Starts the application."""

from __future__ import annotations

import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from vdfstudio.core.resources import resource
from vdfstudio.core.spec import Spec
from vdfstudio.gui.crash_guard import CrashGuard
from vdfstudio.gui.state import settings
from vdfstudio.gui.theme import apply_theme
from vdfstudio.gui.workers import Worker


class OpenRequests(QObject):
    """macOS passes a double-clicked file as an event, where other systems pass an argument."""

    requested = Signal(object)  # a path

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.requested.emit(Path(event.file()))
        return isinstance(event, QFileOpenEvent)


def create_application() -> QApplication:
    """The application, themed as the user last left it, or else as the desktop is."""
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["vdfstudio"])
    application.setDesktopFileName("vdfstudio")
    application.setWindowIcon(QIcon(str(resource("icons", "vdfstudio.svg"))))
    desktop_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    apply_theme(bool(settings().value("dark", desktop_is_dark, bool)))
    return application


def run_window(project: Path | None = None, spec: Spec | None = None) -> int:
    application = create_application()
    worker = Worker()
    worker.warm_up()  # its process starts while this one imports pyqtgraph

    from vdfstudio.gui.main_window import MainWindow

    try:
        window = MainWindow(worker)
        application.aboutToQuit.connect(CrashGuard(window).close)
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it; autosave keeps the work
        if sys.platform == "darwin":
            requests = OpenRequests(window)
            requests.requested.connect(window.files.open)
            application.installEventFilter(requests)
        window.show()
        window.start(project, spec)
        return application.exec()
    finally:
        worker.shutdown()
