"""The slider, which reads the cutoff, the centre, the delay or δ, with play and the total delay."""

from __future__ import annotations

import math
import time

import numpy as np
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSlider, QToolButton, QWidget

from vdfstudio.core.control import Control
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.units import with_minus
from vdfstudio.gui.editors.quantities import control_text, parse_control
from vdfstudio.gui.theme import icon
from vdfstudio.gui.widgets.labels import PlainLabel, sentence
from vdfstudio.gui.workspace import Workspace

STEPS = 1000
FRAME_MS = 16
SWEEP_SECONDS = 3.0  # from one end to the other


class TuningBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._sweep_origin = 0.0
        self._control: Control | None = None
        self._frames = QTimer(self, interval=FRAME_MS)
        self._frames.timeout.connect(self._advance)
        self.play = QToolButton(autoRaise=True)
        self.play.setCheckable(True)
        self.play.setToolTip("Sweep the tuning range (Ctrl+P)")
        self.play.setAccessibleName("Play")
        self.play.toggled.connect(self._set_playing)
        self._symbol = PlainLabel()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(STEPS)
        self.slider.setSingleStep(STEPS // 100)
        self.slider.setPageStep(STEPS // 10)
        self.slider.setAccessibleName("Tuning")
        self.slider.setToolTip("The tuning value. Every plot follows it.")
        self.slider.valueChanged.connect(lambda step: workspace.set_position(step / STEPS))
        self.slider.actionTriggered.connect(lambda: self.play.setChecked(False))
        self.value = QLineEdit()
        self.value.setAccessibleName("Tuning value")
        self.value.setToolTip("Type an exact value.")
        self.value.setFixedWidth(self.fontMetrics().horizontalAdvance("-00.0000k") + 12)
        self.value.editingFinished.connect(self._take_typed)
        self.readout = PlainLabel()
        self.readout.setToolTip(
            "The whole delay that the filter aims at, and the δ that commands and the API take."
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 3, 4, 3)
        for widget in (self.play, self._symbol, self.slider, self.value, self.readout):
            layout.addWidget(widget, 1 if widget is self.slider else 0)
        workspace.changed.connect(self._refresh)
        workspace.position_changed.connect(self._show_position)
        self._set_playing(False)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.play.setIcon(icon("pause" if self.play.isChecked() else "play"))

    def _refresh(self) -> None:
        design = self._workspace.design
        self._control = control = design.structure.control(design.spec, design.delivered) if design else None
        is_tunable = control is not None
        for widget in (self.play, self._symbol, self.slider, self.value):
            widget.setVisible(is_tunable)
        if not is_tunable:
            self.play.setChecked(False)
        if design is not None:
            self._symbol.setText(control.name if control else "")
            # A steady width keeps the slider still, and spares a layout pass on each frame.
            widths = (
                self.fontMetrics().horizontalAdvance(_readout(design, self._control, end))
                for end in (0.0, 0.517, 1.0)
            )
            self.readout.setFixedSize(max(widths) + 12, self.value.sizeHint().height())
        self._show_position()

    def _show_position(self) -> None:
        design, position = self._workspace.design, self._workspace.position
        self.slider.blockSignals(True)
        self.slider.setValue(round(position * STEPS))
        self.slider.blockSignals(False)
        self.value.setText(control_text(self._control, position) if self._control else "")
        self.readout.setText(_readout(design, self._control, position) if design else "")

    def _take_typed(self) -> None:
        if self._control is not None and self.value.isModified():
            try:
                self._workspace.set_position(parse_control(self.value.text(), self._control))
            except InputError as error:
                self._workspace.notified.emit(sentence(error.problem))
        self._show_position()

    def _set_playing(self, playing: bool) -> None:
        self.play.setIcon(icon("pause" if playing else "play"))
        self._sweep_origin = time.monotonic() - self._workspace.position * SWEEP_SECONDS
        if playing:
            self._frames.start()
        else:
            self._frames.stop()

    def _advance(self) -> None:
        travelled = (time.monotonic() - self._sweep_origin) / SWEEP_SECONDS
        self._workspace.set_position(round(abs(math.remainder(travelled, 2)) * STEPS) / STEPS)


def _readout(design: Design, control: Control | None, position: float) -> str:
    """The slider's unit, then the delay and δ where the slider does not give them."""
    delay = float(design.structure.delay(design.spec, design.delivered, position))
    if control is None:
        return f"Fixed filter: total delay {delay:g} samples"
    is_delay = control.unit == "samples"
    parts = ["samples in all" if is_delay else control.unit]
    if control.is_tuning and not is_delay:
        parts.append(f"total delay {round(delay, 3):g} samples")
    ends = design.spec.tuning_range
    if ends is not None and control.is_tuning and not np.allclose(ends, (control.first, control.last)):
        parts.append(
            with_minus(f"{design.structure.tuning_symbol} = {round(design.spec.delta_at(position), 13):.4g}")
        )
    return "    ".join(filter(None, parts))
