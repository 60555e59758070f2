"""Drives the real window, with its real worker process."""

import csv
import multiprocessing
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMessageBox

from tests.gui.driving import LONG_SEARCH, PATIENCE_MS, field, ink_pixels, run_long_search, settle, type_into
from tests.specs import delay_spec, linear_interpolator
from vdfstudio.charts.catalog import pages_of
from vdfstudio.charts.subject import Subject
from vdfstudio.files.examples import load_example
from vdfstudio.files.project import load_project
from vdfstudio.gui.entry import Need
from vdfstudio.gui.plots.chart_view import ChartView
from vdfstudio.gui.plots.crosshair import Crosshair
from vdfstudio.gui.theme import colours
from vdfstudio.gui.transfer.export_dialog import ExportDialog

SMOOTHED = 120  # a level line between two rows of pixels has half its ink in each


def magnitude_view(window):
    return window.tabs.show_tab("Response").views["magnitude"]


def test_it_opens_designed_and_the_curves_are_painted_and_follow_the_slider(window):
    assert window.windowTitle() == "Untitled – VDF Studio"
    assert "Meets the spec" in window.results.verdict.text()
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 700
    view, edges = magnitude_view(window), []
    for dark, step in ((False, 0), (True, 1000)):
        if dark:
            window.commands["dark"].trigger()
            QApplication.processEvents()
        axes = view.plot.viewRange()
        window.tuning.slider.setValue(step)
        assert view.plot.viewRange() == axes
        level = view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(0, -6))).y()
        columns = np.flatnonzero(
            ink_pixels(view.canvas, colours().series[0])[level - 2 : level + 3].any(axis=0)
        )
        edges.append(view.plot.vb.mapSceneToView(QPointF(np.median(columns), level)).x())
    # A low-pass with equal weights is 6 dB down midway between its edges: 7.2 and 12 kHz.
    assert edges == pytest.approx([7.2, 12], abs=0.3)
    assert "total delay 13 samples" in window.tuning.readout.text()


def test_the_readout_follows_the_curve_under_a_resting_pointer(window):
    view = magnitude_view(window)
    window.tuning.slider.setValue(0)
    view.canvas.scene().sigMouseMoved.emit(view.plot.vb.mapViewToScene(QPointF(9.6, -20)))

    def decibels():
        return float(view.findChild(Crosshair).text.split()[-2].replace("−", "-"))

    # The spec has 9.6 kHz in the stopband at δ = 0 and in the passband at δ = 1, within -40 dB.
    assert decibels() < -39
    window.tuning.slider.setValue(1000)
    assert decibels() == pytest.approx(0, abs=0.1)


def test_edits_redesign_live_undo_and_survive_a_bad_value(qtbot, window):
    first = window.workspace.design
    for taps in ("29", "31", "33"):
        type_into(qtbot, window, "taps", taps)
    settle(qtbot, window)
    good = window.workspace.design
    assert good.filter.taps == window.coefficients.model.columnCount() == 33
    type_into(qtbot, window, "band[1].high", "20 kHz")
    assert window.workspace.design is good
    assert "needs correcting" in window.results.verdict.text()
    assert not window.commands["export"].isEnabled()
    for _ in range(4):
        window.commands["undo"].trigger()
    assert window.workspace.design is first
    assert field(window, "taps").text() == "27"
    assert not window.workspace.is_modified


def test_dragging_an_edge_redesigns_and_is_one_undo_step(qtbot, window):
    view = magnitude_view(window)
    window.workspace.set_position(0.0)

    def at(kilohertz):
        return view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(kilohertz, -25)))

    viewport = view.canvas.viewport()
    qtbot.mouseMove(viewport, at(4.8))
    qtbot.mousePress(viewport, Qt.MouseButton.LeftButton, pos=at(4.8))
    for kilohertz in (4.4, 4.0, 3.5, 3.0):
        qtbot.wait(30)  # pyqtgraph drops moves that come closer together
        qtbot.mouseMove(viewport, at(kilohertz))
    qtbot.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=at(3.0))
    settle(qtbot, window)
    assert window.workspace.design.spec.band[0].high == pytest.approx((3000, 7800), abs=101)
    window.workspace.undo()
    assert window.workspace.design.spec.band[0].high == (4800, 9600)


def test_without_live_a_design_waits_and_an_unreachable_limit_shows_the_best(qtbot, window):
    window.commands["live"].trigger()
    type_into(qtbot, window, "peak_limit_db", "-120")
    QApplication.processEvents()
    assert (window.results.verdict.text(), window.designer.is_busy) == ("Out of date", False)
    window.commands["design"].trigger()
    settle(qtbot, window)
    assert "Misses the spec" in window.results.verdict.text()
    assert window.results.warnings.text().count("⚠") == 1  # one cause


def test_stop_keeps_the_best_and_a_crash_keeps_the_work(qtbot, window):
    run_long_search(qtbot, window)
    window.commands["stop"].trigger()
    settle(qtbot, window)
    stopped = window.workspace.design
    assert stopped.metrics["terms"] <= LONG_SEARCH["total_terms"]
    assert "Stopped early" in window.results.notes.text()
    assert ink_pixels(magnitude_view(window).canvas, colours().series[1]).any()  # the ideal, overlaid
    run_long_search(qtbot, window)
    for process in multiprocessing.active_children():
        process.kill()
    qtbot.waitUntil(lambda: "ended unexpectedly" in window.results.advice.text(), timeout=PATIENCE_MS)
    assert window.workspace.design is stopped


