"""Labels that show users' text as text."""

from __future__ import annotations

import html
from typing import Literal

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel, QWidget

from vdfstudio.gui.theme import colours

Tone = Literal["text", "muted", "good", "caution", "bad"]


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and in which markup stays text."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def sentence(text: object) -> str:
    """A message as a sentence of its own."""
    words = str(text)
    first = words[:1].upper() if words[:1].isascii() else words[:1]  # Δ is not δ
    return first + words[1:] + ("" if words.endswith((".", "?")) else ".")


class PlainLabel(QLabel):
    """Never reads its text as markup, and follows the theme."""

    def __init__(
        self, text: str = "", tone: Tone = "text", wrap: bool = False, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._tone = tone
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        self.setForegroundRole(QPalette.ColorRole.WindowText)  # whatever it is placed on
        self._paint_tone()

    def show_text(self, text: str, tone: Tone | None = None) -> None:
        """Set the text, and hide the label while there is none."""
        self.setText(text)
        if tone is not None and tone != self._tone:
            self._tone = tone
            self._paint_tone()
        self.setVisible(bool(text))

    def set_bold(self) -> None:
        font = self.font()
        font.setBold(True)
        self.setFont(font)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.EnabledChange):
            self._paint_tone()

    def _paint_tone(self) -> None:
        tone = self._tone if self.isEnabled() else "muted"  # a stale figure must not look passed
        wanted, palette = QColor(getattr(colours(), tone)), self.palette()
        if palette.color(QPalette.ColorGroup.Active, self.foregroundRole()) != wanted:
            palette.setColor(self.foregroundRole(), wanted)
            self.setPalette(palette)
