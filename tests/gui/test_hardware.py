"""The Hardware step and the Circuit tab, driven as a user would."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from tests.gui.driving import PATIENCE_MS, field, ink_pixels, type_into
from tests.hardware import designs
from tests.hardware.tools import require
from tests.specs import linear_interpolator
from vdfstudio.gui.hardware.drawing import block_diagram
from vdfstudio.gui.hardware.folded_drawing import folded_diagram
from vdfstudio.gui.hardware.panel import CircuitView, HardwarePanel
from vdfstudio.gui.theme import colours
from vdfstudio.workflow.hardware import build_core, hardware_files

LOW_BAND = [{"low": 0, "high": 0.05}]


@pytest.fixture
def panel(qtbot, workspace):
    panel = HardwarePanel(workspace)
    qtbot.addWidget(panel)
    field(panel, "core_details").setChecked(True)
    yield panel
    panel.shutdown()


@pytest.fixture
def view(qtbot, workspace):
    view = CircuitView(workspace)
    view.resize(700, 420)
    qtbot.addWidget(view)
    yield view
    view.shutdown()


def wait_for(qtbot, worker):
    qtbot.waitUntil(lambda: not worker.is_busy, timeout=PATIENCE_MS)


def facts(panel):
    return {fact.label: fact.value for fact in panel.facts.shown}


def test_counts_follow_the_form_and_the_design(qtbot, workspace, panel):
    workspace.add_design(designs.lagrange())
    assert not panel.reporter.worker.is_busy, "nothing is built while the panel is hidden"
    panel.show()
    wait_for(qtbot, panel.reporter.worker)
    before = facts(panel)
    assert (before["Multipliers"], before["Output format"]) == ("3", "18 bits, 16 fractional")

    type_into(qtbot, panel, "hardware.output_bits", "10")
    wait_for(qtbot, panel.reporter.worker)
    snr_before, snr_after = (float(shown["SNR"].split()[0]) for shown in (before, facts(panel)))
    assert snr_before - snr_after == pytest.approx(8 * 6.02, abs=2)
    with qtbot.waitSignal(workspace.export_requested):
        panel.export.click()

    assert not panel.caution.isVisible()
    workspace.add_design(linear_interpolator(discrete={"bits": 4}, hardware={"tune_bits": 3}, band=LOW_BAND))
    wait_for(qtbot, panel.reporter.worker)
    assert "Raise tune_bits" in panel.caution.text()

    workspace.edit({("order",): 6})
    assert (facts(panel), panel.export.isEnabled(), panel.verification.button.isEnabled()) == ({}, False, False)

    workspace.add_design(designs.farrow([[1], [1]], spec={"variable": "raw", "tuning": [1000, 1000.1]}))
    wait_for(qtbot, panel.reporter.worker)
    assert "add bits" in panel.message.text()

    workspace.add_design(designs.frm())
    wait_for(qtbot, panel.reporter.worker)
    assert facts(panel)["Multipliers"] == "0"
    assert not field(panel, "hardware.tune_bits").isVisible()


def test_a_full_precision_design_gets_an_offer_to_quantize(qtbot, workspace, panel, view):
    workspace.add_design(replace(designs.lagrange(), discrete=None))
    for widget in (panel, view):
        widget.show()
        assert widget.quantize.isVisible()
        with qtbot.waitSignal(workspace.quantize_requested):
            qtbot.keyClick(widget.quantize, Qt.Key.Key_Space)
    assert not panel.export.isEnabled()


def test_the_clock_and_the_channels_give_the_clocks_and_both_costs(qtbot, workspace, panel):
    workspace.add_design(
        designs.farrow([[0.25, 0.5, 0.375], [0.125, -0.75, 0.3125]], spec={"sample_rate": 48000})
    )
    panel.show()
    type_into(qtbot, panel, "hardware.clock_rate", "49.152M")
    type_into(qtbot, panel, "hardware.channels", "4")
    panel.complex.click()
    hardware = workspace.current.spec.hardware
    assert (hardware.channels, hardware.clocks_per_sample) == (8, 128)
    wait_for(qtbot, panel.reporter.worker)
    assert panel.costs.folded.isChecked() and "Recommended with 128 clocks" in panel.costs.advice.text()
    assert all(column[0].text().replace(",", "").isdigit() for column in panel.costs.cells)
    panel.costs.parallel.click()
    assert not workspace.current.spec.hardware.is_folded and panel.costs.folded.isEnabled()
    type_into(qtbot, panel, "hardware.clock_rate", "100k")
    assert "the least that would do is 384 kHz" in workspace.error.problem


def test_synthesize_gives_real_counts_and_can_be_stopped(qtbot, workspace, panel):
    require("yosys")
    workspace.add_design(designs.lagrange(2))
    panel.show()
    wait_for(qtbot, panel.reporter.worker)
    panel.synthesis.button.click()
    panel.synthesis.button.click()
    assert not panel.synthesis.worker.is_busy and not panel.synthesis.result.isVisible()
    panel.synthesis.button.click()
    wait_for(qtbot, panel.synthesis.worker)
    assert "Lattice ECP5, by yosys" in panel.synthesis.result.text()


@pytest.mark.parametrize("design", [designs.lagrange, designs.allpass, designs.frm])
@pytest.mark.parametrize("clocks", [2, 500])
def test_a_folded_diagram_shows_its_schedule_and_stays_inside(design, clocks):
    core = build_core(design(clocks_per_sample=clocks))
    drawing = folded_diagram(core, core.schedule)
    assert "Multiplier 1" in [caption.text for caption in drawing.captions]
    assert all(
        box.left + box.width <= drawing.width and box.top + box.height <= drawing.height
        for box in drawing.boxes
    )


def verified(qtbot, workspace, panel):
    workspace.add_design(designs.lagrange(2))
    panel.show()
    wait_for(qtbot, panel.reporter.worker)
    panel.verification.button.click()
    assert panel.verification.button.text() == "Stop"
    wait_for(qtbot, panel.verification.worker)
    return panel.verification.result.text()


def test_a_verdict_lasts_until_the_core_changes(qtbot, workspace, panel):
    require("iverilog", "ghdl")
    assert "bit for bit in Icarus Verilog and GHDL" in verified(qtbot, workspace, panel)
    workspace.edit({("hardware", "pipeline"): "full"})
    assert not panel.verification.result.isVisible()


def test_verify_says_how_to_install_a_simulator(qtbot, workspace, panel, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install iverilog" in verified(qtbot, workspace, panel)


def test_the_tab_paints_the_diagram_and_previews_the_export(qtbot, workspace, view):
    workspace.add_design(designs.lagrange())
    view.show()
    wait_for(qtbot, view.reporter.worker)
    assert ink_pixels(view.diagram, colours().of_series(1)).sum() > 100, "the operators are painted"
    for _ in range(2):
        qtbot.keyClick(view.view, Qt.Key.Key_Down)
    wait_for(qtbot, view.reporter.worker)
    assert view.code.toPlainText() == hardware_files(workspace.design, "vhdl")["core.vhd"]
    qtbot.keyClick(view.file, Qt.Key.Key_Down)
    assert "entity core_tb is" in view.code.toPlainText()


@pytest.mark.parametrize("corner", [name for name in designs.CORNERS if "wide" not in name])
def test_blocks_lie_inside_the_drawing_and_apart(corner):
    drawing = block_diagram(build_core(designs.CORNERS[corner]()))
    spans = [(box.left, box.left + box.width, box.top, box.top + box.height) for box in drawing.boxes]
    for number, (left, right, top, bottom) in enumerate(spans):
        assert 0 <= left < right <= drawing.width
        assert 0 <= top < bottom <= drawing.height
        assert all(right < a or b < left or bottom < c or d < top for a, b, c, d in spans[:number])
