"""The coefficient table, in decimal, integer, hex or SPT form."""

from __future__ import annotations

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from vdfstudio.core.design import Design
from vdfstudio.fixedpoint.notation import Form
from vdfstudio.gui.panels.coefficient_model import CoefficientModel
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip, sentence
from vdfstudio.gui.widgets.table_view import CopyableTable
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.result_rows import has_blank_zeros

FORMS: dict[str, Form] = {"SPT": "spt", "Decimal": "decimal", "Integer": "integer", "Hex": "hex"}
WIDEST_NUMBER = "-0.000000000"  # as wide as six digits with an exponent
CELL_PADDING = 14


class CoefficientPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.model = CoefficientModel(workspace)
        self.table = CopyableTable()
        self.table.setModel(self.model)
        self.table.setAccessibleName("Coefficients")
        title = PlainLabel("Coefficients")
        title.set_bold()
        self.form = QComboBox()
        self.form.setAccessibleName("Number form")
        self.form.addItems(list(FORMS))
        self.form.setToolTip(plain_tip("How cells are shown and typed. Deeper shading means more terms."))
        self.form.currentIndexChanged.connect(self._show)
        self.caption = PlainLabel(tone="muted")
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        copy = QPushButton("Copy all")
        copy.setToolTip("Copy every digit, for a spreadsheet.")
        copy.clicked.connect(self._copy_all)
        header = QHBoxLayout()
        header.setSpacing(8)
        for widget in (title, self.form, self.caption, copy):
            header.addWidget(widget, 1 if widget is self.caption else 0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(header)
        layout.addWidget(self.table)
        self.model.refused.connect(self._show_refusal)
        self.table.pressed.connect(self._show_caption)
        workspace.changed.connect(self._refresh)
        self._show()

    def _refresh(self) -> None:
        if self._workspace.design is not self.model.design:
            self._show()
        else:
            self._show_caption()

    def _show(self) -> None:
        design = self._workspace.design
        self.model.show(design, FORMS[self.form.currentText()])
        self.form.setVisible(self.model.words is not None)
        self._show_caption()
        self._fit_columns()

    def _show_caption(self) -> None:
        """It also takes the place of a refusal, once the user has moved on."""
        caption = self._caption(self.model.design) if self.model.design else ""
        self.caption.setToolTip(plain_tip(caption))
        self.caption.show_text(caption or " ", "muted")

    def _fit_columns(self) -> None:
        """Words vary in length, so each column of them is fitted. Full-precision numbers share one width."""
        header, width_of = self.table.horizontalHeader(), self.fontMetrics().horizontalAdvance
        for column in range(self.model.columnCount()):
            texts = self.model.long_words(column) if self.model.words else [WIDEST_NUMBER]
            header.resizeSection(column, max(map(width_of, ["0000", *texts])) + CELL_PADDING)

    def _caption(self, design: Design) -> str:
        parts = ["edited by hand"] * design.edited
        if (words := self.model.words) is None:
            parts.append("full precision; double-click a cell to edit it")
        else:
            parts.append(f"{design.metrics.get('terms', 0):.0f} terms")
            parts.append(f"{words.bits}-bit words, {words.fraction_bits} after the point")
        if (segments := design.delivered.segments) > 1:
            parts.append(f"segments s0 to s{segments - 1}")
        if has_blank_zeros(design):
            parts.append("blanks are pruned")
        if design.delivered.gain != 1:
            parts.append(f"gain {design.delivered.gain:.10g}")
        return "  ·  ".join(parts)

    def _show_refusal(self, problem: str) -> None:
        self.caption.show_text(sentence(problem), "bad")
        self.caption.setToolTip(plain_tip(problem))

    def _copy_all(self) -> None:
        self.table.copy()
        self._workspace.notified.emit("Copied the coefficients.")
