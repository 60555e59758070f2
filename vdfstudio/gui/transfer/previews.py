"""What the dialogs show of files about to be written and of a design about to be added."""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QVBoxLayout, QWidget

from vdfstudio.charts.catalog import build_panel
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart, DataTable
from vdfstudio.core.design import Design
from vdfstudio.files.importing.containers import read_mat, read_npz

# Laying out much more text or many more cells than this would stall the window.
MAX_CHARACTERS = 40_000
LONGEST_LINE = 2_000
MAX_COLUMNS = 64
SHOWN_POSITIONS = (0.0, 0.25, 0.5, 0.75, 1.0)


def code_editor() -> QPlainTextEdit:
    editor = QPlainTextEdit()
    editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    editor.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    editor.setTabChangesFocus(True)
    return editor


class FilePreview(QWidget):
    """The text of one file of a set."""

    def __init__(self) -> None:
        super().__init__()
        self._files: Mapping[str, str | bytes] = {}
        self.names = QComboBox()
        self.names.setAccessibleName("File to preview")
        self.names.setToolTip("The files that will be written. Choose one to see it.")
        self.names.currentIndexChanged.connect(self._show_text)
        self.text = code_editor()
        self.text.setReadOnly(True)
        self.text.setAccessibleName("Preview")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.names)
        layout.addWidget(self.text, 1)

    def show_files(self, files: Mapping[str, str | bytes]) -> None:
        self._files = files
        self.names.clear()
        for number, name in enumerate(files, 1):
            self.names.addItem(name if len(files) == 1 else f"{name}  ({number} of {len(files)})", name)
        self.names.setEnabled(bool(files))

    def _show_text(self) -> None:
        content = self._files.get(self.names.currentData(), "")
        text = content if isinstance(content, str) else _array_listing(self.names.currentData(), content)
        lines = [
            line if len(line) <= LONGEST_LINE else f"{line[:LONGEST_LINE]} …"
            for line in text[:MAX_CHARACTERS].split("\n")
        ]
        self.text.setPlainText("\n".join(lines) + ("\n… (the file goes on)" if text[MAX_CHARACTERS:] else ""))


def _array_listing(name: str, content: bytes) -> str:
    """A binary file as its arrays, read back from the very bytes that will be written."""
    reading = (read_mat if name.endswith(".mat") else read_npz)(content, bare=True)
    listing = io.StringIO()
    for key in reading.arrays:
        values = reading.block(key).matrix
        shape = " × ".join(map(str, values.shape))
        text = np.array2string(values, max_line_width=LONGEST_LINE, suppress_small=True)
        listing.write(
            f"{key} = {values.item():.17g}\n\n" if values.size == 1 else f"{key} ({shape})\n{text}\n\n"
        )
    return listing.getvalue()


def coefficient_table(design: Design) -> DataTable:
    rows = design.filter.rows
    count = max(len(row.values) for row in rows)
    header = ("", *(str(rows[0].first_index + tap) for tap in range(min(count, MAX_COLUMNS))))
    cells = tuple(
        (row.label, *(f"{design.filter.gain * value:.6g}" for value in row.values[:MAX_COLUMNS]))
        for row in rows
    )
    caption = f"The first {MAX_COLUMNS} of {count} taps." if count > MAX_COLUMNS else ""
    return DataTable("Coefficients as read", header, cells, caption)


def telling_chart(design: Design) -> Chart:
    """A delay filter's delay across its range, where a wrong reading shows at once; else the magnitude."""
    ends = design.spec.tuning_range
    is_delay = design.delivered.is_tunable and ends and design.delay(ends[0]) != design.delay(ends[1])
    chart = build_panel("group_delay" if is_delay else "magnitude", Subject.delivered(design))
    assert isinstance(chart, Chart)
    positions = SHOWN_POSITIONS if design.delivered.is_tunable else (0.5,)
    curves = tuple(curve for position in positions for curve in chart.moving(position))
    return replace(chart, fixed=curves or chart.fixed, moving=lambda position: ())
