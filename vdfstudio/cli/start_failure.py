"""Tells of a failure where there is no standard error: in a windowed program that has yet to open.

It must work where Qt cannot be loaded, so it uses only the standard library and the system's own dialogs.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
import traceback
from contextlib import suppress

from vdfstudio.core.user_folders import log_path

TITLE = "VDF Studio cannot start"
ERROR_ICON = 0x10  # Windows' MB_ICONERROR
_ALERT = ("on run words", "display alert (item 1 of words) message (item 2 of words)", "end run")


def is_unheard() -> bool:
    """Whether nobody reads standard error: Windows gives a windowed program none, and Finder's goes nowhere."""
    return sys.stderr is None or (sys.platform == "darwin" and os.getppid() == 1)


def report_failure(message: str) -> None:
    """Logs the message with the exception that is being handled, and shows it in a dialog."""
    with suppress(OSError), log_path().open("a", encoding="utf-8") as log:
        log.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} ERROR {message}\n{traceback.format_exc()}")
    with suppress(OSError):
        _show(f"{message}\n\nThe details are in {log_path()}")


def _show(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, TITLE, ERROR_ICON)
    elif sys.platform == "darwin":
        subprocess.run(
            ["osascript", *(word for line in _ALERT for word in ("-e", line)), TITLE, text], check=False
        )
