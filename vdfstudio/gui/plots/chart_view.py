"""Draws one chart or heat map, with other filters' curves over it."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QPalette, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout

from vdfstudio.charts.readings import Readout, Spot, reading_at
from vdfstudio.charts.scales import AxisMap
from vdfstudio.core.chart import Axis, Chart, Curve, Heatmap
from vdfstudio.gui.plots.axes import PlotAxis
from vdfstudio.gui.plots.crosshair import Crosshair
from vdfstudio.gui.plots.legend import legend_markup
from vdfstudio.gui.plots.markers import Markers
from vdfstudio.gui.plots.saving import PlotSaver, data_rows
from vdfstudio.gui.plots.traces import Layer, Trace
from vdfstudio.gui.theme import colours
from vdfstudio.gui.widgets.labels import PlainLabel

AXIS_WIDTH = 68  # the same on every plot, so that stacked ones line up
CRAMPED_WIDTH = 34  # lines of text: a narrower plot with switches leaves the legend to its neighbours
GRID_ALPHA = 0.13


class ChartView(QFrame):
    """A plot with a title, a legend, a crosshair, markers and a menu to copy or save it."""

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
        self._takes_markers = False
        self.across = AxisMap(Axis("", 0.0, 1.0))
        self.canvas = pg.PlotWidget(
            enableMenu=False, axisItems={side: PlotAxis(side) for side in ("left", "bottom")}
        )
        self.plot = self.canvas.getPlotItem()
        self._title, self._legend, self._header = PlainLabel(), QLabel(), QHBoxLayout()
        self._crosshair = Crosshair(self.canvas, lambda point: self._read(self._spot(point)).text)
        self.markers = Markers(
            self.plot.vb, self._read, lambda spot: QPointF(self.across.place(spot[0]), spot[1])
        )
        self.saver = PlotSaver(self, self.canvas, lambda: data_rows(self.panel, self.traces(), self.across))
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
        self.across = AxisMap.of(panel.x, sample_rate)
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
                trace.move(curve)
        if self._marker is not None and (panel := self.panel) is not None:
            self._marker.setPos(panel.y.low + position * (panel.y.high - panel.y.low))
        self._crosshair.refresh()
        self.markers.refresh()

    def set_waiting(self, waiting: bool) -> None:
        """Say that newer curves are on their way."""
        if (panel := self.panel) is not None:
            self._title.setText(panel.title + "  (computing…)" * waiting)

    def show_markers(self, spots: list[Spot]) -> None:
        """From now on a click pins a marker, and adds its spot to this list."""
        if not self._takes_markers:
            self._takes_markers = True
            self._add_action("Clear markers (click the plot to pin one)", "Del", self.markers.clear)
        self.markers.show(spots)

    def add_switch(self, action: QAction) -> None:
        """Put a tick box for a checkable action beside the legend."""
        box = QCheckBox(action.iconText())
        box.setChecked(action.isChecked())
        box.setToolTip(action.toolTip())
        box.toggled.connect(action.setChecked)
        action.toggled.connect(box.setChecked)
        self._header.addSpacing(6)
        self._header.addWidget(box)

    def reset_zoom(self) -> None:
        if self._limits:
            left, right, bottom, top = self._limits
            self.plot.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def traces(self) -> list[tuple[Layer, Trace]]:
        moving = [(layer, trace) for layer, traces in self._moving for trace in traces]
        return moving + self._fixed

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_cramped = self.width() < CRAMPED_WIDTH * self.fontMetrics().height()
        self._legend.setVisible(not (is_cramped and self.findChild(QCheckBox)))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_crosshair"):
            self._paint_theme()
            self.show_layers(self._layers, self._sample_rate, self._position)
            self.markers.show(self.markers.spots)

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
        self._header.setContentsMargins(8, 2, 12, 0)
        self._header.setSpacing(4)
        self._header.addWidget(self._title)
        self._header.addStretch(0)
        self._header.addWidget(self._legend, 1)
        self._header.addStrut(self.fontMetrics().height() + 6)  # the height of a switch, so that plots line up
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self._header)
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
            self._add_action(text, keys, slot)

    def _add_action(self, text: str, keys: str, slot: Callable[[], None]) -> None:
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
            self.across.place(min(other.x.low for other in panels)),
            self.across.place(max(other.x.high for other in panels)),
            min(other.y.low for other in panels),
            max(other.y.high for other in panels),
        )
        for side, label in (("bottom", html.escape(self.across.label)), ("left", html.escape(panel.y.label))):
            if label != self.plot.getAxis(side).labelText:
                self.plot.setLabel(side, label)
        self.plot.getAxis("bottom").set_log(panel.x.is_log)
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
            return Trace(self.plot, curve, layer.series, self.across)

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

    def _read(self, spot: Spot) -> Readout:
        if (panel := self.panel) is None:
            return Readout(*spot, "")
        return reading_at(panel, [trace.curve for _, trace in self.traces()], self.across, spot)

    def _spot(self, point: QPointF) -> Spot:
        return self.across.value_at(point.x()), point.y()

    def _on_click(self, event: Any) -> None:
        box = self.plot.vb
        if event.button() != Qt.MouseButton.LeftButton:
            return
        spot = self._spot(box.mapSceneToView(event.scenePos()))
        # The second click of a double-click takes back the marker that the first one pinned.
        if self._takes_markers and box.sceneBoundingRect().contains(event.scenePos()):
            self.markers.toggle(spot)
        if event.double():
            self.reset_zoom()
        else:
            self.clicked.emit(*spot)
