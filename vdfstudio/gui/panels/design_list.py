"""The list of designs. Ticked ones are compared with the current one."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from vdfstudio.gui.designer import Designer
from vdfstudio.gui.entry import Entry
from vdfstudio.gui.widgets.labels import plain_tip
from vdfstudio.gui.workspace import Workspace

MIN_ROWS, MAX_ROWS = 2, 10


class DesignList(QListWidget):
    """As tall as its designs need, so that the steps below get the rest."""

    def __init__(self, workspace: Workspace, designer: Designer) -> None:
        super().__init__()
        self._workspace, self._designer = workspace, designer
        self.setAccessibleName("Designs")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.itemSelectionChanged.connect(self._on_selected)
        self.itemChanged.connect(self._on_ticked)
        workspace.changed.connect(self._refresh)
        designer.state_changed.connect(self._refresh)

    def sizeHint(self) -> QSize:
        rows = min(max(self.count(), MIN_ROWS), MAX_ROWS)
        return QSize(super().sizeHint().width(), rows * self._row_height() + 2 * self.frameWidth())

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), self.sizeHint().height())

    def _row_height(self) -> int:
        return self.fontMetrics().height() + 4

    def _state(self, entry: Entry) -> str:
        if entry is not self._workspace.current and self._designer.run_of(entry) is not None:
            return "  (running…)"
        return "  (out of date)" if entry.is_stale and entry.design else ""

    def _refresh(self) -> None:
        entries = self._workspace.entries
        self.blockSignals(True)
        while self.count() > len(entries):
            self.takeItem(self.count() - 1)
        while self.count() < len(entries):
            self.addItem(QListWidgetItem())
        for row, entry in enumerate(entries):
            item = self.item(row)
            item.setText(" ".join(entry.name.split()) + self._state(entry))
            item.setSizeHint(QSize(0, self._row_height()))
            size = entry.design.delivered.size if entry.design else "not designed yet"
            item.setToolTip(
                plain_tip(f"{entry.name}: {size}.\nTick it to compare it with the selected design.")
            )
            item.setCheckState(
                Qt.CheckState.Checked if self._workspace.is_ticked(entry) else Qt.CheckState.Unchecked
            )
            if entry is self._workspace.current and not item.isSelected():
                self.setCurrentRow(row)
        self.blockSignals(False)
        self.updateGeometry()

    def _on_selected(self) -> None:
        for item in self.selectedItems():
            self._workspace.select(self._workspace.entries[self.row(item)].id)

    def _on_ticked(self, item: QListWidgetItem) -> None:
        entry = self._workspace.entries[self.row(item)]
        self._workspace.set_ticked(entry.id, item.checkState() == Qt.CheckState.Checked)
