"""Throughput against the sdr package, the resampler's error, and the memory of `vdfstudio apply`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import vdfstudio
from tests.benchmarks.harness import cpu_seconds

TITLE = "Signals"

SAMPLES = 1_000_000
REPEATS = 7
BLOCK = 4096
MEMORY_NOISE_MB = 1.0  # between runs of the same command
MEMORY_RUNS = (
    (".wav", 500_000, "--tune 0.3"),
    (".wav", 500_000, "--resample 96000"),
    (".npy", 500_000, "--sweep -0.5 0.5"),
    (".csv", 100_000, "--tune 0.3"),
)

# ru_maxrss would start from this process's own peak; Linux's VmHWM does not.
MEASURED_COMMAND = """
import pathlib, re, sys
from vdfstudio.cli.main import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def lagrange(taps):
    """δ is an advance from 0 to 1, as sdr's μ is."""
    table = {"structure": "farrow", "taps": taps, "criterion": "lagrange", "tuning": [0, 1]}
    return vdfstudio.design(table | {"delay_offset": [0.5, -0.5], "band": [{"low": 0, "high": 0.5}]})


def millions(work):
    seconds, output = cpu_seconds(work, REPEATS)
    return SAMPLES / seconds / 1e6, output


def in_blocks(process, samples, tune):
    return np.concatenate(
        [process(samples[n : n + BLOCK], tune[n : n + BLOCK]) for n in range(0, SAMPLES, BLOCK)]
    )


def against_sdr(taps, samples, tune, cut):
    import sdr

    stream, rival = vdfstudio.Stream(lagrange(taps)), sdr.FarrowFractionalDelay(taps - 1, streaming=True)

    def ours():
        stream.reset()
        return cut(stream.process, samples, tune)

    def theirs():
        rival.reset()
        return cut(lambda block, mu: rival(block, mu=mu, mode="full"), samples, tune)

    (our_speed, our_output), (their_speed, their_output) = millions(ours), millions(theirs)
    return our_speed, their_speed, np.abs(our_output - their_output).max()


def throughput(page):
    import sdr

    page.heading("Throughput")
    page.text(
        f"Millions of samples for each second of CPU time, with a new δ at every sample, against "
        f"`sdr.FarrowFractionalDelay` {sdr.__version__} on the same Lagrange filter and signal. The target is "
        "sdr's speed, and the aim twice that."
    )
    rng, rows = np.random.default_rng(0), []
    real, tune = rng.normal(size=SAMPLES), rng.uniform(0, 1, SAMPLES)
    cases = {
        "real, one block": (real, lambda process, *whole: process(*whole)),
        "complex, one block": (real + 1j * real[::-1], lambda process, *whole: process(*whole)),
        f"real, blocks of {BLOCK}": (real, in_blocks),
    }
    for taps in (4, 12):
        for name, (samples, cut) in cases.items():
            ours, theirs, difference = against_sdr(taps, samples, tune, cut)
            held = page.target(f"throughput at {taps} × {taps}, {name}", ours >= theirs and difference < 1e-6)
            speeds = f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.1f} ×"
            rows.append((f"{taps} × {taps}", name, *speeds, f"{difference:.0e}", held))
    page.table(["Size", "Signal", "VDF Studio", "sdr", "Ratio", "Outputs differ by", "Target"], rows)

    rows = []
    for name in ("fractional-delay", "allpass-delay", "allpass-order-35", "frm-low-sensitivity"):
        design = vdfstudio.design(vdfstudio.load_example(name))
        stream, deltas = vdfstudio.Stream(design), design.spec.delta_at(tune)
        speed, _ = millions(lambda stream=stream, deltas=deltas: stream.process(real, deltas))
        rows.append((f"`{name}`", design.filter.size, f"{speed:.1f}"))
    page.table(["Example", "Size", "Real samples, millions a second"], rows)


def resampling(page, design):
    page.heading("Resampling from 44.1 to 48 kHz")
    page.text(
        "The largest error of a complex tone of amplitude 1, with the `resampler` example "
        f"({design.filter.size}). The target is the design's peak error, "
        f"{design.metrics['peak_error_db']:.2f} dB."
    )
    rows = []
    for hertz in (1000, 10_000, 18_000):
        output = vdfstudio.Resampler(design, 48000 / 44100).process(
            np.exp(2j * np.pi * hertz / 44100 * np.arange(44100))
        )
        error = np.abs(output - np.exp(2j * np.pi * hertz / 48000 * np.arange(len(output))))[100:].max()
        level = 20 * np.log10(error)
        held = page.target(f"resampling {hertz} Hz", level <= design.metrics["peak_error_db"])
        rows.append((f"{hertz} Hz", f"{level:.2f} dB", held))
    page.table(["Tone", "Error", "Target"], rows)


def peak_megabytes(folder, suffix, frames, options):
    samples, path = np.random.default_rng(0).uniform(-0.3, 0.3, (frames, 2)), folder / f"in{suffix}"
    if suffix == ".wav":
        soundfile.write(path, samples, 48000, "PCM_24")
    elif suffix == ".npy":
        np.save(path, samples)
    else:
        np.savetxt(path, samples, "%.6f", ",")
    words = ["apply", folder / "design.vdf", path, folder / f"out{suffix}", *options.split()]
    done = subprocess.run(
        [sys.executable, "-c", MEASURED_COMMAND, *words], capture_output=True, text=True, check=True
    )
    return int(done.stdout.split()[-1]) / 1024


def memory(page, design, runs):
    page.heading("Memory of `vdfstudio apply`")
    if sys.platform != "linux":
        page.text("It is measured on Linux only.")
        return
    page.text(
        "The peak resident memory of the whole command, on a stereo file and on one ten times as long. "
        f"The target is no growth past the {MEMORY_NOISE_MB:g} MB by which runs differ."
    )
    rows = []
    with tempfile.TemporaryDirectory() as name:
        vdfstudio.save_project(Path(name, "design.vdf"), [design])
        for suffix, frames, options in runs:
            short, long = (
                peak_megabytes(Path(name), suffix, count, options) for count in (frames, 10 * frames)
            )
            held = page.target(f"memory, {suffix} {options}", long <= short + MEMORY_NOISE_MB)
            rows.append((suffix, f"`{options}`", frames, f"{short:.1f} MB", f"{long:.1f} MB", held))
    page.table(["File", "Options", "Samples", "Memory", "Ten times as long", "Target"], rows)


def run(page):
    throughput(page)
    design = vdfstudio.design(vdfstudio.load_example("resampler"))
    resampling(page, design)
    memory(page, design, MEMORY_RUNS)
