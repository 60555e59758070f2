"""Offers the resampler that takes a signal to a typed rate, and designs it on one click."""

from __future__ import annotations

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.core.spec import Spec
from vdfstudio.gui.jobs import design_job
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip, sentence
from vdfstudio.gui.widgets.messages import show_error
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.ready_resampler import described, ready_resampler

DESIGN = "Design this resampler"


class ResamplerOffer(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._spec: Spec | None = None
        self.worker = Worker(self, activity="Designing a resampler")
        self.text, self.button = PlainLabel(wrap=True), QPushButton(DESIGN)
        self.button.setToolTip(plain_tip("Add it to the designs, where its figures can be changed."))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.text, 1)
        row.addWidget(self.button)
        self.button.clicked.connect(self._on_click)
        self.worker.progressed.connect(self._on_progress)
        self.worker.busy_changed.connect(self._show_state)
        self.worker.finished.connect(workspace.add_design)
        self.worker.failed.connect(lambda error: show_error(self, "The resampler was not designed", error))
        self.hide()

    def offer(self, rates: tuple[float, float] | None) -> None:
        """For this input and output rate, or for none."""
        self._spec = None
        try:
            self._spec = rates and ready_resampler(*rates)
            self.text.show_text(described(*rates) if rates else "", "text")
        except InputError as error:
            self.text.show_text(sentence(error.problem), "bad")
        self._show_state()

    def _show_state(self) -> None:
        self.button.setVisible(self.worker.is_busy or self._spec is not None)
        self.setVisible(self.worker.is_busy or bool(self.text.text()))
        if not self.worker.is_busy:
            self.button.setText(DESIGN)

    def _on_click(self) -> None:
        if self.worker.is_busy:
            self.worker.cancel()
        else:
            self.button.setText("Stop designing")
            self.worker.submit(design_job, self._spec)

    def _on_progress(self, event: ProgressEvent) -> None:
        self.button.setText(f"Stop designing ({event.fraction:.0%})")
