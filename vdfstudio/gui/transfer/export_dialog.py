"""One dialog for every export format, with a preview of the very files that it writes."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.files.atomic import write_files
from vdfstudio.files.export import FORMATS, ExportFormat, ExportOptions, export_files, find_format
from vdfstudio.gui.state import settings
from vdfstudio.gui.transfer.jobs import export_job
from vdfstudio.gui.transfer.options_form import OptionsForm
from vdfstudio.gui.transfer.preview_dialog import PreviewDialog
from vdfstudio.gui.transfer.previews import FilePreview
from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip
from vdfstudio.gui.widgets.tab_order import follow_layout
from vdfstudio.gui.workspace import Workspace

# Up to this many numbers are formatted within a frame or two, sooner than a process could start.
MAX_QUICK_VALUES = 8_000
STALE = "The spec has changed since this filter was made. Export is possible once it is designed again."
NEEDS_INTEGERS = "This format needs integer coefficients, and the design is not quantized yet."


class ExportDialog(PreviewDialog):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None, format: str = "csv") -> None:
        super().__init__(workspace, parent)
        self._files: dict[str, str | bytes] = {}
        self.formats = QListWidget()
        self.form = OptionsForm(ExportOptions)
        self.preview = FilePreview()
        self.description, self.message = PlainLabel(tone="muted", wrap=True), PlainLabel(wrap=True)
        self.quantize_button = QPushButton("&Quantize now")
        self.folder = QLineEdit(str(settings().value("export_folder", str(Path.home()))))
        self.export_button = QPushButton("Export")
        self._build()
        self.form.set_value("tune", workspace.tune)
        self.formats.setCurrentRow(list(FORMATS).index(find_format(format).name))
        self._connect()
        self._refresh()

    @property
    def format(self) -> ExportFormat:
        return list(FORMATS.values())[self.formats.currentRow()]

    def accept(self) -> None:
        if not self.export_button.isEnabled():
            return
        try:
            paths = write_files(self._folder(), self._files)
        except VdfError as error:
            self.message.show_text(f"Nothing was written. {error}.", "bad")
            return
        settings().setValue("export_folder", str(self._folder()))
        written = paths[0] if len(paths) == 1 else f"{len(paths)} files to {self._folder()}"
        self._workspace.notified.emit(f"Exported {written}")
        super().accept()

    def _build(self) -> None:
        self.setWindowTitle(f"Export {self._workspace.current.name}" if self._workspace.current else "Export")
        self.resize(1040, 620)
        for format in FORMATS.values():
            QListWidgetItem(format.title, self.formats).setToolTip(plain_tip(format.description))
        self.formats.setAccessibleName("Format")
        self.formats.setSpacing(2)
        self.formats.setFixedWidth(self.formats.sizeHintForColumn(0) + 32)
        self.form.setMaximumWidth(26 * self.fontMetrics().height())
        self.quantize_button.setToolTip("Make the discrete filter, with word lengths that suit the design.")
        self.quantize_button.setAutoDefault(False)
        notice = QHBoxLayout()
        notice.addWidget(self.message, 1)
        notice.addWidget(self.quantize_button)
        right = QVBoxLayout()
        right.addWidget(self.description)
        right.addWidget(self.form)
        right.addWidget(self.preview, 1)
        right.addLayout(notice)
        body = QHBoxLayout()
        body.addWidget(self.formats)
        body.addLayout(right, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(body, 1)
        layout.addLayout(self._destination_row())
        follow_layout(self)

    def _destination_row(self) -> QHBoxLayout:
        label, browse = PlainLabel("&Folder"), QPushButton("&Browse…")
        label.setBuddy(self.folder)
        self.folder.setToolTip("Where the files go. It is made if it does not exist.")
        browse.setAutoDefault(False)
        browse.setToolTip("Choose the folder.")
        browse.clicked.connect(self._browse)
        buttons = self._button_box(self.export_button)
        row = QHBoxLayout()
        row.addWidget(label)
        row.addWidget(self.folder, 1)
        row.addWidget(browse)
        row.addSpacing(24)
        row.addWidget(buttons, 0, Qt.AlignmentFlag.AlignRight)
        return row

    def _connect(self) -> None:
        self.formats.currentRowChanged.connect(self._refresh)
        self.form.changed.connect(self._refresh)
        self.folder.textChanged.connect(self._show_destination)
        self.quantize_button.clicked.connect(self._workspace.quantize_requested)
        self._workspace.changed.connect(self._refresh)
        self._pause.timeout.connect(self._submit)
        self._worker.finished.connect(self._show_files)
        self._worker.failed.connect(lambda error: self._refuse(self.form.explain(error), "bad"))

    def _browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Export to", self.folder.text()):
            self.folder.setText(name)

    def _folder(self) -> Path:
        text = self.folder.text().strip().strip('"')
        return Path.home() / text[2:] if text[:2] in ("~", "~/", "~\\") else Path(text)

    def _refresh(self) -> None:
        design, format = self._workspace.design, self.format
        self._abandon_preview()
        self.description.setText(format.description)
        self.form.show_only(_keys_that_apply(format, design))
        if design is None or self._workspace.is_stale:
            self._refuse(STALE if design else "There is no filter to export yet. Design one first.", "caution")
            return
        try:
            options = self.form.options()
            if format.wants_integers(options) and design.discrete is None:
                self._refuse(NEEDS_INTEGERS, "caution")
                self.quantize_button.show()
            elif _is_quick(format, design, options):
                self._show_files(export_files(design, format.name, options))
            else:
                self._refuse("Preparing the files…", "muted")
                self._pause.start()
        except VdfError as error:
            self._refuse(self.form.explain(error), "bad")

    def _submit(self) -> None:
        self._worker.submit(export_job, self._workspace.design, self.format.name, self.form.options())

    def _refuse(self, reason: str, tone: Tone) -> None:
        self._show_files({})
        self.message.show_text(reason, tone)

    def _show_files(self, files: dict[str, str | bytes]) -> None:
        self._files = files
        self.preview.show_files(files)
        self.quantize_button.hide()
        self._show_destination()

    def _show_destination(self) -> None:
        """Says before the click what will be replaced, and what is wrong with the design."""
        design, has_folder = self._workspace.design, bool(self.folder.text().strip())
        replaced = [name for name in self._files if has_folder and _exists(self._folder() / name)]
        self.export_button.setEnabled(bool(self._files) and has_folder)
        self.export_button.setText("Replace" if replaced else "Export")
        if self._files and design is not None:
            cautions = [f"This replaces {', '.join(replaced)} in the folder."] if replaced else []
            self.message.show_text(" ".join([*design.warnings[:2], *cautions]), "caution")


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # writing will say what is wrong
        return False


def _keys_that_apply(format: ExportFormat, design: Design | None) -> set[str]:
    keys = {"name", *format.options}
    if design is None or design.discrete is None:
        keys -= {"ideal"}
    if design is None or not design.delivered.is_tunable:
        keys -= {"tune", "powers"}
    return keys


def _is_quick(format: ExportFormat, design: Design, options: ExportOptions) -> bool:
    values = sum(len(row.values) for row in design.delivered.rows)
    return (
        not format.is_slow
        and values * (options.phases if "phases" in format.options else 1) <= MAX_QUICK_VALUES
    )
