"""The delivered filter's coefficients as an editable table model."""

from __future__ import annotations

import heapq
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Row
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.fixedpoint.notation import Form, coefficient_text, parse_coefficient
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.gui.editors.quantities import parse_number
from vdfstudio.gui.theme import colours, tint
from vdfstudio.gui.widgets.table_view import COPY_ROLE
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.editing import with_coefficient
from vdfstudio.workflow.result_rows import has_blank_zeros

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ALPHA_PER_TERM, DEEPEST_ALPHA = 22, 130
SEGMENT_ALPHA = 22  # every other segment's rows are shaded
FITTED_ROWS = 16  # measuring every row of 64 segments would hold up the window
ROOT = QModelIndex()


class CoefficientModel(QAbstractTableModel):
    refused = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.design: Design | None = None
        self.words: WordFormat | None = None
        self.form: Form = "spt"
        self._rows: tuple[Row, ...] = ()
        self._terms: list[Array] = []
        self._stored: list[int] = []
        self._blank_zeros = False

    def show(self, design: Design | None, form: Form) -> None:
        rows = design.delivered.rows if design else ()
        same_shape = [len(row.values) for row in rows] == [len(row.values) for row in self._rows]
        if not same_shape:  # otherwise the selection survives an edit
            self.beginResetModel()
        self.design, self.form, self._rows = design, form, rows
        self.words, self._terms = None, []
        if design is not None:
            self._blank_zeros = has_blank_zeros(design)
            self._stored = [len(part) for part in design.structure.stored(design.spec, design.delivered)]
            if design.discrete is not None and (rules := design.rules) is not None:
                self.words = WordFormat.of_filter(design.discrete, rules)
                self._terms = [count_terms(row.values, rules) for row in rows]
        if not same_shape:
            self.endResetModel()
        elif rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, self.columnCount() - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(rows) - 1)

    def _text(self, value: float, form: Form) -> str:
        assert self.words is not None and self.design is not None and self.design.rules is not None
        return coefficient_text(value, form, self.words, self.design.rules)

    def long_words(self, column: int) -> list[str]:
        """The texts that a column of words must have room for. Of many rows, those with the most terms."""
        rows = [number for number, row in enumerate(self._rows) if column < len(row.values)]
        if len(rows) > FITTED_ROWS:
            largest = max(rows, key=lambda row: abs(self._rows[row].values[column]))
            rows = [largest, *heapq.nlargest(FITTED_ROWS, rows, key=lambda row: self._terms[row][column])]
        return [self._text(float(self._rows[row].values[column]), self.form) for row in rows]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else max((len(row.values) for row in self._rows), default=0)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            return str(section + self._rows[0].first_index) if role == Role.DisplayRole and self._rows else None
        if role == Role.DisplayRole and self._rows:
            return self._row_label(section)
        return self._segment_text(section) if role == Role.ToolTipRole else None

    def _row_label(self, row: int) -> str:
        parts, kept = [], np.flatnonzero(self._rows[row].values)
        if self._blank_zeros:
            parts.append(f"length {kept[-1] - kept[0] + 1 if len(kept) else 0}")
        if self._terms:
            parts.append(f"{self._terms[row][: self._stored[row]].sum()} terms")
        return f"{self._rows[row].label}   {', '.join(parts)}".strip()

    def _segment_of(self, row: int) -> int:
        return row * self.design.delivered.segments // len(self._rows) if self.design else 0

    def _segment_text(self, row: int) -> str | None:
        """The part of the slider's range that a row serves."""
        if self.design is None or (count := self.design.delivered.segments) == 1:
            return None
        segment, control = self._segment_of(row), Subject.delivered(self.design).control
        assert control is not None
        first, last = (control.value_at(end / count) for end in (segment, segment + 1))
        return f"Segment {segment}: {control.name} {first:.5g} to {last:.5g} {control.unit}".strip()

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not self._holds(index):
            return Qt.ItemFlag.NoItemFlags
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not self._holds(index):
            return None
        row, column = index.row(), index.column()
        value = float(self._rows[row].values[column])
        terms = int(self._terms[row][column]) if self._terms else 0
        is_mirror = column >= self._stored[row]
        if value == 0 and self._blank_zeros and role in (Role.DisplayRole, Role.ToolTipRole):
            return "" if role == Role.DisplayRole else "Pruned: it is 0, and costs nothing"
        if role in (Role.DisplayRole, Role.EditRole, COPY_ROLE):
            if self.words is not None:
                return self._text(value, self.form)
            return f"{value + 0.0:.6g}" if role == Role.DisplayRole else repr(value)
        if role == Role.ToolTipRole:
            lines = [repr(value)] + ([f"{self._text(value, 'spt')}: {terms} terms"] if self.words else [])
            return "\n".join(lines + ["Mirrors an earlier tap, so it costs nothing"] * is_mirror)
        if role == Role.BackgroundRole and terms:
            return tint(colours().accent, min(ALPHA_PER_TERM * terms, DEEPEST_ALPHA) // (2 if is_mirror else 1))
        if role == Role.BackgroundRole and self._segment_of(row) % 2:
            return tint(colours().muted, SEGMENT_ALPHA)
        if role == Role.ForegroundRole and is_mirror:
            return tint(colours().muted, 255)
        return Qt.AlignmentFlag.AlignCenter if role == Role.TextAlignmentRole else None

    def setData(self, index: Index, text: Any, role: int = Role.EditRole) -> bool:
        entry = self._workspace.current
        if self.design is None or entry is None or text == self.data(index, Role.EditRole):
            return False
        try:
            if entry.is_stale:
                raise InputError("this design is out of date; press Design before you edit it")
            is_decimal = self.words is None or self.form == "decimal"
            value = (
                parse_number(text)
                if self.words is None or is_decimal
                else parse_coefficient(text, self.form, self.words)
            )
            edited = with_coefficient(self.design, index.row(), index.column(), value)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self._workspace.set_design(entry.id, edited, "coefficient edit")
        return True

    def _holds(self, index: Index) -> bool:
        return index.isValid() and index.column() < len(self._rows[index.row()].values)
