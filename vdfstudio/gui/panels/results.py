"""Says whether the spec is met, and gives the measured figures."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from vdfstudio.core.design import Design
from vdfstudio.core.durations import duration_text
from vdfstudio.core.offer import Offer
from vdfstudio.files.published import published_lines
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.editors.wording import window_sentence
from vdfstudio.gui.panels.core_check import CoreCheck
from vdfstudio.gui.panels.result_grid import ResultGrid
from vdfstudio.gui.panels.standing import standing
from vdfstudio.gui.widgets.disclosure import Disclosure
from vdfstudio.gui.widgets.labels import PlainLabel, sentence
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.result_rows import offer_for, result_rows
from vdfstudio.workflow.summary import delay_text, precision_gap_text


class ResultsPanel(QWidget):
    def __init__(self, workspace: Workspace, designer: Designer) -> None:
        super().__init__()
        self._workspace, self._designer = workspace, designer
        self._shown: Design | None = None
        self._offer: Offer | None = None
        self.verdict, self.advice = PlainLabel(wrap=True), PlainLabel(wrap=True)
        self.verdict.set_bold()
        self.summary, self.published = PlainLabel(tone="muted", wrap=True), PlainLabel(wrap=True)
        self.warnings, self.notes = PlainLabel(tone="caution", wrap=True), PlainLabel(tone="muted", wrap=True)
        self.figures, self.minor_figures = ResultGrid(), ResultGrid()
        self.more = Disclosure("More figures", "more_figures")
        self.more.toggled.connect(self._show_more)
        self.core = CoreCheck(workspace)
        self.offer_reason, self.offer_button = PlainLabel(wrap=True), QPushButton()
        self.offer_button.clicked.connect(self._take_offer)
        self._lay_out()
        workspace.changed.connect(self._refresh)
        designer.state_changed.connect(self._refresh)
        self._show_design(None)
        self._refresh()

    def _lay_out(self) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.setSpacing(8)
        for widget in (
            *(self.verdict, self.core, self.advice, self.warnings, self.summary),
            *(self.figures, self.offer_reason, self.offer_button),
            *(self.more, self.minor_figures, self.published, self.notes),
        ):
            layout.addWidget(widget)
            if isinstance(widget, PlainLabel):
                widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                widget.setMinimumWidth(1)  # a long unbroken word must not widen the panel
        layout.addStretch()

    def _refresh(self) -> None:
        headline, tone, advice = standing(self._workspace, self._designer)
        self.verdict.show_text(headline, tone)
        self.advice.show_text(advice)
        if (design := self._workspace.design) is not self._shown:
            self._show_design(design)
        is_current = not self._workspace.is_stale
        for grid in (self.figures, self.minor_figures):
            grid.setEnabled(is_current)
        # What these say is of a spec that has since been edited.
        for widget in (self.warnings, self.offer_reason, self.offer_button, self.published, self.notes):
            widget.setVisible(is_current and bool(widget.text()))

    def _show_design(self, design: Design | None) -> None:
        self._shown = design
        figures = result_rows(design) if design else []
        is_discrete = design is not None and design.discrete is not None
        self.figures.show_rows([figure for figure in figures if not figure.is_minor], is_discrete)
        self.minor_figures.show_rows([figure for figure in figures if figure.is_minor], is_discrete)
        self.more.setVisible(any(figure.is_minor for figure in figures))
        self._show_more()
        self.summary.show_text(_summary(design) if design else "")
        self.warnings.show_text(_paragraphs(design, self._warnings(design), "⚠ ") if design else "")
        self.published.show_text(" ".join(published_lines(design)) if design else "")
        self.notes.show_text(_paragraphs(design, (*design.notes, precision_gap_text(design))) if design else "")
        self._offer = offer_for(design) if design else None
        self.offer_reason.setText(self._offer.reason if self._offer else "")
        self.offer_button.setText(self._offer.label if self._offer else "")

    def _take_offer(self) -> None:
        assert self._offer is not None
        self._workspace.edit({(key,): value for key, value in self._offer.changes.items()})
        self._designer.design()

    def _show_more(self) -> None:
        self.minor_figures.setVisible(self.more.isChecked())

    def _warnings(self, design: Design) -> tuple[str, ...]:
        """Why a limit cannot be met takes the place of the first warning, which only says that it is not."""
        if (shortfall := self._designer.shortfalls.get(design)) is None:
            return design.warnings
        return shortfall, *design.warnings[0 if design.meets_spec else 1 :]


def _paragraphs(design: Design, messages: Iterable[str], mark: str = "") -> str:
    return "\n\n".join(mark + window_sentence(text, design.structure.spec_type) for text in messages if text)


def _summary(design: Design) -> str:
    origin = "Imported" if design.imported else f"Designed in {duration_text(design.seconds)}"
    edited = ", then edited by hand" if design.edited else ""
    control = design.structure.control(design.spec, design.delivered)
    # A resampler's delay is among its figures, since it has two rates to count samples in.
    delay = f"Total delay {delay_text(design)}\n" if control is None or control.is_tuning else ""
    return f"{sentence(design.delivered.size)[:-1]}\n{delay}{origin}{edited}"
