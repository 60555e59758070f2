"""The figures of the current and the ticked designs, side by side."""

from __future__ import annotations

from dataclasses import replace
from weakref import WeakKeyDictionary

from PySide6.QtGui import QShowEvent

from vdfstudio.core.design import Design
from vdfstudio.gui.tradeoffs.jobs import core_job
from vdfstudio.gui.widgets.table_view import DataTableView
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.comparing import CORE_ROWS, table_with_cores

HINT = "Tick designs in the list to set them beside the selected one, here and on every plot."
COUNTING = dict.fromkeys(CORE_ROWS, "…")


class ComparisonView(DataTableView):
    """The table shows at once. Cores take seconds to build, so their counts follow from a worker."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._cores: WeakKeyDictionary[Design, dict[str, str]] = WeakKeyDictionary()
        self._counting: Design | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._on_counted)
        self.worker.failed.connect(lambda: self._on_counted({}))
        workspace.changed.connect(self._refresh)

    def shutdown(self) -> None:
        self.hide()  # so that nothing starts the worker again
        self.worker.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _on_counted(self, cells: dict[str, str]) -> None:
        if self._counting is not None:
            self._cores[self._counting], self._counting = cells, None
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        chosen = (self._workspace.design, *(entry.design for entry in self._workspace.compared))
        designs = [design for design in chosen if design]
        uncounted = [design for design in designs if design.discrete is not None and design not in self._cores]
        if uncounted and self._counting not in uncounted:
            self._counting = uncounted[0]
            self.worker.submit(core_job, self._counting)
        cores = [COUNTING if design in uncounted else self._cores.get(design, {}) for design in designs]
        self.show_table(replace(table_with_cores(designs, cores), caption=HINT))
