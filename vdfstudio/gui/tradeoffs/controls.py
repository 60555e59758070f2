"""The row in which a sweep is chosen."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QPushButton, QWidget

from vdfstudio.core.design import Design
from vdfstudio.gui.editors.quantities import parse_numbers
from vdfstudio.gui.tradeoffs.jobs import Request
from vdfstudio.gui.widgets.labels import plain_tip
from vdfstudio.workflow.sweeps.kinds import KINDS, kinds_for

LIST_HINT = "Separate them with spaces, or leave this empty for a range around the design."


class SweepControls(QWidget):
    chosen = Signal()  # the user picked another sweep, or entered its settings

    def __init__(self) -> None:
        super().__init__()
        self._design: Design | None = None
        self.kind = QComboBox()
        self.kind.setAccessibleName("Sweep")
        self.kind.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.values, self.series, self.run = QLineEdit(), QLineEdit(), QPushButton("Run")
        self.run.setToolTip(plain_tip("Compute the curves around the selected design. Stop keeps the points."))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.kind, self.values, self.series, self.run):
            layout.addWidget(widget, isinstance(widget, QLineEdit))
        self.kind.currentIndexChanged.connect(self._on_kind)
        self.kind.activated.connect(self.chosen)
        for field in (self.values, self.series):
            field.returnPressed.connect(self.chosen)

    def offer(self, design: Design | None) -> None:
        """List the sweeps that apply, keeping the choice where it still does."""
        self._design = design
        names, chosen = kinds_for(design) if design else [], self.kind.currentData()
        if names != [self.kind.itemData(index) for index in range(self.kind.count())]:
            self.kind.clear()
            for index, name in enumerate(names):
                self.kind.addItem(KINDS[name].label, name)
                self.kind.setItemData(index, plain_tip(KINDS[name].description), Qt.ItemDataRole.ToolTipRole)
            self.kind.setCurrentIndex(max(self.kind.findData(chosen), 0))
        absent = [kind for name, kind in KINDS.items() if names and name not in names]
        reasons = [f"“{kind.label}” does not apply, as {kind.obstacle(design)}." for kind in absent if design]
        self.kind.setToolTip(plain_tip("\n".join(["The trade-off to compute.", *reasons])))
        self._describe_fields()

    def show_request(self, request: Request | None) -> None:
        """Set the fields to those of the sweep on show; with none, they are cleared."""
        if request is not None and (index := self.kind.findData(request.kind)) >= 0:
            self.kind.setCurrentIndex(index)
        lists = (request.values, request.series) if request else (None, None)
        for field, numbers in zip((self.values, self.series), lists, strict=True):
            field.setText(" ".join(f"{number:.12g}" for number in numbers or ()))

    def request(self) -> Request | None:
        """Raises `InputError` for a list that cannot be read."""
        if self._design is None or (name := self.kind.currentData()) is None:
            return None
        values, series = (
            parse_numbers(field.text()) if field.text().strip() and not field.isHidden() else None
            for field in (self.values, self.series)
        )
        return Request(self._design, name, values, series)

    def _on_kind(self) -> None:
        self.values.clear()
        self.series.clear()
        self._describe_fields()

    def _describe_fields(self) -> None:
        name = self.kind.currentData()
        labels = KINDS[name].field_names(self._design) if self._design and name else ("", "")
        meanings = (KINDS[name].values, KINDS[name].series) if name else ("", "")
        for field, label, meaning in zip((self.values, self.series), labels, meanings, strict=True):
            field.setVisible(bool(label))
            field.setAccessibleName(label)
            field.setPlaceholderText(f"{label}: automatic")
            field.setToolTip(plain_tip(f"{meaning}. {LIST_HINT}"))
