"""The central tabs: the current design's pages of plots, and then the tools."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from vdfstudio.charts.catalog import pages_of
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Page
from vdfstudio.gui.plots.options import PlotOptions
from vdfstudio.gui.plots.plot_page import PlotPage
from vdfstudio.gui.widgets.deferred import Deferred
from vdfstudio.gui.widgets.labels import PlainLabel
from vdfstudio.gui.workspace import Workspace


class PlotTabs(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.options = PlotOptions(workspace)
        self._pages: dict[Page, PlotPage] = {}
        self._waiting = PlainLabel("The plots appear here once there is a design.", tone="muted")
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tools = {
            "Trade-offs": Deferred(self._tradeoffs),
            "Signal": Deferred(self._signal),
            "Circuit": Deferred(self._circuit),
            "Compare": Deferred(self._comparison),
        }
        self.setDocumentMode(True)
        self.addTab(self._waiting, "Response")
        for title, tool in self.tools.items():
            self.addTab(tool, title)
        self._shown: list[QWidget] = [self._waiting]
        workspace.changed.connect(self._refresh)

    def show_tab(self, title: str) -> QWidget:
        self.setCurrentIndex([self.tabText(index) for index in range(self.count())].index(title))
        current = self.currentWidget()
        return (current.content or current) if isinstance(current, Deferred) else current

    def step(self, tabs: int) -> None:
        self.setCurrentIndex((self.currentIndex() + tabs) % self.count())

    def shutdown(self) -> None:
        for tool in self.tools.values():
            tool.shutdown()

    def _refresh(self) -> None:
        wanted = self._wanted_pages()
        if list(wanted.values()) == self._shown:
            return
        title = self.tabText(self.currentIndex())
        # The new pages go in before the old come out, so that no tool is shown, and so built, in passing.
        self.insertTab(0, spacer := QWidget(), "")
        if title not in self.tools:
            self.setCurrentIndex(0)
        for page in self._shown:
            self.removeTab(self.indexOf(page))
        for index, (name, page) in enumerate(wanted.items(), 1):
            self.insertTab(index, page, name)
        self._shown = list(wanted.values())
        if title not in self.tools:
            self.setCurrentWidget(wanted.get(title, self._shown[0]))
        self.removeTab(0)
        spacer.deleteLater()

    def _wanted_pages(self) -> dict[str, QWidget]:
        if (design := self._workspace.design) is None:
            return {"Response": self._waiting}
        pages = pages_of(Subject.delivered(design))
        for page in pages:
            if page not in self._pages:
                self._pages[page] = PlotPage(self._workspace, page, self.options)
        return {page.title: self._pages[page] for page in pages}

    def _tradeoffs(self) -> QWidget:
        from vdfstudio.gui.tradeoffs.panel import TradeoffsPanel

        return TradeoffsPanel(self._workspace)

    def _comparison(self) -> QWidget:
        from vdfstudio.gui.panels.comparison import ComparisonView

        return ComparisonView(self._workspace)

    def _signal(self) -> QWidget:
        from vdfstudio.gui.signal.panel import SignalPanel

        return SignalPanel(self._workspace)

    def _circuit(self) -> QWidget:
        from vdfstudio.gui.hardware.panel import CircuitView

        return CircuitView(self._workspace)
