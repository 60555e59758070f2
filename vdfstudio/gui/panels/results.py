"""Says whether the spec is met, and gives the measured figures."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from vdfstudio.core.design import Design
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.editors.wording import window_sentence
from vdfstudio.gui.entry import Entry, Need
from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip, sentence
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.summary import delay_text, precision_gap_text, verdict

WORKING = {Need.DESIGN: "Designing…", Need.MEASUREMENT: "Measuring…", Need.QUANTIZATION: "Quantizing…"}


class ResultsPanel(QWidget):
    def __init__(self, workspace: Workspace, designer: Designer) -> None:
        super().__init__()
        self._workspace, self._designer = workspace, designer
        self._shown: Design | None = None
        self._cells: dict[tuple[int, int], PlainLabel] = {}
        self.verdict, self.advice = PlainLabel(wrap=True), PlainLabel(wrap=True)
        self.verdict.set_bold()
        self.summary = PlainLabel(tone="muted", wrap=True)
        self.warnings, self.notes = PlainLabel(tone="caution", wrap=True), PlainLabel(tone="muted", wrap=True)
        self._figures = QWidget()
        self._grid = QGridLayout(self._figures)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.setSpacing(9)
        for widget in (self.verdict, self.advice, self.summary, self._figures, self.warnings, self.notes):
            layout.addWidget(widget)
            if isinstance(widget, PlainLabel):
                widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                widget.setMinimumWidth(1)  # a long unbroken word must not widen the panel
        layout.addStretch()
        workspace.changed.connect(self._refresh)
        designer.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        headline, tone, advice = self._status(self._workspace.current)
        self.verdict.show_text(headline, tone)
        self.advice.show_text(advice)
        self._figures.setEnabled(not self._workspace.is_stale)
        if (design := self._workspace.design) is not self._shown:
            self._shown = design
            self._show_design(design)

    def _status(self, entry: Entry | None) -> tuple[str, Tone, str]:
        if entry is None:
            return "No design", "muted", "Press New to start from a task."
        old = " The figures and plots are of the last good design." if entry.design else ""
        model = entry.structure.spec_type
        if (error := self._workspace.error) is not None:
            return "✖ The spec needs correcting", "bad", window_sentence(error, model) + old
        if (running := self._designer.running) is not None:
            return WORKING[running], "muted", ""
        if self._designer.failure:
            return "✖ No design for this spec", "bad", window_sentence(self._designer.failure, model) + old
        if entry.need is Need.QUANTIZATION:
            return "Not quantized to these rules", "caution", "Press Quantize, or Design (F5)."
        if entry.is_stale or entry.design is None:
            return "Out of date" if entry.design else "Not designed yet", "caution", f"Press Design (F5).{old}"
        design = entry.design
        if not design.meets_spec:
            return f"✖ {verdict(design)}", "bad", _advice(design)
        if not design.metrics.keys() & design.spec.limits().keys():
            return verdict(design), "text", _advice(design)
        return f"✔ {verdict(design)}", "good", _advice(design)

    def _show_design(self, design: Design | None) -> None:
        cells = _cells(design) if design else {}
        for place in self._cells.keys() - cells.keys():
            self._cells[place].show_text("")
        for (row, column), (text, tone, tip) in cells.items():
            if (row, column) not in self._cells:
                self._cells[row, column] = PlainLabel(wrap=column == 0, parent=self._figures)
                if column:
                    self._cells[row, column].setAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                self._grid.addWidget(self._cells[row, column], row, column)
            self._cells[row, column].show_text(text, tone)
            self._cells[row, column].setToolTip(plain_tip(tip))
        self.summary.show_text(_summary(design) if design else "")
        self.warnings.show_text(_paragraphs(design, design.warnings, "⚠ ") if design else "")
        self.notes.show_text(_paragraphs(design, (precision_gap_text(design), *design.notes)) if design else "")


def _advice(design: Design) -> str:
    if not design.spec.bands_at(0.5):
        return "Add a band to measure the filter against it."
    return "Press Design to set the optimal filter for this spec beside it." if design.imported else ""


def _paragraphs(design: Design, messages: tuple[str, ...], mark: str = "") -> str:
    return "\n\n".join(mark + window_sentence(text, design.structure.spec_type) for text in messages if text)


def _summary(design: Design) -> str:
    origin = "Imported" if design.imported else f"Designed in {design.seconds:.2g} s"
    edited = ", then edited by hand" if design.edited else ""
    return f"{sentence(design.delivered.size)[:-1]}\nTotal delay {delay_text(design)}\n{origin}{edited}"


def _cells(design: Design) -> dict[tuple[int, int], tuple[str, Tone, str]]:
    """Text, tone and tooltip by row and column."""
    ideal = {**design.design_remarks.details, **design.ideal_metrics}
    columns = (
        [ideal] if design.discrete is None else [ideal, {**design.discrete_remarks.details, **design.metrics}]
    )
    cells: dict[tuple[int, int], tuple[str, Tone, str]] = {}
    if len(columns) > 1:
        cells[0, 1] = "ideal", "muted", "The full-precision filter."
        cells[0, 2] = "discrete", "muted", "The filter that is exported."
    limits = design.spec.limits()
    for row, metric in enumerate(design.structure.known_metrics, 1):
        if not any(metric.key in values for values in columns):
            continue
        limit = limits.get(metric.key)
        tip = metric.description + ("" if limit is None else f"\nThe spec's limit is {metric.text(limit)}.")
        cells[row, 0] = f"{metric.label} ({metric.unit})" if metric.unit else metric.label, "text", tip
        for column, values in enumerate(columns, 1):
            if (value := values.get(metric.key)) is not None:
                tone: Tone = "text" if limit is None else "bad" if value > limit else "good"
                cells[row, column] = metric.text(value).removesuffix(metric.unit).strip(), tone, tip
    return cells
