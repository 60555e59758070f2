import re

import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QFileDialog, QMessageBox
from scipy.signal import lfilter

from tests.signals.designs import designed, discrete
from tests.signals.kernels import converter
from vdfstudio.core.progress import SILENT
from vdfstudio.gui.signal.controls import OPEN, RESAMPLE
from vdfstudio.gui.signal.panel import SignalPanel
from vdfstudio.gui.signal.preview import preview_job
from vdfstudio.gui.signal.trial import Trial, save_job
from vdfstudio.workflow import ready_resampler

PATIENCE = 120_000


@pytest.fixture
def panel(qtbot, workspace):
    panel = SignalPanel(workspace)
    qtbot.addWidget(panel)
    panel.resize(700, 420)
    yield panel
    panel.shutdown()


def settle(qtbot, panel):
    qtbot.waitUntil(lambda: not panel.worker.is_busy and not panel.saver.is_busy, timeout=PATIENCE)


def curves(chart):
    return {curve.label: curve.y for curve in chart.fixed}


def measured_delay(text):
    return float(re.search(r"delay ([\d.]+) samples", text)[1])


def test_the_plots_follow_the_slider_while_they_are_visible(qtbot, workspace, panel):
    workspace.add_design(discrete("delay"))
    assert not panel.worker.is_busy
    panel.show()
    for position in (0.1, 0.2, 1.0):  # faster than they can be computed
        workspace.set_position(position)
    settle(qtbot, panel)
    assert measured_delay(panel.status.text()) == pytest.approx(4.0, abs=0.01)
    shown, axes = curves(panel.waveform.panel), panel.waveform.panel.y
    np.testing.assert_allclose(
        shown["output"], lfilter(*workspace.design.transfer(0.5), shown["input"]), atol=1e-12
    )
    assert 0 < np.abs(shown["bit-true"] - shown["output"]).max() < 1e-3
    panel.hide()
    workspace.set_position(0.0)
    assert not panel.worker.is_busy
    panel.show()
    settle(qtbot, panel)
    assert measured_delay(panel.status.text()) == pytest.approx(3.0, abs=0.01)
    assert panel.waveform.panel.y == axes

    panel.controls.frequency.setText("1.5")
    panel.controls.frequency.editingFinished.emit()
    assert "below Nyquist (1)" in panel.status.text() and not panel.save.isEnabled()
    panel.controls.frequency.clear()
    workspace.add_design(designed("allpass"))
    panel.controls.mode.setCurrentText(RESAMPLE)
    settle(qtbot, panel)
    assert "cannot resample" in panel.status.text() and panel.waveform.panel is None


def test_a_file_is_shown_where_it_is_loudest_and_saved_whole(qtbot, workspace, panel, tmp_path, monkeypatch):
    samples = np.r_[np.zeros((20_000, 2)), np.random.default_rng(0).uniform(-0.4, 0.4, (4000, 2))]
    soundfile.write(tmp_path / "<b>in.wav", samples, 8000, "DOUBLE")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "<b>in.wav"), ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), "WAV sound (*.wav)"))
    workspace.add_design(designed("allpass"))
    panel.show()
    panel.controls.source.activated.emit(panel.controls.source.findText(OPEN))
    settle(qtbot, panel)
    panel.controls.channel.setValue(2)
    settle(qtbot, panel)
    np.testing.assert_array_equal(curves(panel.waveform.panel)["input"], samples[16_384:, 1])

    panel.save.click()
    settle(qtbot, panel)
    expected = lfilter(*workspace.design.transfer(workspace.tune), samples, axis=0)
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], expected, atol=1e-12)
    panel.save_output(tmp_path / "none" / "out.wav")
    settle(qtbot, panel)
    assert "create its folder" in panel.findChild(QMessageBox).text()

    workspace.edit({("order",): 7})
    assert not panel.save.isEnabled()  # the design no longer matches its spec
    panel.controls.set_file(tmp_path / "gone.wav")
    settle(qtbot, panel)
    assert "gone.wav: does not exist" in panel.status.text()
    soundfile.write(tmp_path / "gone.wav", samples[:99], 8000)
    panel.controls.set_file(tmp_path / "gone.wav")
    settle(qtbot, panel)
    assert panel.status.text() == "99 samples."


@pytest.mark.parametrize(("name", "delay"), [("delay", 3.75), ("allpass", 5.25), ("frm", 43)])
def test_the_measured_delay_is_the_stated_one(name, delay):
    summary = preview_job(Trial(designed(name), "tone", 0.2, tune=0.25), SILENT).summary
    assert measured_delay(summary) == pytest.approx(delay, abs=0.01)


def test_the_spectrum_of_noise_shows_the_filters_magnitude():
    design = designed("low-pass")
    levels = curves(preview_job(Trial(design, "noise", tune=3), SILENT).spectrum)
    expected = 20 * np.log10(np.abs(design.response(np.linspace(0, 1, len(levels["input"])), 3)))
    np.testing.assert_allclose(
        (levels["output"] - levels["input"])[expected > -30], expected[expected > -30], atol=0.5
    )


