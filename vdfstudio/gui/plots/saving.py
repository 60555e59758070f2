"""Copies or saves a plot as a picture or as numbers."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPainter, QPicture
from PySide6.QtWidgets import QApplication, QFileDialog, QGraphicsView, QLabel, QWidget

from vdfstudio.charts.scales import AxisMap
from vdfstudio.core.chart import Chart, Heatmap
from vdfstudio.core.errors import InputError
from vdfstudio.files.atomic import write_file
from vdfstudio.files.text import csv_cell
from vdfstudio.gui.plots.traces import Layer, Trace
from vdfstudio.gui.widgets.messages import show_error

IMAGE_SCALE = 2  # sharp on a slide
FILTERS = {"PNG image (*.png)": ".png", "SVG drawing (*.svg)": ".svg", "CSV data (*.csv)": ".csv"}


def data_rows(
    panel: Chart | Heatmap | None, traces: Sequence[tuple[Layer, Trace]], across: AxisMap
) -> Iterator[Sequence[str | float]]:
    """A header, then one row a point, in the units of the axes."""
    if isinstance(panel, Heatmap):
        rows, columns = panel.values.shape
        along = np.linspace(panel.x.low, panel.x.high, columns) * across.factor
        yield across.label, panel.y.label, panel.scale.label
        for y, values in zip(np.linspace(panel.y.low, panel.y.high, rows), panel.values, strict=True):
            yield from ((x, y, value) for x, value in zip(along, values, strict=True) if np.isfinite(value))
    elif panel is not None:
        yield "Curve", across.label, panel.y.label or panel.title
        for layer, trace in traces:
            curve = trace.curve
            label = curve.label or (panel.title if curve.style == "line" else curve.style)
            points = zip(curve.x * across.factor, curve.y, strict=True)
            yield from ((f"{layer.name} {label}".strip(), x, y) for x, y in points if np.isfinite(y))


@dataclass(frozen=True)
class PlotSaver:
    """`view` is the whole plot, `canvas` its axes and curves, and `rows` gives its numbers under a header."""

    view: QWidget
    canvas: QGraphicsView
    rows: Callable[[], Iterable[Sequence[str | float]]]

    def copy_image(self) -> None:
        QApplication.clipboard().setImage(self._image())

    def copy_data(self) -> None:
        QApplication.clipboard().setText(self._data("\t"))

    def ask_and_save(self) -> None:
        name, chosen = QFileDialog.getSaveFileName(self.view, "Save plot", "plot", ";;".join(FILTERS))
        if name:
            known = Path(name).suffix.lower() in FILTERS.values()
            try:
                self.save(Path(name if known else name + FILTERS[chosen]))
            except InputError as error:
                show_error(self.view, "The plot was not saved", error)

    def save(self, path: Path) -> None:
        """The path's extension picks the format."""
        suffix = path.suffix.lower()
        write_file(
            path, self._data(",") if suffix == ".csv" else self._svg() if suffix == ".svg" else self._png()
        )

    def _image(self) -> QImage:
        image = QImage(self.view.size() * IMAGE_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(IMAGE_SCALE)
        self.view.render(image)
        return image

    def _png(self) -> bytes:
        buffer = QBuffer()
        self._image().save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())

    def _svg(self) -> bytes:
        from PySide6.QtSvg import QSvgGenerator

        view, canvas, buffer, generator = self.view, self.canvas, QBuffer(), QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setResolution(QPicture().logicalDpiX())  # pyqtgraph records its axes at this resolution
        generator.setSize(view.size())
        generator.setViewBox(view.rect())
        with QPainter(generator) as painter:
            painter.fillRect(view.rect(), view.palette().base())
            canvas.scene().render(painter, QRectF(canvas.geometry()), QRectF(canvas.rect()))
            for label in view.findChildren(QLabel):
                label.render(painter, label.pos(), renderFlags=QLabel.RenderFlag.DrawChildren)
        return bytes(buffer.data().data())

    def _data(self, delimiter: str) -> str:
        text = io.StringIO()
        cells = ([csv_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in self.rows())
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(cells)
        return text.getvalue()
