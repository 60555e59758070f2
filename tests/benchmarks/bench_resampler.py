"""A resampler design against the soxr and samplerate packages: leak and throughput, in one run."""

from functools import partial

import numpy as np

import vdfstudio
from tests.benchmarks.bench_signals import memory
from tests.benchmarks.harness import cpu_seconds
from tests.signals.tones import measured_tone
from vdfstudio.core.units import decibels

TITLE = "Resampler against soxr and libsamplerate"

SPEC = {"structure": "resampler", "passband_edge": 20_000, "ripple_db": 0.02, "attenuation_db": 135}
CONVERSIONS = ((44_100, 48_000), (96_000, 44_100))
SAMPLES, REPEATS = 500_000, 5
TONES = 60
TONE_SECONDS = 0.25
DRIFT = 1 + 37e-6  # an ordinary crystal's error, which leaves no simple fraction
DECIMATIONS = (2, 20, 200, 2000)
MIN_TIMES_SAMPLERATE, AIMED_SHARE_OF_SOXR = 3, 0.25


def converted(design, ratio, samples):
    resampler = vdfstudio.Resampler(design, ratio)
    return np.concatenate([resampler.process(samples), resampler.flush()])


def converters(design, source, target):
    """Each takes and gives the samples that suit it best: libsamplerate has single precision only."""
    import samplerate
    import soxr

    return {
        "VDF Studio": (partial(converted, design, target / source), np.float64),
        f"soxr {soxr.__version__}, HQ": (lambda x: soxr.resample(x, source, target, "HQ"), np.float32),
        f"samplerate {samplerate.__version__}, best": (
            lambda x: samplerate.resample(x, target / source, "sinc_best"),
            np.float32,
        ),
    }


def quality(convert, kind, source, target):
    """The ripple to the passband's edge, and the largest spur of any tone, both in dB."""
    hertz = 20 * np.unique(np.linspace(5, source / 40 - 2, TONES).astype(int))
    times, gains, spurs = np.arange(round(TONE_SECONDS * source)) / source, [], []
    for tone in hertz:
        output = convert(np.cos(2 * np.pi * tone * times).astype(kind))[target // 10 :][: target // 20]
        gain, spur = measured_tone(output, tone / target)
        gains += [gain] * bool(tone <= SPEC["passband_edge"])
        spurs.append(spur)
    return decibels(max(gains) / min(gains)), decibels(max(spurs))


def speed(convert, kind=np.float64, count=SAMPLES):
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, count).astype(kind)
    return count / cpu_seconds(lambda: convert(samples), REPEATS)[0] / 1e6


def run(page):
    source, target = CONVERSIONS[0]
    design = vdfstudio.design(SPEC | {"input_rate": source, "output_rate": target})
    attenuation = design.metrics["stopband_attenuation_db"]
    page.text(
        f"One design serves both conversions: 0.02 dB to 20 kHz and 135 dB from 22.05 kHz. It has "
        f"{design.filter.size}, and reports {attenuation:.1f} dB. Ripple and spur are measured by FFT on "
        f"{TONES} tones up to the input's Nyquist frequency. Speed is in millions of input samples for each "
        "second of CPU time, on one channel in one block. The target is three times the speed of `samplerate`, "
        "and the aim a quarter of `soxr`'s."
    )
    for source, target in CONVERSIONS:
        page.heading(f"From {source / 1000:g} to {target / 1000:g} kHz")
        rows, speeds, spurs = [], [], []
        for name, (convert, kind) in converters(design, source, target).items():
            ripple, spur = quality(convert, kind, source, target)
            speeds.append(speed(convert, kind, SAMPLES // (10 if "samplerate" in name else 1)))
            spurs.append(spur)
            rows.append((name, f"{ripple:.4f} dB", f"{spur:.1f} dB", f"{speeds[-1]:.1f}"))
        drifting = speed(partial(converted, design, DRIFT * target / source))
        rows.append(("VDF Studio, at a ratio 37 ppm off", "", "", f"{drifting:.1f}"))
        page.table(["Converter", "Ripple", "Largest spur", "Speed"], rows)
        ours, soxr, samplerate = speeds
        targets = (
            ("Largest spur within the reported figure", f"{spurs[0]:.1f} dB", spurs[0] <= -attenuation),
            (
                "Speed over samplerate's",
                f"{ours / samplerate:.0f} ×",
                ours >= MIN_TIMES_SAMPLERATE * samplerate,
            ),
            (
                "The same, 37 ppm off",
                f"{drifting / samplerate:.1f} ×",
                drifting >= MIN_TIMES_SAMPLERATE * samplerate,
            ),
            ("Speed over soxr's", f"{ours / soxr:.2f} ×", ours >= AIMED_SHARE_OF_SOXR * soxr),
        )
        rows = [(name, value, page.target(f"{name}, {source} Hz", held)) for name, value, held in targets]
        page.table(["Measure", "Value", "Target"], rows)

    page.heading("Cost against the decimation")
    page.text(
        "The same design in the transposed form. An input sample must not cost more as the decimation grows."
    )
    speeds = [speed(partial(converted, design, DRIFT / factor)) for factor in DECIMATIONS]
    rows = [
        (factor, f"{each:.1f}", page.target(f"decimation by {factor}", each >= speeds[0]))
        for factor, each in zip(DECIMATIONS, speeds, strict=True)
    ]
    page.table(["Decimation", "Speed", "Target"], rows)
    memory(page, design, ((".wav", 500_000, "--resample 44100"), (".npy", 500_000, "--ratio 0.0123457")))