def test_a_resampled_tone_keeps_its_frequency_and_is_as_clean_as_the_design():
    preview = preview_job(Trial(designed("audio"), "tone", 0.5, ratio=2.0), SILENT)
    output = preview.spectrum.fixed[1]
    assert (output.x[output.y.argmax()], output.x[-1]) == (0.5, 2.0)
    assert (
        -float(re.search(r"error −([\d.]+) dB", preview.summary)[1])
        < designed("audio").metrics["peak_error_db"]
    )


@pytest.mark.parametrize("options", [{"sweeps": True, "bit_true": True}, {"ratio": 0.3}, {"tune": -0.2}])
def test_what_is_saved_is_what_is_shown(tmp_path, options):
    trial = Trial(discrete("delay"), "chirp", **options)
    save_job(trial, tmp_path / "out.npy", SILENT)
    shown = preview_job(trial, SILENT).waveform.fixed[-1].y
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), shown, atol=1e-12)


@pytest.mark.parametrize("samples", [[0.0], [1e9, -1e9, 3.0], [0.0] * 100])
@pytest.mark.parametrize("options", [{"tune": 0.1, "bit_true": True}, {"ratio": 1 / 1024}, {"ratio": 1024.0}])
def test_tiny_silent_and_huge_signals_have_finite_plots(tmp_path, samples, options):
    np.save(tmp_path / "in.npy", samples)
    preview = preview_job(Trial(discrete("delay"), tmp_path / "in.npy", **options), SILENT)
    assert all(np.isfinite(curve.y).all() for curve in (*preview.waveform.fixed, *preview.spectrum.fixed))
    assert preview.waveform.y.high >= np.abs(samples).max()


def test_a_typed_rate_offers_a_resampler_that_converts_the_file(qtbot, workspace, panel, tmp_path, monkeypatch):
    monkeypatch.setattr(ready_resampler, "AUDIO_BAND", 10_000.0)  # a short filter
    times = np.arange(9600) / 96000
    tones = 0.4 * np.sin(2 * np.pi * np.outer(times, [1000, 30_000])).sum(axis=1)
    soundfile.write(tmp_path / "in.wav", tones, 96000, "DOUBLE")
    workspace.add_design(designed("audio"))
    panel.show()
    panel.controls.set_file(tmp_path / "in.wav")
    settle(qtbot, panel)
    assert "is for 44100 Hz and the signal is at 96000 Hz" in panel.outcome.text()  # before any save
    assert not panel.offer.isVisible()
    qtbot.keyClicks(panel.controls.rate, "44.1k")
    assert panel.offer.text.text().startswith("96 kHz to 44.1 kHz") and panel.offer.button.isVisible()
    assert not panel.save.isEnabled()  # the delay would not convert
    panel.offer.button.click()
    qtbot.waitUntil(lambda: len(workspace.entries) == 2, timeout=PATIENCE)
    settle(qtbot, panel)
    assert not panel.offer.isVisible() and not panel.outcome.isVisible()
    panel.save_output(tmp_path / "out.wav")
    settle(qtbot, panel)
    output, rate = soundfile.read(tmp_path / "out.wav")
    assert (rate, len(output)) == (44100, 4410)
    expected = 0.4 * np.sin(2 * np.pi * 1000 * np.arange(4410) / 44100)
    np.testing.assert_allclose(output[100:-100], expected[100:-100], atol=3e-4)  # the ripple; no alias


def test_a_warning_goes_with_its_cause_and_a_field_says_what_it_takes(qtbot, workspace, panel, tmp_path):
    soundfile.write(tmp_path / "in.wav", np.zeros(500), 8000)
    workspace.add_design(designed("audio"))
    panel.show()
    panel.controls.set_file(tmp_path / "in.wav")
    settle(qtbot, panel)
    panel.save_output(tmp_path / "out.wav")
    settle(qtbot, panel)
    assert panel.outcome.text().count("The design is for") == 1
    workspace.add_design(designed("delay"))
    settle(qtbot, panel)
    assert not panel.outcome.isVisible()
    panel.controls.ratio.setText("44.1k")
    panel.controls.mode.setCurrentText(RESAMPLE)
    assert panel.status.text().startswith("Resample by takes the output rate over the input rate")
    panel.controls.rate.setText("fast")
    panel.controls.rate.editingFinished.emit()
    assert panel.status.text().startswith("Convert to takes a rate above 0 in Hz")


def test_a_resamplers_tone_is_measured_against_its_limits():
    design = converter(input_rate=96000, output_rate=44100)
    passed, stopped = (
        preview_job(Trial(design, "tone", hertz / 48000, output_rate=44100), SILENT).summary
        for hertz in (5000, 35_000)
    )
    for summary in (passed, stopped):
        assert float(re.search(r"−([\d.]+) dB of", summary)[1]) > design.metrics["stopband_attenuation_db"] - 2
    assert "Measured: gain" in passed and "above the new Nyquist frequency" in stopped


def test_a_sweep_is_told_in_the_sliders_unit():
    summary = preview_job(Trial(designed("delay"), "noise", sweeps=True), SILENT).summary
    assert "the delay runs from 3 to 4 samples" in summary
