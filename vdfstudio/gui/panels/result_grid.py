"""Measured figures in rows, each with its limit under its name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from vdfstudio.gui.widgets.labels import PlainLabel, Tone, plain_tip
from vdfstudio.workflow.result_rows import ResultRow

NAME, IDEAL, VALUE = range(3)  # the columns
LIMIT_INDENT = 10
TONES: dict[bool | None, Tone] = {None: "text", True: "good", False: "bad"}


class _Cell(NamedTuple):
    row: int
    column: int
    text: str
    tone: Tone
    tip: str
    span: int = 1
    indent: int = 0


class ResultGrid(QWidget):
    """Its labels are reused, since a drag shows new figures several times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._labels: dict[tuple[int, int, int], PlainLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setHorizontalSpacing(8)
        self._grid.setColumnStretch(NAME, 1)

    def show_rows(self, figures: Sequence[ResultRow], with_heading: bool = False) -> None:
        cells = {(cell.row, cell.column, cell.span): cell for cell in _cells(figures, with_heading)}
        for place in self._labels.keys() - cells.keys():
            self._labels[place].show_text("")
        for place, cell in cells.items():
            label = self._labels.get(place) or self._labels.setdefault(place, self._new_label(cell))
            label.show_text(cell.text, cell.tone)
            label.setIndent(cell.indent)
            label.setToolTip(plain_tip(cell.tip))

    def lines(self) -> list[list[str]]:
        """The text on show, row by row."""
        rows: dict[int, list[str]] = {}
        for (row, _, _), label in sorted(self._labels.items(), key=lambda item: item[0]):
            if label.text():
                rows.setdefault(row, []).append(label.text())
        return list(rows.values())

    def _new_label(self, cell: _Cell) -> PlainLabel:
        label = PlainLabel(wrap=cell.column == NAME, parent=self)
        if cell.column != NAME:
            label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._grid.addWidget(label, cell.row, cell.column, 1, cell.span)
        return label


def _cells(figures: Sequence[ResultRow], with_heading: bool) -> Iterator[_Cell]:
    if with_heading:
        yield _Cell(0, IDEAL, "ideal", "muted", "The full-precision filter.")
        yield _Cell(0, VALUE, "discrete", "muted", "The filter that is exported.")
    row, has_limits = 1, any(figure.limit is not None for figure in figures)
    for figure in figures:
        metric, tip = figure.metric, figure.metric.description
        name = f"{metric.label} ({metric.unit})".replace("dB p-p", "dB\u00a0p\u2011p").removesuffix(" ()")
        ideal = figure.ideal
        if has_limits and figure.limit is None and ideal is not None:  # its digits would squeeze the limits
            tip += f"\nAt full precision: {metric.text(ideal)}."
            ideal = None
        if figure.limit is None:
            yield _Cell(row, NAME, name, "text", tip, span=1 if ideal is not None else 2)
        else:
            yield _Cell(row, NAME, name, "text", tip, span=3)
            row += 1
            limit = figure.limit_text.removesuffix(metric.unit).strip()
            yield _Cell(row, NAME, limit, "muted", "The spec's limit.", indent=LIMIT_INDENT)
        for column, value in ((IDEAL, ideal), (VALUE, figure.value)):
            if value is not None:
                text = metric.text(value).removesuffix(metric.unit).strip()
                yield _Cell(row, column, text, TONES[figure.holds(value)], tip)
        row += 1
