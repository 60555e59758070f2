"""The Hardware step: the clock, the channels and the words, what they cost, and the way out to RTL."""

from __future__ import annotations

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from vdfstudio.core.kernel import RateChange
from vdfstudio.gui.editors.fields import CHANNELS, following_the_clock
from vdfstudio.gui.editors.spec_form import SpecForm
from vdfstudio.gui.entry import value_at
from vdfstudio.gui.hardware.circuit_view import CircuitView, quantize_button
from vdfstudio.gui.hardware.cost_table import CostTable
from vdfstudio.gui.hardware.reporter import CoreReporter
from vdfstudio.gui.hardware.tool_runs import SynthesizeRun, VerifyRun
from vdfstudio.gui.widgets.disclosure import Disclosure
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.hardware import Fact

__all__ = ["CircuitView", "HardwarePanel"]


class HardwarePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._complex_entries: set[int] = set()  # whose channels come in pairs
        self.reporter = CoreReporter.of(workspace)
        self.verification, self.synthesis = VerifyRun(self), SynthesizeRun(self)
        self._form, self.costs, self.facts = SpecForm(workspace, "hardware"), CostTable(workspace), FactList()
        self.complex = QCheckBox("I/Q")
        self.complex.setToolTip(plain_tip("Each signal is complex, and so takes two channels."))
        self.message, self.caution = PlainLabel(wrap=True), PlainLabel(tone="caution", wrap=True)
        self.quantize, self.export = quantize_button(workspace), QPushButton("Export…")
        self.export.setToolTip(plain_tip("Write Verilog, VHDL or C, with a test bench."))
        self._details = Disclosure("Latency, accuracy and counts", "core_details")
        self._lay_out()
        self.complex.clicked.connect(self._set_complex)
        self.export.clicked.connect(lambda: workspace.export_requested.emit("verilog"))
        for signal in (workspace.changed, self.reporter.changed, self._details.toggled):
            signal.connect(self.refresh)

    def shutdown(self) -> None:
        for owner in (self.reporter, self.verification, self.synthesis):
            owner.worker.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self.reporter.request()
        report, design, entry = self.reporter.report, self._workspace.design, self._workspace.current
        has_no_tune = design is not None and (
            not design.delivered.is_tunable or isinstance(design.spec, RateChange)
        )
        self._form.hide_keys(*["tune_bits"] * has_no_tune)
        self.complex.setChecked(
            entry is not None and entry.id in self._complex_entries and self._channels % 2 == 0
        )
        self.message.show_text(self.reporter.obstacle, "bad" if self.reporter.has_failed else "muted")
        self.quantize.setVisible(self.reporter.needs_quantizing)
        self.costs.show_costs(report.architectures if report else ())
        self.caution.show_text(report.caution if report else "")
        self._details.setVisible(report is not None)
        self.facts.show_facts(report.facts if report and self._details.isChecked() else ())
        for run in (self.verification, self.synthesis):
            run.follow(self.reporter.design if report else None)
        self.export.setEnabled(report is not None)

    @property
    def _channels(self) -> int:
        typed = value_at(self._workspace.current.table, CHANNELS) if self._workspace.current else None
        return typed if isinstance(typed, int) else 1

    def _set_complex(self, is_complex: bool) -> None:
        if (entry := self._workspace.current) is not None:
            (self._complex_entries.add if is_complex else self._complex_entries.discard)(entry.id)
            channels = self._channels * 2 if is_complex else self._channels // 2
            self._workspace.edit(following_the_clock(entry, {CHANNELS: channels}))

    def _lay_out(self) -> None:
        self._form.put_beside(CHANNELS, self.complex)
        layout = QVBoxLayout(self)
        for widget in (self._form, self.costs, self.message, self.quantize, self.caution):
            layout.addWidget(widget)
        for left, right, result in (
            (self.verification.button, self.export, self.verification.result),
            (self.synthesis.button, self.synthesis.family, self.synthesis.result),
        ):
            row = QHBoxLayout()
            row.addWidget(left, 2)
            row.addWidget(right, 3)
            layout.addLayout(row)
            layout.addWidget(result)
        layout.addWidget(self._details)
        layout.addWidget(self.facts)
        layout.addStretch()


class FactList(QWidget):
    """Labelled figures, each with its explanation as a tooltip."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: tuple[Fact, ...] = ()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 4, 0, 4)
        self._rows.setVerticalSpacing(2)
        self._rows.setHorizontalSpacing(10)

    def show_facts(self, facts: tuple[Fact, ...]) -> None:
        self.setVisible(bool(facts))
        if facts == self.shown:
            return
        self.shown = facts
        while self._rows.rowCount():
            self._rows.removeRow(0)
        for fact in facts:
            labels = PlainLabel(fact.label, "muted"), PlainLabel(fact.value)
            for label in labels:
                label.setToolTip(plain_tip(fact.explanation))
            self._rows.addRow(*labels)
