"""The Quantize step: the rules for discrete coefficients, and the search as it runs."""

from __future__ import annotations

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from vdfstudio.gui.designer import Designer
from vdfstudio.gui.editors.spec_form import SpecForm
from vdfstudio.gui.entry import Need
from vdfstudio.gui.plots.search_chart import SearchChart
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.defaults import suggested_rules

AIMS = {
    "error": "Finds the least error within these budgets.",
    "terms": "Finds the fewest signed powers of two that meet the spec.",
    "bits": "Finds the shortest words that meet the spec, which suits a core with multipliers.",
    "adders": "Finds the fewest adders in the whole shift-add core that meet the spec. A size that is left "
    "blank may grow, since a larger filter often needs fewer.",
}


def start_quantizing(workspace: Workspace, designer: Designer) -> None:
    """Quantize the current design, with suggested rules where it has none."""
    _add_rules(workspace)
    designer.quantize()


def _add_rules(workspace: Workspace) -> None:
    if (entry := workspace.current) is not None and "discrete" not in entry.table:
        workspace.set_discrete(True, suggested_rules(entry.structure, entry.design))


class QuantizeStep(QWidget):
    def __init__(self, workspace: Workspace, designer: Designer) -> None:
        super().__init__()
        self._workspace, self._designer = workspace, designer
        self.enabled = QCheckBox("Use discrete coefficients")
        self.enabled.setToolTip(plain_tip("Untick to go back to the full-precision filter."))
        self.enabled.clicked.connect(self._set_enabled)
        self._intro = PlainLabel(
            "Turns each coefficient into a short word: with the fewest adders for a shift-add core, or the "
            "fewest bits for one with multipliers. Press Quantize for suggested rules, which you can change.",
            tone="muted",
            wrap=True,
        )
        self._form = SpecForm(workspace, "discrete")
        self.aim = PlainLabel("", tone="muted", wrap=True)
        self.suggest = QPushButton("Suggest rules")
        self.suggest.setToolTip(plain_tip("Replace these rules by ones that suit the design and its hardware."))
        self.suggest.clicked.connect(self._suggest)
        self.button = QPushButton("Quantize")
        self.button.setToolTip(plain_tip("Search for the coefficients (F6). Stop keeps the best so far."))
        self.button.clicked.connect(self._on_button)
        self.chart = SearchChart(workspace, designer)
        layout = QVBoxLayout(self)
        for widget in (self.enabled, self._intro, self._form, self.aim):
            layout.addWidget(widget)
        buttons = QHBoxLayout()
        buttons.addWidget(self.button, stretch=1)
        buttons.addWidget(self.suggest)
        layout.addLayout(buttons)
        layout.addWidget(self.chart)
        layout.addStretch()
        self.chart.hide()
        workspace.changed.connect(self._refresh)
        designer.state_changed.connect(self._refresh)
        self._refresh()

    def _set_enabled(self, enabled: bool) -> None:
        if enabled:
            _add_rules(self._workspace)
        else:
            self._workspace.set_discrete(False, {})

    def _suggest(self) -> None:
        if (entry := self._workspace.current) is not None:
            self._workspace.edit({("discrete",): suggested_rules(entry.structure, entry.design)})

    def _on_button(self) -> None:
        if self._designer.running is Need.QUANTIZATION:
            self._designer.stop()
        else:
            start_quantizing(self._workspace, self._designer)

    def _refresh(self) -> None:
        entry = self._workspace.current
        has_rules = entry is not None and "discrete" in entry.table
        self.enabled.setChecked(has_rules)
        self._form.setVisible(has_rules)
        self._intro.setVisible(not has_rules)
        rules = entry.spec.discrete if entry and entry.spec else None
        self.aim.setText(AIMS[rules.minimize] if rules else "")
        self.aim.setVisible(rules is not None)
        self.suggest.setVisible(has_rules and self._designer.running is not Need.QUANTIZATION)
        self.button.setText(
            "Stop and keep the best" if self._designer.running is Need.QUANTIZATION else "Quantize"
        )
        self.button.setEnabled(entry is not None and entry.spec is not None)
