"""Where the program keeps its settings, autosaves and log."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path


def state_folder() -> Path:
    """The user's application data folder, or `VDFSTUDIO_HOME` where that is set."""
    folder = Path(os.environ.get("VDFSTUDIO_HOME") or _application_data() / "vdfstudio")
    with suppress(OSError):  # the program still runs; each writer reports its own failure
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def log_path() -> Path:
    return state_folder() / "vdfstudio.log"


def _application_data() -> Path:
    """The folder that Qt calls the generic data location, found without Qt, which may be what failed."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111  (pathlib's raises where there is no home)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local")
    if sys.platform == "darwin":
        return home / "Library" / "Application Support"
    return Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share")
