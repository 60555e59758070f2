"""Verify and Synthesize: each runs another program on the current core, and says what came of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QComboBox, QPushButton, QWidget

from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.hardware.jobs import synthesize_job, verify_job
from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip, sentence
from vdfstudio.gui.workers import Worker
from vdfstudio.hardware.area import FAMILIES
from vdfstudio.hardware.simulators import Verdict
from vdfstudio.hardware.synthesis import Synthesis


class ToolRun:
    """A button that starts and stops a job, and a label for its result.

    A run goes on when the design changes, but its result shows only beside the design that it is of.
    """

    def __init__(self, parent: QWidget, title: str, activity: str, tip: str, job: Callable[..., Any]) -> None:
        self._title, self._job = title, job
        self._current: Design | None = None
        self._subject: Design | None = None
        self._said: tuple[str, Tone] = "", "text"
        self.worker, self.button, self.result = (
            Worker(parent, activity),
            QPushButton(title),
            PlainLabel(wrap=True),
        )
        self.button.setToolTip(plain_tip(tip))
        self.button.clicked.connect(self._toggle)
        self.worker.progressed.connect(self._on_progress)
        self.worker.finished.connect(self._on_finished)
        self.worker.failed.connect(self._on_failed)
        self.worker.stopped.connect(lambda: self._say("", "text"))

    def follow(self, design: Design | None) -> None:
        """`design` is the one whose core can be built now."""
        self._current, is_busy = design, self.worker.is_busy
        self.button.setText("Stop" if is_busy else self._title)
        self.button.setEnabled(is_busy or design is not None)
        self.result.show_text(*(self._said if is_busy or self._subject is design else ("", "text")))

    def _arguments(self) -> tuple[object, ...]:
        return ()

    def _on_finished(self, result: Any) -> None:
        raise NotImplementedError

    def _toggle(self) -> None:
        if self.worker.is_busy:
            self.worker.stop()
        elif self._current is not None:
            self._subject = self._current
            self.result.setToolTip("")
            self.worker.submit(self._job, self._subject, *self._arguments())
            self._say("Starting…", "muted")

    def _say(self, text: str, tone: Tone) -> None:
        self._said = text, tone
        self.follow(self._current)

    def _on_progress(self, event: ProgressEvent) -> None:
        self._say(f"{event.message}… {event.fraction:.0%}", "muted")

    def _on_failed(self, error: VdfError) -> None:
        self._say(sentence(error), "caution")


class VerifyRun(ToolRun):
    def __init__(self, parent: QWidget) -> None:
        tip = "Simulate the RTL against the bit-true model, in Icarus and in GHDL."
        super().__init__(parent, "Verify", "Verifying the RTL", tip, verify_job)

    def _on_finished(self, result: list[Verdict]) -> None:
        if failures := [verdict for verdict in result if not verdict.passed]:
            self._say(f"✘ {failures[0]}.\n{failures[0].log.strip()[:300]}", "bad")
        else:
            simulators = " and ".join(dict.fromkeys(verdict.simulator for verdict in result))
            self._say(f"✔ The RTL matches the model bit for bit in {simulators}.", "good")
        self.result.setToolTip(plain_tip("\n".join(map(str, result))))


class SynthesizeRun(ToolRun):
    def __init__(self, parent: QWidget) -> None:
        tip = "Count the core's LUTs, flip-flops, DSP blocks and block RAMs with yosys."
        super().__init__(parent, "Synthesize", "Synthesizing the core", tip, synthesize_job)
        self.family = QComboBox()
        self.family.setAccessibleName("FPGA family")
        self.family.setToolTip(plain_tip("The FPGA family that Synthesize maps the core to."))
        for name, family in FAMILIES.items():
            self.family.addItem(family.title, name)

    def _arguments(self) -> tuple[object, ...]:
        return (self.family.currentData(),)

    def _on_finished(self, result: Synthesis) -> None:
        self._say(sentence(result), "text")
