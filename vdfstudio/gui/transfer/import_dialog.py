"""Previews how a file or pasted text is read, and lets the user correct it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.files.importing import Imported, ImportOptions
from vdfstudio.files.importing.foreign import scale_text
from vdfstudio.files.importing.readers import SUFFIXES
from vdfstudio.files.importing.reading import ChoiceNeededError, Guess
from vdfstudio.gui.editors.quantities import value_text
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.transfer.jobs import import_job
from vdfstudio.gui.transfer.options_form import OptionsForm
from vdfstudio.gui.transfer.preview_dialog import PreviewDialog
from vdfstudio.gui.transfer.previews import MAX_CHARACTERS, code_editor, coefficient_table, telling_chart
from vdfstudio.gui.widgets.labels import PlainLabel, Tone
from vdfstudio.gui.widgets.tab_order import follow_layout
from vdfstudio.gui.widgets.table_view import DataTableView
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.summary import delay_text, metric_lines

MAX_TABLE_ROWS = 5
ALL_KEYS = frozenset(ImportOptions.model_fields) - {"guess"}
RECORD_KEYS = frozenset({"name", "bare"})
# Shown only where a guess or an error names them.
RARE_KEYS = frozenset({"array", "bare", "define", "whole"})
TUNING_KEYS = frozenset({"orientation", "powers", "tuning"})


class ImportDialog(PreviewDialog):
    def __init__(
        self,
        workspace: Workspace,
        parent: QWidget | None = None,
        path: Path | None = None,
        text: str | None = None,
    ) -> None:
        super().__init__(workspace, parent)
        self._source: Path | str = ""
        self.imported: Imported | None = None
        self.source_label = PlainLabel()
        self.editor = code_editor()
        self.form = OptionsForm(ImportOptions, listed=("array",))
        self.against = QComboBox()
        self.headline, self.figures = PlainLabel(wrap=True), PlainLabel(wrap=True)
        self.guesses, self.message = PlainLabel(wrap=True), PlainLabel(wrap=True)
        self.table, self.chart = DataTableView(), ChartView()
        self.import_button = QPushButton("Import")
        self._build()
        self._connect()
        self._worker.warm_up()
        self.set_source(Path(path) if path is not None else text or "")

    def set_source(self, source: Path | str) -> None:
        """Read a file, or text, with every option left to the importer again."""
        self._source = source
        is_editable = isinstance(source, str) and len(source) <= MAX_CHARACTERS
        self.source_label.setText(source.name if isinstance(source, Path) else "Pasted text")
        with QSignalBlocker(self.editor):
            self.editor.setPlainText(str(source) if is_editable else "")
        self.editor.setVisible(is_editable)
        self.form.reset()
        self.form.show_only(ALL_KEYS - RARE_KEYS)
        self._submit()

    def accept(self) -> None:
        if self.imported is not None:
            self._workspace.add_design(self.imported.accepted)
            self._workspace.notified.emit(f"Imported {self.imported.design.name}")
            super().accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.set_source(paths[0] if paths else event.mimeData().text())

    def _build(self) -> None:
        self.setWindowTitle("Import coefficients")
        self.setAcceptDrops(True)
        self.resize(1080, 660)
        self.editor.setPlaceholderText("Paste or type the coefficients here, drop a file, or choose one.")
        self.editor.setAccessibleName("Coefficients as text")
        self.editor.setAcceptDrops(False)
        self.editor.setFixedHeight(6 * self.fontMetrics().height())
        self.headline.set_bold()
        buttons = self._button_box(self.import_button)
        right = QVBoxLayout()
        for label in (self.headline, self.figures, self.guesses, self.message):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            right.addWidget(label)
        right.addWidget(self.table)
        right.addWidget(self.chart, 1)
        right.addStretch()
        body = QHBoxLayout()
        body.addWidget(self._settings_column())
        body.addSpacing(8)
        body.addLayout(right, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(self._source_row())
        layout.addWidget(self.editor)
        layout.addLayout(body, 1)
        layout.addWidget(buttons)
        follow_layout(self)

    def _source_row(self) -> QHBoxLayout:
        browse = QPushButton("&Choose a file…")
        browse.setToolTip("A table, a workbook, a memory image, a MATLAB or NumPy file, or source code.")
        browse.setAutoDefault(False)
        browse.clicked.connect(self._browse)
        self.source_label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout()
        row.addWidget(browse)
        row.addWidget(self.source_label, 1)
        return row

    def _settings_column(self) -> QWidget:
        self.against.addItem("No spec", None)
        for entry in self._workspace.entries:
            if entry.spec is not None and entry.spec.bands_at(0.5):
                self.against.addItem(entry.name, entry.spec)
        self.against.setToolTip("Hold the coefficients to the bands and limits of a design that is open.")
        self.against.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        label, column = PlainLabel("&Measure against"), QWidget()
        label.setBuddy(self.against)
        column.setFixedWidth(20 * self.fontMetrics().height())
        layout = QVBoxLayout(column)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.form)
        layout.addSpacing(8)
        layout.addWidget(label)
        layout.addWidget(self.against)
        layout.addStretch()
        return column

    def _connect(self) -> None:
        self.editor.textChanged.connect(self._take_text)
        self.form.changed.connect(self._wait_for_typing)
        self.against.currentIndexChanged.connect(self._wait_for_typing)
        self._pause.timeout.connect(self._submit)
        self._worker.finished.connect(self._show)
        self._worker.failed.connect(self._show_failure)

    def _browse(self) -> None:
        kinds = f"Coefficients ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Import coefficients", "", kinds)[0]:
            self.set_source(Path(name))

    def _take_text(self) -> None:
        self._source = self.editor.toPlainText()
        self._wait_for_typing()

    def _wait_for_typing(self) -> None:
        """What is shown no longer matches the fields, so it cannot be imported meanwhile."""
        self._worker.cancel()
        self._set_imported(None)
        self._pause.start()

    def _submit(self) -> None:
        self._abandon_preview()
        self._set_imported(None)
        if not str(self._source).strip():
            self._show_nothing("A row, a column or a matrix: decimal, hex, binary or CSD.", "muted")
            return
        try:
            options = self.form.options().replace(guess=True)
        except InputError as error:
            self._show_failure(error)
            return
        if not self.headline.text():
            self._show_nothing("Reading…", "muted")
        self._worker.submit(import_job, self._source, self.against.currentData(), options)

    def _set_imported(self, imported: Imported | None) -> None:
        self.imported = imported
        self.import_button.setEnabled(imported is not None)

    def _show(self, imported: Imported) -> None:
        design = imported.design
        self._set_imported(imported)
        self.form.set_choices("array", imported.arrays)
        self.form.show_only(self._keys_that_apply(imported))
        self.form.show_chosen({"name": design.name} | {k: _shown(k, v) for k, v in imported.chosen.items()})
        self.headline.show_text(
            f"{design.structure.title}, {design.delivered.size}, delay {delay_text(design)}"
        )
        self.figures.show_text("  ·  ".join(metric_lines(design)))
        self.guesses.show_text("\n".join((*map(_guess_text, imported.guesses), *design.warnings)), "caution")
        self.guesses.setVisible(bool(self.guesses.text()))
        self.message.show_text(" ".join(design.notes), "muted")
        self.table.show_table(coefficient_table(design))
        lines = min(len(design.filter.rows), MAX_TABLE_ROWS) + 2  # with the header and the scroll bar
        self.table.table.setFixedHeight(lines * self.table.table.verticalHeader().defaultSectionSize())
        self.chart.show_chart(telling_chart(design), design.spec.sample_rate)
        self.table.show()
        self.chart.show()

    def _keys_that_apply(self, imported: Imported) -> frozenset[str]:
        """A field that holds a value stays, so that it can be taken back."""
        if imported.from_record:
            return RECORD_KEYS
        unused = RARE_KEYS - {guess.option for guess in imported.guesses}
        unused -= {"array"} if len(imported.arrays) > 1 else set()
        unused |= set() if imported.design.delivered.is_tunable else TUNING_KEYS
        unused |= {"orientation", "powers"} if "phases" in imported.chosen else set()
        return ALL_KEYS - (unused - self.form.options().model_dump(exclude_defaults=True).keys())

    def _show_failure(self, error: VdfError) -> None:
        if isinstance(error, ChoiceNeededError):
            self.form.set_choices("array", error.names)
        if isinstance(error, InputError) and error.key in RARE_KEYS:
            self.form.show_only(ALL_KEYS - (RARE_KEYS - {error.key}))
        self._show_nothing(self.form.explain(error), "bad")

    def _show_nothing(self, reason: str, tone: Tone) -> None:
        self.form.show_chosen({})
        self.headline.show_text("")
        self.figures.show_text("")
        self.guesses.hide()
        self.message.show_text(reason, tone)
        self.table.hide()
        self.chart.hide()


def _guess_text(guess: Guess) -> str:
    if guess.option is None:
        return guess.text
    return f"{guess.text} “{ImportOptions.model_fields[guess.option].title}” settles it."


def _shown(key: str, value: Any) -> str:
    return scale_text(value) if key == "scale" else value_text(value)
