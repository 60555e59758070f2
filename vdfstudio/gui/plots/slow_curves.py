"""Computes in a worker the curves that would hold up a frame, such as the zeros of a long filter."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart, Curve
from vdfstudio.gui import jobs
from vdfstudio.gui.workers import Worker

Source = tuple[str, Subject]  # a chart's key, and the filter that it shows


class SlowCurves(QObject):
    """While the slider moves, the last curves stay up until those for its newest position arrive."""

    arrived = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._asked: tuple[tuple[Source, ...], float] = ((), 0.5)
        self._curves: dict[Source, tuple[Curve, ...]] = {}
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.failed.connect(lambda: self._take([() for _ in self._asked[0]]))

    def stand_in(self, source: Source, chart: Chart) -> Chart:
        """The chart with the curves that are known so far."""
        curves = self._curves.get(source, ())
        return replace(chart, moving=lambda position: curves)

    def request(self, sources: tuple[Source, ...], position: float) -> None:
        if not any(subject.filter.is_tunable for _, subject in sources):
            position = 0.5
        if sources != self._asked[0] or (position != self._asked[1] and not self.worker.is_busy):
            self._asked = sources, position
            if sources:
                self.worker.submit(jobs.curves_job, sources, position)
            else:
                self.worker.cancel()

    def _take(self, curves: list[tuple[Curve, ...]]) -> None:
        self._curves = dict(zip(self._asked[0], curves, strict=True))
        self.arrived.emit()
