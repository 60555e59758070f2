"""One tab of plots, which follows the workspace while it is visible."""

from __future__ import annotations

from PySide6.QtCore import QEvent
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from vdfstudio.charts.catalog import build_panel, has_panel, pages_of
from vdfstudio.charts.scales import rescaled
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart, DataTable, Page, Panel
from vdfstudio.gui.plots.band_overlay import BandOverlay
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.plots.options import PlotOptions
from vdfstudio.gui.plots.slow_curves import SlowCurves, Source
from vdfstudio.gui.plots.traces import Layer
from vdfstudio.gui.widgets.tab_order import follow_layout
from vdfstudio.gui.widgets.table_view import DataTableView
from vdfstudio.gui.workspace import Workspace


class PlotPage(QWidget):
    def __init__(self, workspace: Workspace, page: Page, options: PlotOptions) -> None:
        super().__init__()
        self._workspace, self._page, self._options = workspace, page, options
        self.views: dict[str, ChartView | DataTableView] = {}
        self.overlays: list[BandOverlay] = []
        self._drawn: object = None
        self.slow_curves = SlowCurves(self)
        self._slow_sources: list[Source] = []
        self._rows = QVBoxLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setSpacing(2)
        workspace.changed.connect(self.refresh)
        workspace.position_changed.connect(self._move)
        options.changed.connect(self.refresh)
        self.slow_curves.arrived.connect(self._redraw)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self._move()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh_overlays()

    def refresh(self) -> None:
        design, entry = self._workspace.design, self._workspace.current
        if not self.isVisible() or design is None or entry is None:
            return
        subjects = self._named_subjects()
        if self._page not in pages_of(subjects[0][1]):
            return
        if (drawn := (entry.id, subjects, self._options.scales)) != self._drawn:
            self._drawn, self._slow_sources = drawn, []
            panels = {key: self._panel(key, subjects[0][1]) for row in self._page.rows for key in row}
            if not self.views:
                self._create_views(panels)
            for key, panel in panels.items():
                self._draw(key, panel, subjects)
            self._request_slow_curves()
        self._refresh_overlays()

    def _redraw(self) -> None:
        self._drawn = None
        self.refresh()

    def _named_subjects(self) -> list[tuple[str, Subject]]:
        """The delivered filter, its ideal where it is discrete, and the ticked designs."""
        design, compared = self._workspace.design, self._workspace.compared
        assert design is not None
        filters: list[tuple[str, Subject]] = [
            (design.name if compared else "discrete", Subject.delivered(design))
        ]
        if design.discrete is not None:
            filters.append(("full precision", Subject.ideal(design)))
        filters += [(entry.name, Subject.delivered(entry.design)) for entry in compared if entry.design]
        return filters

    def _panel(self, key: str, subject: Subject) -> Panel:
        if not isinstance(panel := build_panel(key, subject), Chart):
            return panel
        if panel.is_slow:
            self._slow_sources.append((key, subject))
            panel = self.slow_curves.stand_in((key, subject), panel)
        return rescaled(panel, self._options.scales)

    def _create_views(self, panels: dict[str, Panel]) -> None:
        for keys in self._page.rows:
            row = QHBoxLayout()
            row.setSpacing(2)
            self._rows.addLayout(row, 1)
            for key in keys:
                panel = panels[key]
                view = self.views[key] = DataTableView() if isinstance(panel, DataTable) else ChartView()
                row.addWidget(view, 1)
                if isinstance(view, ChartView) and isinstance(panel, Chart) and panel.shows_bands:
                    self.overlays.append(BandOverlay(view, self._workspace))
        self._offer_scales(*next(iter(panels.items())))
        follow_layout(self.window())

    def _offer_scales(self, key: str, panel: Panel) -> None:
        """The page's first plot has the switches."""
        view = self.views[key]
        if isinstance(view, ChartView) and isinstance(panel, Chart) and panel.x.is_frequency:
            if panel.y.is_gain or panel.shows_bands:
                view.add_switch(self._options.linear_magnitude)
            view.add_switch(self._options.log_frequency)

    def _draw(self, key: str, panel: Panel, subjects: list[tuple[str, Subject]]) -> None:
        view = self.views[key]
        if isinstance(view, DataTableView) and isinstance(panel, DataTable):
            view.show_table(panel)
        elif isinstance(view, ChartView) and not isinstance(panel, DataTable):
            layers = [Layer(panel, subjects[0][0])]
            if isinstance(panel, Chart):
                tones = 1 + max((curve.tone for curve in (*panel.fixed, *panel.moving(0.5))), default=0)
                for number, (name, subject) in enumerate(subjects[1:], 1):
                    other = self._panel(key, subject) if has_panel(key, subject) else None
                    if isinstance(other, Chart):
                        layers.append(Layer(other, name, number * tones))
            view.show_layers(layers, subjects[0][1].spec.sample_rate, self._workspace.position)
            view.show_markers(self._options.pins[key])

    def _move(self) -> None:
        if self.isVisible():
            for view in self.views.values():
                if isinstance(view, ChartView):
                    view.set_position(self._workspace.position)
            self._refresh_overlays()
            if self._slow_sources:
                self._request_slow_curves()

    def _request_slow_curves(self) -> None:
        self.slow_curves.request(tuple(self._slow_sources), self._workspace.position)
        for key, _ in self._slow_sources:
            if isinstance(view := self.views[key], ChartView):
                view.set_waiting(self.slow_curves.worker.is_busy)

    def _refresh_overlays(self) -> None:
        for overlay in self.overlays:
            overlay.refresh()
