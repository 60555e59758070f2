"""Draws one chart or heat map, with other filters' curves over it."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout

from vdfstudio.charts.ranges import frequency_unit
from vdfstudio.core.chart import Axis, Chart, Curve, Heatmap
from vdfstudio.gui.plots.captions import legend_markup, reading_at
from vdfstudio.gui.plots.crosshair import Crosshair
from vdfstudio.gui.plots.saving import PlotSaver
from vdfstudio.gui.plots.traces import Layer, Trace
from vdfstudio.gui.theme import colours
from vdfstudio.gui.widgets.labels import PlainLabel

AXIS_WIDTH = 68  # the same on every plot, so that stacked ones line up
GRID_ALPHA = 0.13


class _Axis(pg.AxisItem):
    def boundingRect(self) -> QRectF:
        """Roomier, since pyqtgraph drops the labels at the very ends otherwise."""
        return QRectF(super().boundingRect().adjusted(-20, -8, 20, 8))


class ChartView(QFrame):
    """A plot with a title, a legend, a crosshair and a menu to copy or save it."""

    clicked = Signal(float, float)  # in the chart's own x and y

    def __init__(self) -> None:
        super().__init__()
        self._layers: Sequence[Layer] = ()
        self._sample_rate: float | None = None
        self._position = 0.5
        self._limits: tuple[float, ...] = ()
        self._fixed: list[tuple[Layer, Trace]] = []
        self._moving: list[tuple[Layer, list[Trace]]] = []
        self._image: Any = None
        self._colour_bar: Any = None
        self._marker: Any = None
        self.x_scale = 1.0
        self.canvas = pg.PlotWidget(
            enableMenu=False, axisItems={side: _Axis(side) for side in ("left", "bottom")}
        )
        self.plot = self.canvas.getPlotItem()
        self._title, self._legend = PlainLabel(), QLabel()
        self._crosshair = Crosshair(self.canvas, self._readout)
        self.saver = PlotSaver(self, self.canvas, self._data_rows)
        self._build()
        self._paint_theme()

    @property
    def panel(self) -> Chart | Heatmap | None:
        return self._layers[0].panel if self._layers else None

    def show_chart(self, panel: Chart | Heatmap, sample_rate: float | None = None) -> None:
        self.show_layers([Layer(panel)], sample_rate, self._position)

    def show_layers(self, layers: Sequence[Layer], sample_rate: float | None, position: float = 0.5) -> None:
        """Replace what is drawn. The user's zoom is kept while the axes stay the same."""
        self._layers, self._sample_rate, self._position = layers, sample_rate, position
        self._clear()
        if (panel := self.panel) is None:
            return
        self.x_scale = frequency_unit(sample_rate)[0] if panel.x.is_frequency else 1.0
        self._title.setText(panel.title)
        self.setAccessibleName(panel.title)
        self._set_axes(panel)
        if isinstance(panel, Heatmap):
            self._draw_map(panel)
        for layer in layers:
            if isinstance(layer.panel, Chart):
                self._draw_chart(layer, layer.panel)
        self._legend.setText(legend_markup(layers, self.traces()))
        self._crosshair.refresh()

    def set_position(self, position: float) -> None:
        """Move the curves to this point of the tuning range."""
        self._position = position
        for layer, traces in self._moving:
            for trace, curve in zip(traces, self._moving_curves(layer), strict=True):
                trace.show(curve)
        if self._marker is not None and (panel := self.panel) is not None:
            self._marker.setPos(panel.y.low + position * (panel.y.high - panel.y.low))
        self._crosshair.refresh()

    def reset_zoom(self) -> None:
        if self._limits:
            left, right, bottom, top = self._limits
            self.plot.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def traces(self) -> list[tuple[Layer, Trace]]:
        moving = [(layer, trace) for layer, traces in self._moving for trace in traces]
        return moving + self._fixed

    def axis_label(self, axis: Axis) -> str:
        return f"{axis.label} ({frequency_unit(self._sample_rate)[1]})" if axis.is_frequency else axis.label

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_crosshair"):
            self._paint_theme()
            self.show_layers(self._layers, self._sample_rate, self._position)

    def _data_rows(self) -> Iterator[Sequence[str | float]]:
        """A header, then one row a point, in the units of the axes."""
        if isinstance(panel := self.panel, Heatmap):
            rows, columns = panel.values.shape
            across = np.linspace(panel.x.low, panel.x.high, columns) * self.x_scale
            yield self.axis_label(panel.x), panel.y.label, panel.scale.label
            for y, values in zip(np.linspace(panel.y.low, panel.y.high, rows), panel.values, strict=True):
                yield from (
                    (x, y, value) for x, value in zip(across, values, strict=True) if np.isfinite(value)
                )
        elif panel is not None:
            yield "Curve", self.axis_label(panel.x), panel.y.label or panel.title
            for layer, trace in self.traces():
                curve = trace.curve
                label = curve.label or (panel.title if curve.style == "line" else curve.style)
                points = zip(curve.x * self.x_scale, curve.y, strict=True)
                yield from ((f"{layer.name} {label}".strip(), x, y) for x, y in points if np.isfinite(y))

    def _build(self) -> None:
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setMinimumSize(180, 120)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self.plot.showGrid(x=True, y=True, alpha=GRID_ALPHA)
        self.plot.layout.setContentsMargins(0, 6, 14, 2)
        self.plot.getAxis("left").setWidth(AXIS_WIDTH)
        self.plot.getAxis("bottom").setHeight(2 * self.fontMetrics().height() + 4)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).enableAutoSIPrefix(False)
            self.plot.getAxis(side).setStyle(maxTickLevel=1, maxTextLevel=1)
        self.canvas.scene().sigMouseClicked.connect(self._on_click)
        self._title.set_bold()
        self._legend.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._legend.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        self._legend.setWordWrap(True)
        header = QHBoxLayout()
        header.setContentsMargins(8, 4, 12, 0)
        header.addWidget(self._title)
        header.addWidget(self._legend, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(header)
        layout.addWidget(self.canvas, 1)
        self._add_menu()

    def _add_menu(self) -> None:
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        for text, keys, slot in (
            ("Copy image", "Ctrl+C", self.saver.copy_image),
            ("Copy data", "Ctrl+Shift+C", self.saver.copy_data),
            ("Save as PNG, SVG or CSV…", "Ctrl+Shift+P", self.saver.ask_and_save),
            ("Reset zoom", "Home", self.reset_zoom),
        ):
            action = QAction(text, self)
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            action.triggered.connect(slot)
            self.addAction(action)

    def _paint_theme(self) -> None:
        scheme = colours()
        self.canvas.setBackground(scheme.base)
        axes = [self.plot.getAxis("left"), self.plot.getAxis("bottom")]
        for axis in axes + ([self._colour_bar.axis] if self._colour_bar else []):
            axis.setPen(scheme.muted)
            axis.setTextPen(scheme.muted)
        self._crosshair.paint_theme()

    def _clear(self) -> None:
        items = [item for _, trace in self.traces() for item in trace.items]
        for item in (*items, *filter(None, [self._marker])):
            self.plot.removeItem(item)
        self._fixed, self._moving, self._marker = [], [], None
        self._title.clear()
        self._legend.clear()
        for item in filter(None, (self._image, self._colour_bar)):
            item.setVisible(isinstance(self.panel, Heatmap))

    def _set_axes(self, panel: Chart | Heatmap) -> None:
        panels = [layer.panel for layer in self._layers]
        limits = (
            min(other.x.low for other in panels) * self.x_scale,
            max(other.x.high for other in panels) * self.x_scale,
            min(other.y.low for other in panels),
            max(other.y.high for other in panels),
        )
        for side, axis in (("bottom", panel.x), ("left", panel.y)):
            label = html.escape(self.axis_label(axis))
            if label != self.plot.getAxis(side).labelText:
                self.plot.setLabel(side, label)
        self.plot.setAspectLocked(isinstance(panel, Chart) and panel.equal_scales)
        if limits != self._limits:
            self._limits = limits
            self.reset_zoom()

    def _shown(self, layer: Layer, curves: Sequence[Curve]) -> list[Curve]:
        is_first = layer is self._layers[0]
        return [curve for curve in curves if is_first or curve.style not in ("guide", "limit")]

    def _moving_curves(self, layer: Layer) -> list[Curve]:
        assert isinstance(layer.panel, Chart)
        return self._shown(layer, layer.panel.moving(self._position))

    def _draw_chart(self, layer: Layer, chart: Chart) -> None:
        def trace(curve: Curve) -> Trace:
            return Trace(self.plot, curve, layer.series, self.x_scale)

        self._fixed += [(layer, trace(curve)) for curve in self._shown(layer, chart.fixed)]
        self._moving.append((layer, [trace(curve) for curve in self._moving_curves(layer)]))

    def _draw_map(self, heatmap: Heatmap) -> None:
        if self._image is None:
            self._image = pg.ImageItem(axisOrder="row-major")
            self._image.setZValue(-100)
            self.plot.addItem(self._image, ignoreBounds=True)
            self._colour_bar = pg.ColorBarItem(colorMap="viridis", interactive=False, width=14)
            self._colour_bar.setImageItem(self._image, insert_in=self.plot)
            self._colour_bar.axis.setWidth(AXIS_WIDTH)
            self._paint_theme()
        levels = heatmap.scale.low, heatmap.scale.high
        self._image.setImage(heatmap.values, levels=levels)
        left, right, bottom, top = self._limits
        self._image.setRect(QRectF(left, bottom, right - left, top - bottom))
        self._colour_bar.setLevels(levels)
        self._title.setText(f"{heatmap.title} ({heatmap.scale.label})")
        if heatmap.x.is_frequency:
            self._marker = pg.InfiniteLine(angle=0, pen=pg.mkPen(colours().bad))
            self.plot.addItem(self._marker, ignoreBounds=True)
            self.set_position(self._position)

    def _readout(self, point: QPointF) -> str:
        if (panel := self.panel) is None:
            return ""
        unit = frequency_unit(self._sample_rate)[1] if panel.x.is_frequency else ""
        curves = [trace.curve for _, trace in self.traces()]
        return f"{point.x():.5g} {unit}".strip() + reading_at(
            panel, curves, point.x() / self.x_scale, point.y()
        )

    def _on_click(self, event: Any) -> None:
        if event.double():
            self.reset_zoom()
        elif event.button() == Qt.MouseButton.LeftButton:
            point = self.plot.vb.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x() / self.x_scale, point.y())
