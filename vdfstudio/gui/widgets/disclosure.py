"""A heading that folds and unfolds what follows it."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyle, QStyleOptionToolButton, QToolButton


class Disclosure(QToolButton):
    """Checked means unfolded. Its owner shows and hides the content."""

    def __init__(self, text: str, name: str) -> None:
        super().__init__(autoRaise=True)
        self.setText(text)
        self.setObjectName(name)
        self.setCheckable(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._point)
        self._point(False)

    def initStyleOption(self, option: QStyleOptionToolButton) -> None:
        """The arrow shows the state, so the button is not drawn pressed."""
        super().initStyleOption(option)
        option.state &= ~QStyle.StateFlag.State_On

    def _point(self, is_open: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
