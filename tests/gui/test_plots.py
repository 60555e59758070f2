"""The pages of plots: their scales, their markers, and the curves that a worker computes."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QCheckBox, QFileDialog
from scipy import signal

from tests.gui.driving import PATIENCE_MS, settle
from tests.specs import linear_interpolator
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.registry import make_spec

LEFT = Qt.MouseButton.LeftButton


def pixel(view, x, y):
    return view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(x, y)))


def tick(view, text):
    next(box for box in view.findChildren(QCheckBox) if box.text() == text).click()


def test_the_first_page_suits_the_task_and_the_tabs_fit(window):
    assert list(window.tabs.show_tab("Response").views) == ["magnitude", "passband", "error"]
    window.workspace.add_design(linear_interpolator())
    assert "phase_delay" in window.tabs.currentWidget().views
    assert window.tabs.tabBar().sizeHint().width() <= window.tabs.width()


def test_a_click_pins_a_marker_that_follows_the_slider_into_the_report(qtbot, window, tmp_path, monkeypatch):
    window.workspace.add_design(linear_interpolator())
    view = window.tabs.show_tab("Response").views["magnitude"]
    QApplication.processEvents()
    qtbot.mouseClick(view.canvas.viewport(), LEFT, pos=pixel(view, 0.3, -20))
    window.workspace.set_position(0.5)
    frequency, *_, level, unit = view.markers.texts[0].replace("−", "-").split()
    # Closed form: the midpoint of two samples has the gain cos(ω/2).
    assert float(frequency) == pytest.approx(0.3, abs=0.01)
    assert (float(level), unit) == (
        pytest.approx(20 * np.log10(np.cos(np.pi * float(frequency) / 2)), 1e-3),
        "dB",
    )
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "report.html"), ""))
    with qtbot.waitSignal(window.reporter.finished, timeout=PATIENCE_MS):
        window.commands["report"].trigger()
    assert f"{frequency} × Nyquist: " in (tmp_path / "report.html").read_text("utf-8")
    window.design_list.setCurrentRow(0)
    assert not window.tabs.currentWidget().views["magnitude"].markers.texts  # they are the other design's
    window.design_list.setCurrentRow(1)
    qtbot.mouseClick(view.canvas.viewport(), LEFT, pos=pixel(view, 0.3, float(level)))
    assert not view.markers.texts


def test_scales_switch_and_an_edge_is_dragged_on_a_logarithmic_axis(qtbot, window):
    page = window.tabs.show_tab("Response")
    view = page.views["magnitude"]
    window.workspace.set_position(0.0)
    tick(view, "Linear")
    tick(view, "Log f")
    (line,) = (trace.curve for _, trace in view.traces() if trace.curve.style == "line")
    assert line.y[0] == pytest.approx(1, abs=0.01)
    assert view.plot.viewRange()[0][1] == pytest.approx(np.log10(24))
    edge = page.overlays[0].edges["band", 0, "high"]
    assert edge.value() == pytest.approx(np.log10(4.8))
    edge.setValue(np.log10(3.0))
    edge.sigDragged.emit(edge)
    settle(qtbot, window)
    assert window.workspace.design.spec.band[0].high == pytest.approx((3000, 7800))


def test_the_zeros_of_a_long_filter_come_from_a_worker(qtbot, window):
    spec = make_spec({"structure": "farrow", "taps": 301, "subfilters": 1})
    window.workspace.add_design(adopt(spec, FarrowFilter(signal.firwin(301, 0.31)[None])))
    view = window.tabs.show_tab("Zeros").views["zeros"]

    def count():
        return sum(len(trace.curve.x) for _, trace in view.traces() if trace.curve.style == "rings")

    assert count() == 0
    qtbot.waitUntil(lambda: count() == 300, timeout=PATIENCE_MS)
