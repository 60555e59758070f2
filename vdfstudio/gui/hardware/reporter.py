"""Keeps a report of the current design's core, for every panel that shows one."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.entry import Need
from vdfstudio.gui.hardware.jobs import CoreReport, report_job
from vdfstudio.gui.widgets.labels import sentence
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace

NOT_DISCRETE = "Hardware needs discrete coefficients. Quantize the design to get its circuit."
OUT_OF_DATE = "The design does not match its spec yet. The circuit follows once it does."


class CoreReporter(QObject):
    """Builds only when a visible panel calls `request`. The last report stays up while the next is made."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._asked: tuple[Design, str | None] | None = None
        self._entry: int | None = None
        self._error = ""
        self.report: CoreReport | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._on_finished)
        self.worker.progressed.connect(self._on_progress)
        self.worker.failed.connect(self._on_failed)

    @classmethod
    def of(cls, workspace: Workspace) -> CoreReporter:
        return workspace.findChild(cls) or cls(workspace)

    @property
    def design(self) -> Design | None:
        """The current design, where it can be made into hardware."""
        design = self._workspace.design
        return design if design and design.discrete is not None and not self._workspace.is_stale else None

    @property
    def needs_quantizing(self) -> bool:
        entry = self._workspace.current
        return bool(
            entry
            and entry.spec
            and entry.design
            and (entry.design.discrete is None or entry.need is Need.QUANTIZATION)
        )

    @property
    def has_failed(self) -> bool:
        return bool(self._error)

    @property
    def obstacle(self) -> str:
        """Why there is no report; empty where there is one."""
        if self.design is None:
            return NOT_DISCRETE if self.needs_quantizing else OUT_OF_DATE if self._workspace.current else ""
        return self._error or ("" if self.report else "Building the circuit…")

    def request(self, language: str | None = None) -> None:
        """Bring the report up to date. With a language, it has the code too."""
        design, entry = self.design, self._workspace.current
        if design is None or entry is None:
            self.worker.cancel()
            self._asked, self.report, self._error = None, None, ""
        elif self._asked is None or design is not self._asked[0] or language not in (None, self._asked[1]):
            if entry.id != self._entry:
                self.report = None
            self._asked, self._entry, self._error = (design, language), entry.id, ""
            self.worker.submit(report_job, design, language)

    def _on_progress(self, event: ProgressEvent[CoreReport]) -> None:
        if event.partial is not None:  # the core itself, ahead of the other one's cost
            self._on_finished(event.partial)

    def _on_finished(self, report: CoreReport) -> None:
        self.report = report
        self.changed.emit()

    def _on_failed(self, error: VdfError) -> None:
        self.report, self._error = None, sentence(error.problem if isinstance(error, InputError) else error)
        self.changed.emit()
