"""The main window: lays the panels out and connects them."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QMainWindow,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from vdfstudio.core.spec import Spec
from vdfstudio.gui import jobs
from vdfstudio.gui.autosave import Autosave
from vdfstudio.gui.commands import Commands
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.editors.fields import TextField
from vdfstudio.gui.editors.spec_form import SpecForm
from vdfstudio.gui.gallery import Gallery
from vdfstudio.gui.manual import Manual
from vdfstudio.gui.panels.coefficients import CoefficientPanel
from vdfstudio.gui.panels.design_list import DesignList
from vdfstudio.gui.panels.plot_tabs import PlotTabs
from vdfstudio.gui.panels.quantize_step import QuantizeStep, start_quantizing
from vdfstudio.gui.panels.results import ResultsPanel
from vdfstudio.gui.panels.status_bar import StatusBar
from vdfstudio.gui.panels.tuning_bar import TuningBar
from vdfstudio.gui.project_files import ProjectFiles
from vdfstudio.gui.state import settings
from vdfstudio.gui.widgets.deferred import Deferred
from vdfstudio.gui.widgets.labels import PlainLabel
from vdfstudio.gui.widgets.messages import confirm, show_error
from vdfstudio.gui.widgets.tab_order import follow_layout
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.registry import make_spec

TITLE = "VDF Studio"
# The gallery's low-pass with a gentler edge, so that it is designed at once and follows each edit.
FIRST_TASK = {
    "kind": "low-pass",
    "cutoff": [4e3, 8e3],
    "transition": 4e3,
    "ripple_db": 0.1,
    "attenuation_db": 60,
}
FIRST_SPEC = {"structure": "farrow", "name": "Tunable low-pass", "sample_rate": 48e3, "task": FIRST_TASK}
PREFERRED_SIZE = QSize(1500, 900)
FRAME_SIZE = QSize(4, 34)  # the title bar and borders, which are not known until the window is shown
# Sizes in lines of text, so that they follow the font.
STEPS_WIDTH, RESULTS_WIDTH, TABLE_HEIGHT = 24.5, 19.0, 11.5


class MainWindow(QMainWindow):
    def __init__(self, worker: Worker | None = None) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(self)
        self.designer = Designer(workspace, worker)
        self.files = ProjectFiles(self, workspace, self.designer)
        self.autosave = Autosave(workspace)
        self.design_list = DesignList(workspace, self.designer)
        self.quantize_step = Deferred(lambda: QuantizeStep(workspace, self.designer))
        self.hardware_step = Deferred(self._hardware_panel)
        self.steps = self._steps()
        self.tabs = PlotTabs(workspace)
        self.tuning = TuningBar(workspace)
        self.coefficients = CoefficientPanel(workspace)
        self.results = ResultsPanel(workspace, self.designer)
        self.reporter = Worker(self, "Writing the report")
        self.commands = Commands(self, self)
        self.setStatusBar(StatusBar(workspace, self.designer, self.commands["stop"]))
        self.setCentralWidget(self._arranged())
        self.manual: Manual | None = None
        self.reporter.finished.connect(lambda path: workspace.notified.emit(f"Saved {path}"))
        self.reporter.failed.connect(lambda error: show_error(self, "The report was not saved", error))
        workspace.changed.connect(self._refresh)
        workspace.specify_requested.connect(lambda: self.steps.setCurrentIndex(0))
        workspace.quantize_requested.connect(self.quantize)
        workspace.export_requested.connect(self.files.export)
        self.setAcceptDrops(True)
        self.resize(PREFERRED_SIZE.boundedTo(self.screen().availableSize() - FRAME_SIZE))
        self.restoreGeometry(QByteArray(settings().value("geometry", b"")))  # type: ignore[call-overload]
        self._refresh()
        follow_layout(self)

    def start(self, project: Path | None = None, spec: Spec | None = None) -> None:
        """Open what was asked for; else the work that a crash left; else a first example."""
        if project is not None:
            self.files.open(project)
        elif spec is None and self.autosave.restore() is not None:
            self.workspace.notified.emit("Restored the work that was unsaved when VDF Studio last ended.")
        else:
            self.workspace.load_example(spec or make_spec(FIRST_SPEC))
            self.designer.design()

    def open_gallery(self) -> Gallery:
        gallery = Gallery(self)
        gallery.accepted.connect(lambda: self._add_and_design(gallery.spec()))
        gallery.finished.connect(gallery.deleteLater)
        gallery.open()
        return gallery

    def quantize(self) -> None:
        self.steps.setCurrentIndex(1)
        start_quantizing(self.workspace, self.designer)

    def remove_design(self) -> None:
        if (entry := self.workspace.current) is None:
            return
        is_busy = any(run.is_long for run in self.designer.runs if run.entry.id == entry.id)
        if not is_busy or confirm(self, f"Work on “{entry.name}” is still running. Drop it with the design?"):
            self.designer.abandon(entry)
            self.workspace.remove_current()

    def paste(self) -> None:
        self.files.import_coefficients(text=QApplication.clipboard().text())

    def write_report(self) -> None:
        if not self.workspace.is_stale and (path := self.files.ask_for_report()):
            self.workspace.notified.emit("Writing the report…")
            self.reporter.submit(jobs.report_job, self.workspace.design, path, self.tabs.options.pins)

    def show_manual(self, page: str) -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show_page(page)

    def commit_typing(self) -> None:
        """Take in a value that is still being typed, so that a command sees it."""
        if isinstance(field := self.focusWidget(), TextField):
            field.finish()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.commit_typing()
        if not self.isVisible():
            return
        if not self.files.may_discard():
            event.ignore()
            return
        settings().setValue("geometry", self.saveGeometry())
        self.tuning.play.setChecked(False)
        self.autosave.discard()
        for owner in (self.designer, self.tabs, self.hardware_step):
            owner.shutdown()
        for worker in self.findChildren(Worker):
            worker.shutdown()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.centralWidget() is not None:
            self.commands.paint_icons()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        for path in paths:
            self.files.open(path)
        if not paths:
            self.files.import_coefficients(text=event.mimeData().text())

    def _add_and_design(self, spec: Spec) -> None:
        self.workspace.add_spec(spec)
        self.steps.setCurrentIndex(0)
        self.designer.design()

    def _refresh(self) -> None:
        path = self.files.path
        marked = "*" if self.workspace.is_modified else ""
        self.setWindowTitle(f"{path.name if path else 'Untitled'}{marked} – {TITLE}")
        self.steps.setEnabled(self.workspace.current is not None)

    def _hardware_panel(self) -> QWidget:
        from vdfstudio.gui.hardware.panel import HardwarePanel

        return HardwarePanel(self.workspace)

    def _steps(self) -> QTabWidget:
        specify = QWidget()
        layout = QVBoxLayout(specify)
        layout.addWidget(SpecForm(self.workspace))
        layout.addStretch()
        steps = QTabWidget()
        for title, step in (
            ("Specify", specify),
            ("Quantize", self.quantize_step),
            ("Hardware", self.hardware_step),
        ):
            steps.addTab(_scrolling(step), title)
        return steps

    def _designs(self) -> QWidget:
        title = PlainLabel("Designs")
        title.set_bold()
        header = QHBoxLayout()
        header.addWidget(title)
        header.addSpacing(8)
        header.addWidget(PlainLabel("tick to compare", tone="muted"), 1)
        for name in ("new", "duplicate", "remove"):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(self.commands[name])
            header.addWidget(button)
            self.design_list.addAction(self.commands[name])
        designs = _column(header, self.design_list)
        designs.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        return designs

    def _arranged(self) -> QWidget:
        line, vertical, horizontal = (
            self.fontMetrics().height(),
            Qt.Orientation.Vertical,
            Qt.Orientation.Horizontal,
        )
        left = _column(self._designs(), self.steps, spacing=6)
        plots = _column(self.tabs, self.tuning)
        upper = _split(horizontal, {plots: None, _scrolling(self.results): RESULTS_WIDTH * line})
        right = _split(vertical, {upper: None, self.coefficients: TABLE_HEIGHT * line})
        whole = _split(horizontal, {left: STEPS_WIDTH * line, right: None})
        whole.setContentsMargins(6, 4, 6, 0)
        return whole


def _scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def _column(*parts: QWidget | QHBoxLayout, spacing: int = 1) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return column


def _split(orientation: Qt.Orientation, sizes: dict[QWidget, float | None]) -> QSplitter:
    """A splitter in which the part without a size takes the spare room."""
    splitter = QSplitter(orientation, handleWidth=6)
    for index, (widget, size) in enumerate(sizes.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, int(size is None))
        splitter.setCollapsible(index, size is not None)
    splitter.setSizes([round(size or 1) for size in sizes.values()])
    return splitter
