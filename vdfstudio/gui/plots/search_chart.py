"""The best result of a running search, as it falls."""

from __future__ import annotations

import time

import numpy as np

from vdfstudio.charts.ranges import extent, rounded_axis
from vdfstudio.core.chart import Axis, Chart, Curve
from vdfstudio.core.metric import TERMS, Metric
from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.entry import Entry, Need
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.measuring import stored_terms

REDRAW_SECONDS = 0.2
HEIGHT = 170
MIN_COST_SPAN = 5  # keeps the ticks on whole numbers
WHOLE_SEARCH = np.array([0.0, 100.0])
COSTS = {
    "terms": TERMS,
    "bits": Metric("bits", "Fraction bits", "Of each coefficient.", digits=".0f"),
    "adders": Metric("adders", "Adders", "In the whole parallel shift-add core.", digits=".0f"),
}


class SearchChart(ChartView):
    """Shows the cost where one is minimised, and else the error. Hidden while there is nothing to show."""

    def __init__(self, workspace: Workspace, designer: Designer) -> None:
        super().__init__()
        self._workspace, self._designer = workspace, designer
        self._searched: Entry | None = None
        self._history: list[tuple[float, float]] = []
        self._last_redraw = 0.0
        self.setFixedHeight(HEIGHT)
        workspace.changed.connect(self._drop_if_outdated)
        designer.progressed.connect(self._on_progress)
        designer.finished.connect(self._draw)

    def _drop_if_outdated(self) -> None:
        current = self._workspace.current
        if self._searched is not None and (current is None or current.table != self._searched.table):
            self._searched, self._history = None, []
            self.hide()

    def _metric(self) -> Metric:
        assert self._searched is not None
        structure, spec = self._searched.structure, self._searched.spec
        assert spec is not None and spec.discrete is not None
        return COSTS.get(spec.discrete.minimize) or structure.metric(structure.objective(spec))

    def _on_progress(self, event: ProgressEvent) -> None:
        entry = self._workspace.current
        if self._designer.running is not Need.QUANTIZATION or not (
            entry and entry.spec and entry.spec.discrete
        ):
            return
        if entry is not self._searched:
            self._searched, self._history = entry, []
        best = event.best
        if self._metric() is TERMS:
            best = event.partial and stored_terms(event.partial)
        elif self._metric() is COSTS["bits"]:
            best = event.partial and event.partial.rules and event.partial.rules.bits
        if best is None and self._history:
            best = self._history[-1][1]
        if best is not None and np.isfinite(best):
            self._history.append((100 * event.fraction, best))
        if time.monotonic() - self._last_redraw > REDRAW_SECONDS:
            self._draw()

    def _draw(self) -> None:
        if not self._history or self._searched is None or (ideal := self._searched.design) is None:
            return
        self._last_redraw, metric = time.monotonic(), self._metric()
        done, best = np.array(self._history).T
        curves = [Curve(np.repeat(done, 2)[1:], np.repeat(best, 2)[:-1])]
        if (bound := ideal.ideal_metrics.get(metric.key)) is not None:
            curves.append(Curve(WHOLE_SEARCH, np.full(2, bound), "guide", "full precision"))
        low, high = extent(curve.y for curve in curves)
        if (limit := ideal.spec.limits().get(metric.key)) is not None:
            curves.append(Curve(WHOLE_SEARCH, np.full(2, limit), "limit", "limit"))
        is_cost = metric in COSTS.values()
        height = rounded_axis(metric.unit, low, high, MIN_COST_SPAN if is_cost else 1e-3 * abs(high) + 1e-12)
        title = f"Fewest {metric.label.lower()} so far: {best[-1]:.0f}" if is_cost else metric.label
        self.show_chart(Chart(title, Axis("Search done (%)", *WHOLE_SEARCH), height, tuple(curves)))
        self.show()
