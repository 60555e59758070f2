"""The gallery that new designs start from."""

from __future__ import annotations

import math

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from vdfstudio.core.spec import Spec
from vdfstudio.files.examples import examples
from vdfstudio.gui.widgets.labels import PlainLabel

GROUPS = {"tasks": "Start from a task", "papers": "Or from a paper's example"}
NAME_ROLE, DESCRIPTION_ROLE = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.AccessibleDescriptionRole
PADDING = 5
SCROLL_ROOM = 20  # a wrapping list keeps this much free for a scroll bar
CARD_CHARACTERS, CARDS_IN_A_COLUMN = 62, 9


class _CardDelegate(QStyledItemDelegate):
    """A bold title over a description of up to two lines."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(
            CARD_CHARACTERS * option.fontMetrics.averageCharWidth(),
            3 * option.fontMetrics.height() + 2 * PADDING,
        )

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        role, palette, font = QPalette.ColorRole, option.palette, option.font
        painter.save()
        painter.fillRect(option.rect, palette.highlight() if selected else palette.base())
        painter.setPen(palette.color(role.AlternateBase))
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        area = option.rect.adjusted(2 * PADDING, PADDING, -PADDING, 0)
        painter.setPen(palette.color(role.HighlightedText if selected else role.PlaceholderText))
        below = area.adjusted(0, option.fontMetrics.height(), 0, 0)
        painter.drawText(below, Qt.TextFlag.TextWordWrap, index.data(DESCRIPTION_ROLE))
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(palette.color(role.HighlightedText if selected else role.Text))
        painter.drawText(area, 0, index.data())
        painter.restore()


class Gallery(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New design")
        self._examples = examples()
        self.lists = {group: self._list(group) for group in GROUPS}
        layout = QGridLayout(self)
        for column, (group, title) in enumerate(GROUPS.items()):
            heading = PlainLabel(title)
            heading.set_bold()
            layout.addWidget(heading, 0, column)
            layout.addWidget(self.lists[group], 1, column)
        buttons = QDialogButtonBox(self)
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.addButton("Create", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addWidget(buttons, 2, 0, 1, len(GROUPS))
        first = self.lists["tasks"]
        first.setCurrentRow(0)
        first.setFocus()
        self._chosen: str = first.item(0).data(NAME_ROLE)

    def spec(self) -> Spec:
        return self._examples[self._chosen].spec()

    def _list(self, group: str) -> QListWidget:
        cards = QListWidget()
        cards.setAccessibleName(GROUPS[group])
        cards.setItemDelegate(_CardDelegate(cards))
        for name, example in self._examples.items():
            if example.group == group:
                item = QListWidgetItem(example.spec().name or name, cards)
                item.setData(NAME_ROLE, name)
                item.setData(DESCRIPTION_ROLE, example.description)
        # A long list goes on in a second column, so that every card is in sight.
        cards.setWrapping(True)
        card, frame = cards.sizeHintForIndex(cards.model().index(0, 0)), 2 * cards.frameWidth() + 2
        columns = math.ceil(cards.count() / CARDS_IN_A_COLUMN)
        cards.setFixedSize(
            columns * card.width() + frame, CARDS_IN_A_COLUMN * card.height() + frame + SCROLL_ROOM
        )
        cards.itemSelectionChanged.connect(lambda: self._choose(cards))
        cards.itemDoubleClicked.connect(self.accept)
        return cards

    def _choose(self, cards: QListWidget) -> None:
        for item in cards.selectedItems():
            self._chosen = item.data(NAME_ROLE)
            for other in self.lists.values():
                if other is not cards:
                    other.clearSelection()
