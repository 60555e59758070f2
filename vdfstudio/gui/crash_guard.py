"""Logs unexpected exceptions and tells the user, while the program goes on."""

from __future__ import annotations

import logging
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from vdfstudio.core.errors import VdfError
from vdfstudio.core.user_folders import log_path
from vdfstudio.gui.widgets.messages import show_error

LOG_BYTES = 1_000_000

log = logging.getLogger("vdfstudio")


class CrashGuard(QObject):
    _caught = Signal(object)  # brings an exception from any thread to the GUI thread

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._is_showing = False
        self._handler: logging.Handler = logging.StreamHandler()
        with suppress(OSError):
            self._handler = RotatingFileHandler(log_path(), "a", LOG_BYTES, 1, "utf-8")
        self._handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(self._handler)
        self._caught.connect(self._tell)
        sys.excepthook = self._catch

    def close(self) -> None:
        sys.excepthook = sys.__excepthook__
        log.removeHandler(self._handler)
        self._handler.close()

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        log.error("Unexpected exception", exc_info=(kind, error, trace))
        self._caught.emit(error)

    def _tell(self, error: BaseException) -> None:
        if self._is_showing:  # a fault in painting would otherwise open a box on every frame
            return
        self._is_showing = True
        cause = error if isinstance(error, VdfError) else f"{type(error).__name__}: {str(error)[:300]}"
        advice = f"{cause}\n\nYour work is intact and you can go on. The details are in {log_path()}"
        box = show_error(self._window, "Something unexpected happened", advice)
        box.finished.connect(lambda: setattr(self, "_is_showing", False))
