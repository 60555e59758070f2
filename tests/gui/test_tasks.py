"""The task form, the band table behind it, and the slider's unit."""

import pytest
from PySide6.QtCore import Qt

import vdfstudio
from tests.gui.driving import field, type_into
from tests.specs import linear_interpolator
from vdfstudio.files.published import published_lines
from vdfstudio.gui.editors.fields import TextField
from vdfstudio.gui.editors.spec_form import SpecForm
from vdfstudio.gui.panels.tuning_bar import TuningBar


@pytest.fixture
def form(qtbot, workspace):
    workspace.add_spec(vdfstudio.load_example("low-pass"))
    form = SpecForm(workspace)
    qtbot.addWidget(form)
    form.resize(340, 700)
    form.show()
    return form


def visible_keys(form):
    return {editor.objectName() for editor in form.findChildren(TextField) if editor.isVisible()}


def choose(combo, text):
    combo.setCurrentText(text)
    combo.activated.emit(combo.currentIndex())


def test_a_task_opens_on_its_own_numbers_with_the_bands_a_click_away(form):
    task = {f"task.{name}" for name in ("cutoff", "transition", "ripple_db", "attenuation_db")}
    assert visible_keys(form) == {"name", "sample_rate", "segments", *task}
    field(form, "show_bands").click()
    assert {"band[1].ripple_db", "band[2].attenuation_db", "taps", *task} <= visible_keys(form)
    assert not {"band[1].weight", "band[2].ripple_db"} & visible_keys(form)


def test_the_task_and_the_band_table_follow_each_other(qtbot, workspace, form):
    type_into(qtbot, form, "task.cutoff", "3k to 5k")
    assert field(form, "band[2].low").text() == "5k to 7k"
    type_into(qtbot, form, "band[2].low", "4k to 6k")
    assert field(form, "task.transition").text() == "1k"
    type_into(qtbot, form, "band[2].high", "20k")
    assert workspace.current.spec.task is None
    assert "band[2].high" in visible_keys(form)


def test_a_new_rate_keeps_a_task_in_hertz(qtbot, workspace, form):
    type_into(qtbot, form, "sample_rate", "96k")
    assert (workspace.current.spec.task.cutoff, workspace.current.spec.band[1].high) == ((2000, 8000), 48000)
    type_into(qtbot, form, "sample_rate", "")
    assert workspace.current.spec.tuning == pytest.approx((1 / 24, 1 / 6))


def test_tolerances_become_weights_and_back(qtbot, workspace, form):
    """0.1 dB peak to peak is a deviation of 0.005756, so against 60 dB the passband weighs 0.1737."""
    field(form, "show_bands").click()
    choose(field(form, "band_limits"), "By weights")
    spec = workspace.current.spec
    assert ([band.weight for band in spec.band], spec.peak_limit_db) == ([0.1737, 1], -60)
    weight = field(form, "band[1].weight")
    qtbot.waitUntil(lambda: weight.width() > weight.fontMetrics().horizontalAdvance("0.1737") + 12)
    choose(field(form, "band_limits"), "By tolerances")
    passband, stopband = workspace.current.spec.band
    assert (passband.ripple_db, stopband.attenuation_db) == (pytest.approx(0.1, abs=1e-4), 60)


def test_a_band_that_starts_to_stop_trades_its_ripple_for_an_attenuation(qtbot, workspace, form):
    type_into(qtbot, form, "band[2].gain", "0.5")
    band = workspace.current.spec.band[1]
    assert (band.ripple_db, band.attenuation_db) == (0.1, None)


def test_the_slider_reads_and_takes_the_cutoff(qtbot, workspace):
    workspace.add_design(vdfstudio.design(vdfstudio.load_example("tunable-low-pass")))  # from 4.8 to 9.6 kHz
    qtbot.addWidget(bar := TuningBar(workspace))
    said = []
    workspace.notified.connect(said.append)
    for text in ("6 kHz", "12k"):
        bar.value.selectAll()
        qtbot.keyClicks(bar.value, text)
        qtbot.keyClick(bar.value, Qt.Key.Key_Return)
    assert (workspace.tune, bar.value.text()) == (0.25, "6k")
    assert said == ["Cutoff takes 4.8k to 9.6k Hz, not '12k'."]


def test_switching_discrete_coefficients_off_and_on_keeps_the_rules_and_the_result(workspace):
    workspace.add_design(design := linear_interpolator(discrete={"bits": 7}))
    workspace.set_discrete(False, {})
    assert workspace.design.discrete is None
    workspace.set_discrete(True, {"bits": 14})
    assert (workspace.current.spec.discrete.bits, workspace.design.discrete) == (7, design.discrete)
    assert not workspace.is_stale


def test_copies_are_numbered_once(workspace):
    workspace.add_spec(vdfstudio.load_example("allpass-order-35"))
    workspace.duplicate_current()
    workspace.duplicate_current()
    assert [entry.name[12:] for entry in workspace.entries] == ["order 35", "order 35 2", "order 35 3"]


def test_a_papers_example_shows_the_published_figure_and_marks_its_method(qtbot, workspace):
    """Dam et al. (2007, SPT), table II."""
    spec = vdfstudio.load_example("spt-delay")
    workspace.add_spec(spec)
    qtbot.addWidget(form := SpecForm(workspace, "discrete"))
    assert field(form, "discrete.method").findText("Branch and bound (the paper's)") >= 0
    rounded = vdfstudio.design(spec.replace(discrete={**spec.discrete.to_table(), "method": "round"}))
    assert "−45.85 dB published; here −" in published_lines(rounded)[0]
    assert published_lines(vdfstudio.design(spec.replace(taps=10, discrete=None))) == ()
