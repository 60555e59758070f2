"""Runs a signal through the current design, shows the result and saves it."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QThread
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFileDialog, QGridLayout, QPushButton, QWidget

from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.files.signals.applying import Applied
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.signal.controls import SignalControls
from vdfstudio.gui.signal.offer import ResamplerOffer
from vdfstudio.gui.signal.preview import Preview, preview_job
from vdfstudio.gui.signal.trial import Trial, save_job
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip, sentence
from vdfstudio.gui.widgets.messages import show_error
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.resampling import suits

SAVE_FILTERS = {"WAV sound (*.wav)": ".wav", "NumPy array (*.npy)": ".npy", "CSV data (*.csv)": ".csv"}
SAVE = "Save output…"
TIDY_MS = 300  # for a cancelled save to remove its unfinished file


class SignalPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._asked: Trial | None = None
        self._source_rate: tuple[str | Path, float | None] | None = None  # as the last preview found it
        self.preview: Preview | None = None
        self.worker, self.saver, self.controls = (
            Worker(self),
            Worker(self, activity="Saving the signal"),
            SignalControls(),
        )
        self.offer = ResamplerOffer(workspace)
        self.waveform, self.spectrum, self.spectrogram = ChartView(), ChartView(), ChartView()
        self.status, self.outcome = PlainLabel(wrap=True), PlainLabel(wrap=True)
        self.save = QPushButton(SAVE)
        self.save.setToolTip(plain_tip("Write the output as WAV, NPY or CSV. A file is filtered whole."))
        self._lay_out()
        self.save.clicked.connect(lambda: self.saver.stop() if self.saver.is_busy else self._ask_and_save())
        self.worker.finished.connect(self._on_preview)
        self.worker.failed.connect(self._on_failed)
        self.saver.progressed.connect(self._on_saving)
        self.saver.finished.connect(self._on_saved)
        self.saver.failed.connect(lambda error: show_error(self, "The output was not saved", error))
        self.saver.busy_changed.connect(self._show_save_button)
        self.controls.changed.connect(self._on_choice)
        self.controls.rate_typed.connect(self._show_offer)
        for signal in (workspace.changed, workspace.position_changed):
            signal.connect(self._refresh)

    def shutdown(self) -> None:
        self.hide()  # so that nothing starts the worker again
        self.worker.shutdown()
        self.offer.worker.shutdown()
        if self.saver.is_busy:
            self.saver.cancel()
            QThread.msleep(TIDY_MS)
        self.saver.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.worker.is_busy:
            self._asked = None
            self.worker.cancel()

    def save_output(self, path: Path) -> None:
        """Write the output, in the background."""
        if (trial := self._wanted()) is not None and not self._workspace.is_stale:
            self.saver.submit(save_job, trial, path)

    def _wanted(self) -> Trial | None:
        design = self._workspace.design
        self.controls.setEnabled(design is not None)
        try:
            if design is not None:
                return self.controls.trial(design, self._workspace.tune, self._workspace.position)
            self._clear()
            self.status.show_text("The signal goes through the filter once there is a design.", "muted")
        except InputError as error:
            self._clear()
            self.status.show_text(sentence(error.problem), "bad")
        self._asked = None
        self.worker.cancel()
        return None

    def _on_choice(self) -> None:
        """The same choice runs again too: its file may have changed."""
        self._asked = None
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        wanted, asked = self._wanted(), self._asked
        # While the slider moves, each run is left to finish: replacing it would show nothing until it stops.
        can_wait = self.worker.is_busy and wanted and asked and wanted.source == asked.source
        if wanted is not None and wanted != asked and not can_wait:
            if asked is None or wanted.source != asked.source:
                self.status.show_text("Filtering…", "muted")
            if asked is None or (wanted.source, wanted.design) != (asked.source, asked.design):
                self.outcome.show_text("")
            self._asked = wanted
            self.worker.submit(preview_job, wanted)
        self._show_offer()

    def _show_offer(self) -> None:
        """Where a rate is typed that the current design is not made for."""
        source, rate = self._source_rate or (None, None)
        rates, design = None, self._workspace.design
        with suppress(InputError):  # it is half typed, or the status line reports it
            target = self.controls.target_rate()
            if design and rate and target and source == self.controls.chosen_source and rate != target:
                rates = None if suits(design, rate, target) else (rate, target)
        self.offer.offer(rates)
        self._show_save_button()

    def _on_preview(self, preview: Preview) -> None:
        self.preview = preview
        self._source_rate = (self._asked.source, preview.sample_rate) if self._asked else None
        self.outcome.show_text(" ".join(preview.warnings), "caution")
        self.waveform.show_chart(preview.waveform)
        self.spectrum.show_chart(preview.spectrum, preview.sample_rate)
        self.spectrogram.show_chart(preview.spectrogram)
        self.status.show_text(preview.summary, "muted")
        self.controls.set_channels(preview.channels)
        self._refresh()

    def _on_failed(self, error: VdfError) -> None:
        self._clear()
        self.status.show_text(str(error) if getattr(error, "file", None) else sentence(error), "bad")
        self._refresh()

    def _clear(self) -> None:
        self.preview = None
        self.outcome.show_text("")
        for view in (self.waveform, self.spectrum, self.spectrogram):
            view.show_layers([], None)

    def _show_save_button(self) -> None:
        # Any design but a resampler would write the old rate, though a new one is typed.
        awaits_offer = not self.offer.isHidden() and self._asked is not None and not self._asked.output_rate
        can_save = self.preview is not None and not self._workspace.is_stale and not awaits_offer
        self.save.setEnabled(self.saver.is_busy or can_save)
        if not self.saver.is_busy:
            self.save.setText(SAVE)

    def _ask_and_save(self) -> None:
        name, chosen = QFileDialog.getSaveFileName(self, "Save the output", "output", ";;".join(SAVE_FILTERS))
        if name:
            is_known = Path(name).suffix.lower() in SAVE_FILTERS.values()
            self.save_output(Path(name if is_known else name + SAVE_FILTERS[chosen]))

    def _on_saving(self, event: ProgressEvent) -> None:
        self.save.setText(f"Stop ({event.fraction:.0%})")

    def _on_saved(self, result: tuple[Path, Applied]) -> None:
        path, written = result
        saved = f"Saved {written.frames} samples to {path.name}."
        self._workspace.notified.emit(saved)
        known = self.preview.warnings if self.preview else ()
        if news := [warning for warning in written.warnings if warning not in known]:
            self.outcome.show_text(" ".join([*known, saved, *news]), "caution")

    def _lay_out(self) -> None:
        self.controls.row.addWidget(self.save)
        layout = QGridLayout(self)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.setSpacing(3)
        layout.addWidget(self.controls, 0, 0, 1, 2)
        layout.addWidget(self.offer, 1, 0, 1, 2)
        layout.addWidget(self.waveform, 2, 0, 1, 2)
        layout.addWidget(self.spectrum, 3, 0)
        layout.addWidget(self.spectrogram, 3, 1)
        layout.addWidget(self.status, 4, 0, 1, 2)
        layout.addWidget(self.outcome, 5, 0, 1, 2)
        layout.setRowStretch(2, 4)
        layout.setRowStretch(3, 5)
        for column in (0, 1):
            layout.setColumnStretch(column, 1)
        self.outcome.hide()
