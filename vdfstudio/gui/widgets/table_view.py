"""Tables that copy to a spreadsheet."""

from __future__ import annotations

import csv
import io

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction, QKeySequence, QPalette, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QApplication, QFrame, QHeaderView, QTableView, QVBoxLayout

from vdfstudio.core.chart import DataTable
from vdfstudio.files.text import csv_cell
from vdfstudio.gui.widgets.labels import PlainLabel

WIDEST_COLUMN = 260
COPY_ROLE = Qt.ItemDataRole.UserRole  # a cell's text for the clipboard, where that differs from what is shown


class CopyableTable(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action = QAction("Copy", self)
        action.setShortcut(QKeySequence.StandardKey.Copy)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: self.copy(self.selectedIndexes()))
        self.addAction(action)

    def copy(self, cells: list[QModelIndex] | None = None) -> None:
        """Copy the cells as tab-separated text; without any, the whole table."""
        model = self.model()
        rows = sorted({cell.row() for cell in cells}) if cells else range(model.rowCount())
        columns = sorted({cell.column() for cell in cells}) if cells else range(model.columnCount())
        text = io.StringIO()
        lines = ([_copied(model.index(row, column)) for column in columns] for row in rows)
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
        QApplication.clipboard().setText(text.getvalue())


def _copied(cell: QModelIndex) -> str:

    text = str(cell.data(COPY_ROLE) or cell.data() or "").replace("−", "-")
    try:
        float(text)
    except ValueError:
        return csv_cell(text)
    return text


class DataTableView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self._title, self._caption = PlainLabel(), PlainLabel(tone="muted", wrap=True)
        self._title.set_bold()
        self._model = QStandardItemModel(self)
        self.table = CopyableTable()
        self.table.setModel(self._model)
        self.table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 4)
        layout.setSpacing(3)
        for widget in (self._title, self.table, self._caption):
            layout.addWidget(widget)

    def show_table(self, data: DataTable) -> None:
        self._title.setText(data.title)
        self.table.setAccessibleName(data.title)
        self._caption.show_text(data.caption)
        self._model.clear()
        self._model.setHorizontalHeaderLabels(data.header)
        for row in data.rows:
            items = [QStandardItem(cell) for cell in row]
            for item in items[1:]:
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self._model.appendRow(items)
        self._share_width()

    def _share_width(self) -> None:
        """The first column fits its labels; the others are equal, and scroll rather than clip."""
        header, figures = self.table.horizontalHeader(), range(1, self._model.columnCount())
        header.setMinimumSectionSize(0)
        widths = (
            max(self.table.sizeHintForColumn(column), header.sectionSizeHint(column)) for column in figures
        )
        header.setMinimumSectionSize(min(max(widths, default=0), WIDEST_COLUMN))
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        if figures:
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
