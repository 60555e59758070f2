"""A trial as three plots and a line of text, made in the child process. It must not import Qt."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vdfstudio.charts.ranges import frequency_unit
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve, Heatmap, frequency_axis
from vdfstudio.core.design import Design
from vdfstudio.core.kernel import RateChange
from vdfstudio.core.progress import Progress
from vdfstudio.core.units import decibel_text
from vdfstudio.gui.signal.trial import Outputs, Trial, run_trial
from vdfstudio.signals import sources
from vdfstudio.signals.spectra import spectrogram, spectrum
from vdfstudio.workflow.resampling import signal_warnings

SPECTRUM_FRAME = 2048
SPECTROGRAM_FRAMES = 32  # end to end, so that a frame of the usual signal is 256 samples
MIN_FRAME = 16
DEPTH_DB, MAP_DEPTH_DB = 150, 100
HEADROOM = 1.3
SHOWN_NYQUISTS = 4  # of the output, which a high decimation would squeeze against the axis
CLOSE_UP_SAMPLES = 40  # shown after the delay, where single samples matter
FAINTEST_TIMED_DB = -20.0  # a tone that is cut further is in no passband, and has no delay to speak of
TONES = {"output": 0, "input": 1, "bit-true": 2, "difference": 3}


@dataclass(frozen=True)
class Preview:
    waveform: Chart
    spectrum: Chart
    spectrogram: Heatmap
    sample_rate: float | None
    channels: int
    summary: str
    warnings: tuple[str, ...]


def preview_job(trial: Trial, progress: Progress) -> Preview:
    trial = trial.resolved()
    outputs = run_trial(trial, progress)
    excerpt = outputs.excerpt
    # A power of two, so that the axes keep still while δ moves.
    reach = float(np.abs(excerpt.samples).max()) or 1.0
    reach *= 2 ** math.ceil(math.log2(max(np.abs(outputs.floating).max() / (HEADROOM * reach), 1)))
    top_db = 10 * math.ceil(2 * math.log10(reach) + 0.3)
    plots = _waveform(trial, outputs, reach), _spectrum(trial, outputs, top_db), _map(trial, outputs, top_db)
    return Preview(
        *plots, excerpt.sample_rate, excerpt.channels, _summary(trial, outputs), _warnings(trial, outputs)
    )


def _signals(trial: Trial, outputs: Outputs) -> dict[str, tuple[Array, float]]:
    """Each signal, with its rate relative to the input's."""
    signals = {"input": (outputs.excerpt.samples, 1.0), "output": (outputs.floating, trial.ratio or 1.0)}
    return signals if outputs.bit_true is None else signals | {"bit-true": (outputs.bit_true, 1.0)}


def _waveform(trial: Trial, outputs: Outputs, reach: float) -> Chart:
    start, design = outputs.excerpt.start, trial.design
    curves = tuple(
        Curve(start + np.arange(len(samples)) / rate, samples, "line", name, TONES[name])
        for name, (samples, rate) in _signals(trial, outputs).items()
    )
    shown = float(len(outputs.excerpt.samples))
    if trial.source in ("tone", "noise") and not trial.sweeps:
        delay = np.max(design.structure.delay(design.spec, design.delivered, np.array([0.0, 1.0])))
        shown = min(shown, (2 * max(float(delay), 0.0) + CLOSE_UP_SAMPLES) * trial.decimation)
    return Chart(
        "Waveform", Axis("Sample", start, start + shown), Axis("", -HEADROOM * reach, HEADROOM * reach), curves
    )


