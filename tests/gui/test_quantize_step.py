"""The Quantize step's suggestion, and its chart of the cost."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from tests.gui.driving import settle
from vdfstudio.gui.panels.quantize_step import QuantizeStep
from vdfstudio.workflow.hardware import build_core


def test_the_suggestion_follows_the_core_and_the_chart_counts_its_adders(qtbot, window, monkeypatch):
    steps = next(tabs for tabs in window.findChildren(QTabWidget) if tabs.tabText(0) == "Specify")
    steps.setCurrentIndex(1)
    step, workspace, charts = window.findChild(QuantizeStep), window.workspace, []
    show_chart = step.chart.show_chart
    monkeypatch.setattr(step.chart, "show_chart", lambda chart: (charts.append(chart), show_chart(chart)))
    workspace.edit({("taps",): 11, ("subfilters",): 3, ("criterion",): "minimax", ("delay",): None})
    workspace.edit({("peak_limit_db",): -10, ("hardware", "constants"): "multiply"})
    settle(qtbot, window)
    step.enabled.click()
    assert workspace.current.spec.discrete.minimize == "bits"
    workspace.edit({("hardware",): None})
    qtbot.mouseClick(step.suggest, Qt.MouseButton.LeftButton)
    assert "fewest adders" in step.aim.text()
    workspace.edit({("discrete", "effort"): "quick"})
    step.button.click()
    settle(qtbot, window)
    design = workspace.current.design
    assert design.meets_spec
    assert charts[-1].title == f"Fewest adders so far: {build_core(design).adders}"
