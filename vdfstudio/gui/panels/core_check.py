"""The core's own verdict, which stands under the filter's."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.gui import jobs
from vdfstudio.gui.editors.wording import window_sentence
from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.core_verdict import CoreVerdict

MEANING = "The verdict above is the filter's. The core also rounds the tuning and the output to their words."


class CoreCheck(QWidget):
    """Silent unless a discrete filter meets its spec: otherwise the filter's verdict says it all."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._checked: object = None
        self._widths: Mapping[str, int] = {}
        self.worker = Worker(self)
        self.verdict, self.remedy = PlainLabel(wrap=True), QPushButton()
        self.verdict.setMinimumWidth(1)
        self.verdict.setToolTip(plain_tip(MEANING))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.verdict)
        layout.addWidget(self.remedy)
        self.remedy.clicked.connect(self._widen)
        self.worker.finished.connect(self._on_finished)
        self.worker.failed.connect(self._on_failed)
        workspace.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        design = self._judged_design()
        subject = design and (design.discrete, design.spec.model_copy(update={"name": None}))
        if subject != self._checked:
            self._checked = subject
            self._show("Checking the core…" if design else "", "muted")
            if design is None:
                self.worker.cancel()
            else:
                self.worker.submit(jobs.core_verdict_job, design)

    def _judged_design(self) -> Design | None:
        design = self._workspace.design
        if design is None or design.discrete is None or self._workspace.is_stale:
            return None
        return design if design.meets_spec and design.spec.limits() else None

    def _on_finished(self, verdict: CoreVerdict | None) -> None:
        if verdict is None:
            self._show("", "muted")
        elif verdict.passes:
            self._show(f"✔ {self._worded(verdict.text)}", "good")
        else:
            self._widths = verdict.widths
            words = (f"{bits}-bit {key.removesuffix('_bits')}" for key, bits in verdict.widths.items())
            self.remedy.setText(f"Use {', '.join(words)}")
            self._show(f"✖ {self._worded(verdict.text)}", "bad", has_remedy=bool(verdict.widths))

    def _on_failed(self, error: VdfError) -> None:
        cause = error.problem if isinstance(error, InputError) else error
        self._show(self._worded(f"No core can be built: {cause}"), "caution")

    def _worded(self, text: str) -> str:
        assert self._workspace.current is not None
        return window_sentence(text, self._workspace.current.structure.spec_type)

    def _show(self, text: str, tone: Tone, has_remedy: bool = False) -> None:
        self.verdict.show_text(text, tone)
        self.remedy.setVisible(has_remedy)
        self.setVisible(bool(text))

    def _widen(self) -> None:
        self._workspace.edit({("hardware", key): bits for key, bits in self._widths.items()})