def test_cells_are_edited_in_any_form_copied_and_undone(window):
    window.workspace.add_design(original := linear_interpolator(discrete={"bits": 8}))
    panel = window.coefficients
    cell = panel.model.index(1, 1)
    for form, typed, value in (
        ("SPT", "2^-1 - 2^-4", 7 / 16),
        ("Hex", "0x1C0", -1 / 4),
        ("Integer", "3", 3 / 256),
    ):
        panel.form.setCurrentText(form)
        assert panel.model.setData(cell, typed)
        assert window.workspace.design.discrete.coefficients[1].tolist() == [-value, value]
    assert "edited by hand" in panel.caption.text()
    panel.table.copy()
    assert QApplication.clipboard().text() == "128\t128\n-3\t3\n"
    assert not panel.model.setData(cell, "999")
    assert "too large" in panel.caption.text()
    for _ in range(3):
        window.workspace.undo()
    assert window.workspace.design is original


@pytest.mark.parametrize("name", ["allpass-delay", "frm-low-sensitivity"])
def test_the_gallery_designs_other_structures_and_every_page_draws(qtbot, window, name):
    gallery = window.open_gallery()
    for cards in gallery.lists.values():
        for item in cards.findItems(load_example(name).name, Qt.MatchFlag.MatchExactly):
            cards.setCurrentItem(item)
    gallery.accept()
    settle(qtbot, window)
    design = window.workspace.design
    assert design.spec == load_example(name)
    assert window.tuning.slider.isVisible() == design.delivered.is_tunable
    for page in pages_of(Subject.delivered(design)):
        views = window.tabs.show_tab(page.title).views.values()
        QApplication.processEvents()
        for view in views:
            if not isinstance(view, ChartView):
                assert view.table.model().rowCount() > 0
            elif view.traces():
                assert ink_pixels(view.canvas, colours().series[0], SMOOTHED).any(), view.panel.title


def test_ticked_designs_are_overlaid_and_their_names_stay_text(window, tmp_path):
    name = "=<b>x</b>"
    window.workspace.add_design(linear_interpolator(name=name))
    window.design_list.item(1).setCheckState(Qt.CheckState.Checked)
    window.design_list.setCurrentRow(0)
    view = magnitude_view(window)
    assert ink_pixels(view.canvas, colours().series[1]).any()
    assert any("=&lt;b&gt;x&lt;/b&gt;" in label.text() for label in view.findChildren(QLabel))
    for suffix in ("png", "svg", "csv"):
        view.saver.save(tmp_path / f"plot.{suffix}")
    assert QImage(str(tmp_path / "plot.png")).size() == view.size() * 2
    assert "Magnitude" in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    rows = list(csv.reader((tmp_path / "plot.csv").read_text("utf-8").splitlines()))
    assert rows[0] == ["Curve", "Frequency (kHz)", "dB"]
    assert f"'{name} Magnitude" in {row[0] for row in rows}
    header = window.tabs.show_tab("Compare").table.model()
    assert header.headerData(2, Qt.Orientation.Horizontal) == name


def test_saving_keeps_edits_that_are_not_designed_and_the_prompt_can_cancel(
    qtbot, window, tmp_path, monkeypatch
):
    type_into(qtbot, window, "taps", "lots")
    monkeypatch.setattr(QMessageBox, "exec", lambda box: QMessageBox.StandardButton.Cancel)
    assert not window.close()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "my.filter"), ""))
    window.commands["save"].trigger()
    path = tmp_path / "my.filter.vdf"
    assert window.files.recent() == [str(path)]
    assert load_project(path).designs[0].filter == window.workspace.design.filter
    window.commands["close"].trigger()
    assert window.results.verdict.text() == "No design"
    window.files.open(path)
    assert (window.workspace.current.need, field(window, "taps").text()) == (Need.CORRECTION, "lots")


def test_an_import_is_measured_against_a_new_spec_and_kept_when_redesigned(qtbot, window):
    window.workspace.add_design(imported := linear_interpolator())
    type_into(qtbot, window, "band[1].high", "0.2")
    settle(qtbot, window)
    assert window.workspace.design.filter == imported.filter
    # Closed form: the midpoint's gain at the edge is cos(ω/2).
    expected = 20 * np.log10(1 - np.cos(0.1 * np.pi))
    assert window.workspace.design.metrics["peak_error_db"] == pytest.approx(expected, abs=0.01)
    window.commands["design"].trigger()
    settle(qtbot, window)
    assert window.workspace.design.metrics["peak_error_db"] < expected - 3
    assert [entry.design.filter for entry in window.workspace.compared] == [imported.filter]


def test_a_refusal_by_the_optimizer_marks_its_key(qtbot, window):
    window.workspace.add_spec(delay_spec(taps=4096, subfilters=16))
    window.commands["design"].trigger()
    qtbot.waitUntil(lambda: window.workspace.error is not None, timeout=PATIENCE_MS)
    assert field(window, window.workspace.error.key).styleSheet()


def test_a_shortcut_takes_in_what_is_being_typed_and_exports_it(qtbot, window, tmp_path):
    name = field(window, "name")
    name.setFocus()
    name.selectAll()
    qtbot.keyClicks(name, "Typed")
    qtbot.keyClick(name, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    assert window.workspace.design.name == "Typed"
    dialog = window.findChild(ExportDialog)
    dialog.folder.setText(str(tmp_path))
    dialog.export_button.click()
    (path,) = tmp_path.glob("*.csv")
    written = np.loadtxt(path, delimiter=",", encoding="utf-8-sig")
    assert np.array_equal(written, window.workspace.design.filter.coefficients)


def test_a_result_that_comes_after_a_save_is_unsaved_work(qtbot, window):
    type_into(qtbot, window, "taps", "29")
    window.workspace.mark_saved()
    settle(qtbot, window)
    assert window.workspace.is_modified
