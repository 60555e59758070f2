"""The results, the coefficient table, the list of designs and the frame around them."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QToolButton

from tests.gui.driving import PATIENCE_MS, ink_pixels, settle, type_into
from tests.specs import LINEAR_INTERPOLATOR, delay_spec, linear_interpolator
from tests.structures.frm.reference import paper_design
from vdfstudio.core.outcome import Remarks
from vdfstudio.files.examples import load_example
from vdfstudio.gui.commands import play_keys
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.panels.coefficients import CoefficientPanel
from vdfstudio.gui.panels.results import ResultsPanel
from vdfstudio.gui.theme import colours
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.measuring import adopt


@pytest.fixture
def results(qtbot, workspace):
    designer = Designer(workspace)
    panel = ResultsPanel(workspace, designer)
    qtbot.addWidget(panel)
    panel.show()
    yield panel
    designer.shutdown()
    panel.core.worker.shutdown()


@pytest.fixture
def table(qtbot, workspace):
    panel = CoefficientPanel(workspace)
    qtbot.addWidget(panel)
    return panel


def test_each_bands_result_stands_beside_its_limit(workspace, results):
    workspace.add_design(linear_interpolator(band=[{"low": 0, "high": 0.2, "ripple_db": 0.5}]))
    # Closed form: the largest error is at the midpoint and the edge, where the gain is cos(ω/2).
    deviation = 1 - np.cos(0.1 * np.pi)
    name, (limit, ripple), *_ = results.figures.lines()
    assert name[0].split() == ["Band", "1", "passband", "ripple", "(dB", "p\u2011p)"]
    assert limit == "at most 0.5"
    assert float(ripple) == pytest.approx(20 * np.log10((1 + deviation) / (1 - deviation)), rel=1e-3)
    assert "Misses" in results.verdict.text() and results.warnings.text().count("⚠") == 1
    assert not results.minor_figures.isVisible()
    results.more.click()
    assert results.minor_figures.isVisible()


def test_frm_ripple_is_peak_to_peak_too(workspace, results):
    workspace.add_design(paper_design())
    # 20·log₁₀(1.01/0.99) = 0.1737, and 0.01 is 40 dB down.
    assert [line[0] for line in results.figures.lines()[1:4:2]] == ["at most 0.1737", "at least 40.00"]


def test_a_weighted_error_is_labelled_so(workspace, results):
    workspace.add_design(linear_interpolator(band=[{"low": 0, "high": 0.2, "weight": 3}]))
    assert "Weighted peak error (dB)" in [line[0] for line in results.figures.lines()]


def test_a_long_time_reads_in_minutes(workspace, results):
    workspace.add_design(replace(linear_interpolator(), imported=False, seconds=130.2))
    assert results.summary.text().endswith("Designed in 2 min 10 s")


def test_live_says_why_it_waits_and_old_warnings_go(workspace, results):
    workspace.add_design(replace(linear_interpolator(peak_limit_db=-60), imported=False))
    assert results.warnings.isVisible()
    workspace.edit({("taps",): 400, ("subfilters",): 7})
    assert results.advice.text().startswith("Live skips this spec")
    assert not results.warnings.isVisible()


def test_the_core_has_a_verdict_of_its_own_and_widths_that_pass(qtbot, workspace, results):
    coarse = {"discrete": {"bits": 8}, "hardware": {"tune_bits": 3}, "band": [{"low": 0, "high": 0.1}]}
    # The filter's error is 1 − cos(0.05π), or −38 dB. Half a step of this tune is 1/8 sample: −28 dB.
    workspace.add_design(linear_interpolator(peak_limit_db=-36, **coarse))
    with qtbot.waitSignal(results.core.worker.finished, timeout=PATIENCE_MS):
        assert results.core.verdict.text() == "Checking the core…"
    assert (results.verdict.text()[0], results.core.verdict.text()[0]) == ("✔", "✖")
    with qtbot.waitSignal(results.core.worker.finished, timeout=PATIENCE_MS):
        results.core.remedy.click()
    assert results.core.verdict.text()[0] == "✔" and workspace.design.spec.hardware.tune_bits > 3
    workspace.add_design(linear_interpolator(peak_limit_db=-50, **coarse))
    assert not results.core.isVisible()  # the filter's miss is the one cause


def test_segments_are_offered_and_taken_in_one_click(qtbot, window):
    assert not window.results.offer_button.isVisible()
    bands = [{"low": 0, "high": [0.1, 0.6]}, {"low": [0.3, 0.8], "high": 1, "gain": 0}]
    window.workspace.add({"structure": "farrow", "tuning": [0, 1], "band": bands, "peak_limit_db": -40})
    window.commands["design"].trigger()
    settle(qtbot, window)
    whole = window.workspace.design.filter
    window.results.offer_button.click()
    settle(qtbot, window)
    cut = window.workspace.design
    assert cut.meets_spec and cut.filter.segments > 1
    assert cut.filter.taps * cut.filter.subfilters < 0.8 * whole.taps * whole.subfilters
    assert not window.results.offer_button.isVisible()


def test_a_papers_example_shows_the_published_figure(workspace, results):
    workspace.add_design(replace(paper_design(), spec=load_example("frm-low-sensitivity")))
    assert "26.43 published" in results.published.text()


def test_an_imports_notes_go_with_the_spec_that_they_describe(qtbot, window):
    remarks = Remarks(notes=("Measured as a delay up to 0.6 of Nyquist.",))
    window.workspace.add_design(replace(linear_interpolator(), design_remarks=remarks))
    assert "up to 0.6" in window.results.notes.text()
    type_into(qtbot, window, "band[1].high", "0.2")
    settle(qtbot, window)
    assert window.results.notes.text() == ""


def test_columns_are_fitted_again_when_the_form_changes(workspace, table):
    workspace.add_design(linear_interpolator(discrete={"bits": 8}))
    workspace.add_design(adopt(delay_spec(taps=2, subfilters=2), FarrowFilter(np.full((2, 2), -5.81234e-05))))
    assert table.table.columnWidth(0) >= table.table.sizeHintForColumn(0)


def test_pruned_zeros_are_blank_but_are_copied(workspace, table):
    spec = delay_spec(taps=4, subfilters=2, prune=True, peak_limit_db=-6)
    workspace.add_design(adopt(spec, FarrowFilter(np.pad(LINEAR_INTERPOLATOR.coefficients, ((0, 0), (1, 1))))))
    assert [table.model.index(0, column).data() for column in range(4)] == ["", "0.5", "0.5", ""]
    assert table.model.headerData(1, Qt.Orientation.Vertical) == "u¹   length 2"
    table.table.copy()
    assert QApplication.clipboard().text().startswith("0.0\t0.5\t0.5\t0.0\n")


def test_the_rows_of_segments_are_labelled(workspace, table):
    workspace.add_design(
        adopt(delay_spec(taps=2, subfilters=2, segments=2), FarrowFilter(np.ones((4, 2)), 1, 2))
    )
    roles = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
    texts = [table.model.headerData(3, Qt.Orientation.Vertical, role) for role in roles]
    assert texts == ["s1 v¹", "Segment 1: Delay 0.5 to 1 samples"]


def test_a_refusal_goes_when_the_user_moves_on(workspace, table):
    workspace.add_design(linear_interpolator())
    table.model.setData(table.model.index(0, 0), "lots")
    assert "lots" in table.caption.text()
    table.table.pressed.emit(table.model.index(1, 0))
    assert table.caption.text().startswith("full precision")


def test_the_frame_marks_changes_fits_the_list_and_shows_its_overflow(window):
    designs, room = window.design_list, window.steps.height()
    window.workspace.notified.emit("Of the first design.")
    for _ in range(7):
        window.commands["duplicate"].trigger()
    window.commands["dark"].trigger()
    window.resize(window.minimumSizeHint().width(), window.height())
    window.findChild(QToolButton, "qt_toolbar_ext_button").parent().setMaximumWidth(500)
    for _ in range(3):
        QApplication.processEvents()
    assert window.windowTitle() == "Untitled* – VDF Studio"
    assert window.statusBar().currentMessage() == ""
    assert designs.verticalScrollBar().maximum() == 0 and window.steps.height() < room
    arrow = window.findChild(QToolButton, "qt_toolbar_ext_button")
    assert arrow.isVisible() and ink_pixels(arrow, colours().text).any()


def test_play_has_a_key_that_macos_leaves_free(window):
    assert QKeySequence("Ctrl+P") in window.commands["play"].shortcuts()
    assert "Ctrl+Space" not in play_keys("darwin")
    assert "Ctrl+Space" in play_keys("win32")