def _settled(trial: Trial, samples: Array, rate: float = 1.0) -> Array:
    """Without the start; nor the end, where a resampler runs out of input."""
    margin = min(math.ceil(trial.settling * rate), len(samples) // 4)
    return samples[margin : len(samples) - (margin if trial.ratio else 0)]


def _spectrum(trial: Trial, outputs: Outputs, top_db: float) -> Chart:
    signals = _signals(trial, outputs)
    if outputs.bit_true is not None:  # the two outputs would hide each other
        signals["difference"] = (signals.pop("bit-true")[0] - outputs.floating, 1.0)
    curves = []
    for name, (samples, rate) in signals.items():
        # The ends of a chirp are frequencies of their own, which the frames must weigh in full.
        settled = np.pad(samples, SPECTRUM_FRAME) if trial.source == "chirp" else _settled(trial, samples, rate)
        levels = spectrum(settled, max(min(SPECTRUM_FRAME, len(settled) // 2 * 2), MIN_FRAME))
        label = "rounding" if name == "difference" else name
        curves.append(Curve(np.linspace(0, rate, len(levels)), levels, "line", label, TONES[name]))
    highest = max(trial.ratio or 1.0, 1.0)
    if trial.source == "tone" and trial.frequency < SHOWN_NYQUISTS / trial.decimation < 1:
        highest = SHOWN_NYQUISTS / trial.decimation
    across = frequency_axis(0.0, highest)
    return Chart("Spectrum", across, Axis("dBFS", top_db - DEPTH_DB, top_db), tuple(curves))


def _map(trial: Trial, outputs: Outputs, top_db: float) -> Heatmap:
    excerpt, samples = outputs.excerpt, outputs.floating if outputs.bit_true is None else outputs.bit_true
    frame = max(len(samples) // SPECTROGRAM_FRAMES // 2 * 2, MIN_FRAME)
    nyquist, unit = frequency_unit(excerpt.sample_rate)
    return Heatmap(
        "Output spectrogram",
        Axis("Sample", excerpt.start, excerpt.start + len(excerpt.samples)),
        Axis(unit, 0.0, nyquist * (trial.ratio or 1.0)),
        spectrogram(np.pad(samples, frame // 2), frame).T,
        Axis("dBFS", top_db - MAP_DEPTH_DB, top_db),
    )


def _summary(trial: Trial, outputs: Outputs) -> str:
    excerpt, count = outputs.excerpt, len(outputs.excerpt.samples)
    words = [
        f"The loudest {count} of {excerpt.frames} samples." if count < excerpt.frames else f"{count} samples."
    ]
    if trial.sweeps:
        words.append(_sweep_text(trial.design))
    elif trial.source == "tone":
        words = [_tone_text(trial, outputs)]
    if outputs.bit_true is not None:
        noise = np.mean(np.square(_settled(trial, outputs.bit_true - outputs.floating)))
        words.append(f"Bit-true rounding {decibel_text(math.sqrt(2 * noise))}FS." if noise else "")
    return " ".join(filter(None, [*words, outputs.problem]))


def _warnings(trial: Trial, outputs: Outputs) -> tuple[str, ...]:
    excerpt, peak = outputs.excerpt, np.abs(outputs.floating).max()
    warnings = [*excerpt.warnings, *signal_warnings(trial.design, excerpt.sample_rate, trial.ratio)]
    if outputs.bit_true is not None and np.abs(excerpt.samples).max() > 1:
        warnings.append("The core clips the input to ±1.")
    if excerpt.is_integer and peak > 1:
        warnings.append(f"The output peaks {decibel_text(peak, 2)} over full scale, so a WAV file would clip.")
    return tuple(warnings)


def _sweep_text(design: Design) -> str:
    """In the slider's unit."""
    if (control := design.structure.control(design.spec, design.delivered)) is None:
        return ""
    name = f"the {control.name.lower()}" if control.unit else control.name
    return f"Across them {name} runs from {control.first:g} to {control.last:g} {control.unit}".rstrip() + "."


def _tone_text(trial: Trial, outputs: Outputs) -> str:
    """Fits the tone to the output. Its phase gives the delay only up to whole periods: the aim settles that."""
    omega, rate = math.pi * trial.frequency, trial.ratio or 1.0
    aim = 0.0 if trial.ratio else trial.design.delay(trial.tune)
    times = _settled(trial, np.arange(len(outputs.floating)) / rate, rate) - aim
    output = _settled(trial, outputs.floating, rate)
    basis = np.abs(outputs.excerpt.samples).max() * np.column_stack(
        [np.cos(omega * times), np.sin(omega * times)]
    )
    weights = np.linalg.lstsq(basis, output)[0]
    gain = math.hypot(*weights)
    if isinstance(trial.design.spec, RateChange):
        kept = basis @ weights if trial.frequency < rate else 0.0
        spurs = decibel_text(math.sqrt(2 * np.mean(np.square(output - kept))) / sources.AMPLITUDE)
        if trial.frequency >= rate:
            return f"Measured: the tone is above the new Nyquist frequency, and leaves {spurs} of aliases."
        return f"Measured: gain {decibel_text(gain, 3)}, and {spurs} of images and aliases."
    if trial.ratio:
        error = np.sqrt(np.mean(np.square(output - basis[:, 0])) / np.mean(np.square(basis[:, 0])))
        return f"Measured: gain {decibel_text(gain, 3)}, error {decibel_text(error)} against an exact tone."
    if gain < 10 ** (FAINTEST_TIMED_DB / 20):
        return f"Measured: gain {decibel_text(gain)}."
    delay = aim + math.atan2(weights[1], weights[0]) / omega
    return f"Measured: gain {decibel_text(gain, 3)}, delay {delay:.4f} samples."
