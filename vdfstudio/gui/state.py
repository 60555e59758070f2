"""The window's settings."""

from __future__ import annotations

from PySide6.QtCore import QSettings

from vdfstudio.core.user_folders import state_folder


def settings() -> QSettings:
    return QSettings(str(state_folder() / "settings.ini"), QSettings.Format.IniFormat)
