"""The estimated size of the parallel and the folded core, and the choice between the two."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QRadioButton, QWidget

from vdfstudio.core.spec import KeyPath
from vdfstudio.gui.editors.fields import CLOCKS_PER_SAMPLE
from vdfstudio.gui.entry import value_at
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip
from vdfstudio.gui.workspace import Workspace
from vdfstudio.hardware.area import AREA_LABELS
from vdfstudio.workflow.architectures import Architecture, folding_clocks

MINIMIZE: KeyPath = ("discrete", "minimize")
NO_SPARE_CLOCKS = "Give the clock rate, or the clocks per sample, to share multipliers in a folded core."
NO_RATE = "Give the clocks per sample, or a sample rate and a clock, to share multipliers in a folded core."


class CostTable(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.parallel, self.folded = QRadioButton("Parallel"), QRadioButton("Folded")
        self.parallel.setToolTip(
            plain_tip("A sample on every clock, with the coefficients as shifts and adders.")
        )
        self.folded.setToolTip(plain_tip("The fewest multipliers that keep up, with the coefficients in ROM."))
        self.parallel.clicked.connect(lambda: workspace.edit({CLOCKS_PER_SAMPLE: 1}))
        self.folded.clicked.connect(self._fold)
        self.advice = PlainLabel(wrap=True)
        self._heading = PlainLabel("Estimates", "muted")
        self._heading.setToolTip(plain_tip("For a Lattice ECP5. Synthesize gives real counts."))
        self._labels = [PlainLabel(label[0].upper() + label[1:], "muted") for label in AREA_LABELS]
        self.cells = [[PlainLabel() for _ in AREA_LABELS] for _ in range(2)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 4, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        columns: tuple[list[QWidget], ...] = (
            [self._heading, *self._labels],
            [self.parallel, *self.cells[0]],
            [self.folded, *self.cells[1]],
        )
        for column, widgets in enumerate(columns):
            for row, widget in enumerate(widgets):
                grid.addWidget(
                    widget, row, column, Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag(0)
                )
        grid.addWidget(self.advice, len(AREA_LABELS) + 1, 0, 1, len(columns))

    def show_costs(self, architectures: Sequence[Architecture]) -> None:
        """Of those that are known so far; there are none before the design is quantized."""
        spec = self._workspace.current.spec if self._workspace.current else None
        clocks = folding_clocks(spec) if spec else 1
        self.parallel.setEnabled(spec is not None)
        self.folded.setEnabled(clocks > 1)
        (self.folded if spec and spec.hardware and spec.hardware.is_folded else self.parallel).setChecked(True)
        known = {option.clocks_per_sample > 1: option for option in architectures}
        for label in (self._heading, *self._labels):
            label.setVisible(bool(known))
        for is_folded, cells in enumerate(self.cells):
            option = known.get(bool(is_folded))
            for row, cell in enumerate(cells):
                cell.show_text(f"{option.area[row]:,}" if option and option.area else "–" * bool(known))
        if spec is None or clocks == 1:
            self.advice.show_text(
                "" if spec is None else NO_SPARE_CLOCKS if spec.highest_rate else NO_RATE, "muted"
            )
        else:
            self.advice.show_text(_recommendation(clocks, architectures), "text")

    def _fold(self) -> None:
        """A folded core has multipliers, so what it wants of the coefficients is few bits."""
        entry = self._workspace.current
        if entry is not None and entry.spec is not None:
            objective = {MINIMIZE: "bits"} if value_at(entry.table, MINIMIZE) == "adders" else {}
            self._workspace.edit({CLOCKS_PER_SAMPLE: folding_clocks(entry.spec), **objective})


def _recommendation(clocks: int, architectures: Sequence[Architecture]) -> str:
    spare = f"{clocks:,} clocks a sample"
    if len(architectures) < 2:
        return f"With {spare}, a folded core is usually the smaller."
    best = min(architectures, key=lambda option: option.share_of_an_fpga)
    return f"Recommended with {spare}: {'folded' if best.clocks_per_sample > 1 else 'parallel'}, the smaller."
