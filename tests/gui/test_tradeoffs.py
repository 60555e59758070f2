import multiprocessing

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QFileDialog

from tests.hardware.designs import lagrange
from tests.signals.designs import designed, discrete
from vdfstudio.gui.panels.comparison import ComparisonView
from vdfstudio.gui.tradeoffs.panel import TradeoffsPanel
from vdfstudio.workflow.hardware import build_core

PATIENCE = 120_000


@pytest.fixture
def panel(qtbot, workspace):
    panel = TradeoffsPanel(workspace)
    qtbot.addWidget(panel)
    panel.resize(700, 420)
    yield panel
    panel.shutdown()


def click_at(qtbot, view, x, y):
    place = view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(x, y)))
    qtbot.mouseClick(view.canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)


def test_curves_fill_in_and_a_click_makes_a_design(qtbot, workspace, panel, tmp_path, monkeypatch):
    workspace.add_design(designed("delay"))
    assert not panel.worker.is_busy  # it is hidden
    drawn = set()
    panel.worker.progressed.connect(
        lambda: drawn.add(sum(len(t.curve.x) for _, t in panel.view.traces() if t.curve.style == "dots"))
    )
    with qtbot.waitSignal(panel.worker.finished, timeout=PATIENCE):
        panel.show()
    assert drawn == set(range(panel.sweep.planned + 1))

    point = panel.sweep.curves["5 subfilters"][-1]
    click_at(qtbot, panel.view, point.x - 1, point.y)
    assert len(workspace.entries) == 1
    click_at(qtbot, panel.view, point.x, point.y)
    assert workspace.design.filter == point.design.filter
    assert not workspace.is_stale and not panel.worker.is_busy
    panel.use.click()
    assert len(workspace.entries) == 2  # the same point is not added twice
    panel.points.setCurrentIndex(0)
    panel.use.click()
    assert workspace.design.filter.size == "2 taps × 2 subfilters"

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "points"), ""))
    panel.save.click()
    assert len((tmp_path / "points.csv").read_text("utf-8").splitlines()) == 1 + panel.sweep.planned


def start_long_sweep(qtbot, panel):
    panel.controls.values.setText(" ".join(map(str, range(4, 100))))
    qtbot.keyClick(panel.controls.values, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: panel.points.count() >= 2, timeout=PATIENCE)
    return panel.runs.running


def test_a_sweep_that_was_asked_for_outlasts_every_other_action(qtbot, workspace, panel):
    before = set(multiprocessing.active_children())
    workspace.add_design(designed("delay"))
    first = workspace.current.id
    panel.show()
    run = start_long_sweep(qtbot, panel)
    panel.hide()
    assert panel.worker.is_busy and panel.worker.activity
    panel.show()
    panel.controls.kind.setCurrentIndex(panel.controls.kind.findData("bits"))
    panel.start()
    assert panel.status.text().startswith("Waiting for “Error against size” of “Delay”")
    panel.controls.run.click()  # stops the one that waits
    workspace.add_design(lagrange())
    assert panel.status.text().startswith("Still computing") and panel.runs.running is run
    count = len(run.sweep.points)
    qtbot.waitUntil(lambda: len(run.sweep.points) > count, timeout=PATIENCE)

    workspace.select(first)
    panel.controls.show_request(run.request)
    panel.start()
    assert panel.points.count() > count
    panel.controls.run.click()
    assert panel.status.text().startswith(f"Stopped at {len(panel.sweep.points)} of 384")
    assert panel.use.isEnabled() and panel.controls.run.text() == "Run" and not panel.worker.activity
    panel.shutdown()
    assert set(multiprocessing.active_children()) <= before


def test_curves_leave_and_return_with_their_design(qtbot, workspace, panel):
    workspace.add_design(designed("delay"))
    first = workspace.current.id
    panel.show()
    qtbot.waitUntil(lambda: panel.points.count() >= 2, timeout=PATIENCE)
    panel.hide()
    assert not panel.worker.is_busy  # nobody asked for this sweep, so it pauses
    panel.show()
    count = panel.points.count()
    workspace.add_design(lagrange())
    assert (panel.sweep, panel.points.count(), list(panel.view.traces())) == (None, 0, [])
    workspace.select(first)
    workspace.edit({("name",): "Renamed"})
    assert panel.points.count() >= count and panel.worker.is_busy
    workspace.set_design(first, designed("delay", taps=10))
    assert panel.points.count() == 0


def test_the_comparison_counts_a_core_without_blocking(qtbot, workspace):
    view = ComparisonView(workspace)
    qtbot.addWidget(view)
    workspace.add_design(discrete("delay"))
    view.show()

    def adders():
        model = view.table.model()
        return model.item(model.findItems("Adders in the core")[0].row(), 1).text()

    try:
        assert adders() == "…"
        qtbot.waitUntil(lambda: adders() == str(build_core(discrete("delay")).adders), timeout=PATIENCE)
    finally:
        view.shutdown()


def test_only_the_sweeps_that_apply_are_offered_and_bad_settings_are_explained(qtbot, workspace, panel):
    panel.show()
    workspace.add_design(lagrange())
    assert "no bands" in panel.status.text() and not panel.controls.isEnabled()
    with qtbot.waitSignal(panel.worker.busy_changed):
        workspace.add_design(designed("frm"))
    assert panel.controls.kind.findData("peak") == -1
    panel.controls.values.setText("lots")
    panel.start()
    assert "'lots' is not a number" in panel.status.text()
    panel.controls.values.setText("4.5")
    with qtbot.waitSignal(panel.worker.failed, timeout=PATIENCE):
        panel.start()
    assert panel.status.text().startswith("Shaping taps: holds 4.5")
