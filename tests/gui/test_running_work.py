"""No action ends a long run, or loses its best result, without the user's word."""

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from tests.gui import jobs
from tests.gui.driving import LONG_SEARCH, PATIENCE_MS, run_long_search, settle
from tests.specs import delay_spec, linear_interpolator
from vdfstudio.files.project import load_project, save_project
from vdfstudio.gui.entry import Need

Button = QMessageBox.StandardButton


@pytest.fixture
def answer(monkeypatch):
    """Sets the answer to every question, and returns the list of those that are asked."""

    def answer(button):
        asked = []
        monkeypatch.setattr(QMessageBox, "exec", lambda box: asked.append(box.text()) or button)
        return asked

    return answer


def test_a_search_outlives_other_work_and_its_result_reaches_its_own_design(qtbot, window):
    workspace, designer = window.workspace, window.designer
    run_long_search(qtbot, window)
    searched, (search,) = workspace.current, designer.runs
    for name in ("design", "quantize"):  # asking again does not begin again
        window.commands[name].trigger()
    workspace.add_spec(delay_spec())  # what New and opening a spec do
    window.commands["design"].trigger()
    qtbot.waitUntil(lambda: workspace.design is not None, timeout=PATIENCE_MS)
    workspace.edit({("taps",): 10})
    qtbot.waitUntil(lambda: not workspace.is_stale, timeout=PATIENCE_MS)
    assert designer.runs == [search] and search.worker.is_busy
    assert window.design_list.item(0).text().endswith("(running…)")
    assert window.statusBar().activity.text().startswith(searched.name)
    for _ in range(2):  # a second Stop must not drop the result while it is measured
        window.commands["stop"].trigger()
    settle(qtbot, window)
    assert workspace.entry(searched.id).design.metrics["terms"] <= LONG_SEARCH["total_terms"]
    workspace.undo()  # takes back the result alone
    assert workspace.design.filter.taps == 10


@pytest.mark.parametrize("change", ["edit", "undo"])
def test_a_search_whose_spec_changes_becomes_a_design_of_its_own(qtbot, window, change):
    workspace = window.workspace
    run_long_search(qtbot, window)
    edited = workspace.current.id
    workspace.edit({("taps",): 29, ("discrete",): None}) if change == "edit" else workspace.undo()
    qtbot.waitUntil(lambda: not workspace.is_stale, timeout=PATIENCE_MS)
    window.commands["stop"].trigger()
    settle(qtbot, window)
    kept = workspace.entries[1]
    assert workspace.current.id == edited and workspace.design.discrete is None
    assert kept.name.endswith("(earlier spec)") and not kept.is_stale
    assert (kept.design.filter.taps, kept.design.rules.bits) == (27, LONG_SEARCH["bits"])


def test_whatever_would_end_a_search_asks_first_and_can_save_its_best(
    qtbot, window, answer, tmp_path, monkeypatch
):
    save_project(other := tmp_path / "other.vdf", [linear_interpolator()])
    run_long_search(qtbot, window)
    window.workspace.mark_saved()
    asked = answer(Button.Cancel)
    for name in ("remove", "close", "quit"):
        window.commands[name].trigger()
    window.files.open(other)
    assert len(asked) == 4 and all("still running" in question for question in asked)
    assert window.isVisible() and window.designer.running is Need.QUANTIZATION
    answer(Button.Save)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "kept.vdf"), ""))
    window.files.open(other)
    assert load_project(tmp_path / "kept.vdf").designs[0].metrics["terms"] <= LONG_SEARCH["total_terms"]
    assert [entry.design.filter.taps for entry in window.workspace.entries] == [2]


def test_removing_with_consent_drops_the_search(qtbot, window, answer):
    run_long_search(qtbot, window)
    answer(Button.Yes)
    window.commands["remove"].trigger()
    assert not window.workspace.entries and not window.designer.is_busy


def test_a_report_being_written_is_neither_replaced_nor_cut_off_unasked(window, answer):
    window.reporter.submit(jobs.spin)
    assert not window.commands["report"].isEnabled()
    asked = answer(Button.No)
    assert not window.close()
    assert "Writing the report" in asked[0]
