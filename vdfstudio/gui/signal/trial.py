"""One signal through one design: what the Signal tab computes in a child process. It must not import Qt."""

from __future__ import annotations

import math
import tempfile
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import RateChange
from vdfstudio.core.progress import Progress
from vdfstudio.files.signals.applying import Applied, apply_file
from vdfstudio.files.signals.formats import open_signal
from vdfstudio.signals import sources
from vdfstudio.workflow.resampling import assumed_rate
from vdfstudio.workflow.streaming import Resampler, Stream

LENGTH = 8192
MAX_LENGTH = 1 << 17  # of what is shown, in or out
BIT_TRUE_PIECE = 1024  # between checks for a stop
DEFAULT_RATE = 48_000.0  # of a WAV file, where neither the signal nor the design has one


@dataclass(frozen=True)
class Trial:
    """`source` is "tone", "chirp", "noise" or a file. With neither `sweeps` nor `ratio`, δ stays at `tune`.

    A resampler has an `output_rate` in Hz instead, and `resolved` finds its ratio.
    """

    design: Design
    source: str | Path
    frequency: float = 0.1  # of a tone, as a fraction of Nyquist
    channel: int = 0
    tune: float | None = None
    sweeps: bool = False
    ratio: float | None = None
    bit_true: bool = False
    output_rate: float | None = None

    def resolved(self) -> Trial:
        """With the ratio that `output_rate` means for this source."""
        if self.output_rate is None:
            return self
        own_rate = _file_rate(self.source, _modified(self.source)) if isinstance(self.source, Path) else None
        return replace(self, ratio=self.output_rate / (own_rate or assumed_rate(self.design) or DEFAULT_RATE))

    @property
    def decimation(self) -> float:
        """Input samples for each tap."""
        return max(1 / (self.ratio or 1), 1) if isinstance(self.design.spec, RateChange) else 1

    @property
    def settling(self) -> int:
        """Samples after which the start has left the filter, or mostly so where that is recursive."""
        numerator, denominator = self.design.transfer(self.design.spec.delta_at(0.5))
        span = math.ceil(len(numerator) * self.decimation)
        return min(span + (LENGTH // 8 if len(denominator) > 1 else 0), MAX_LENGTH // 4)

    @property
    def length(self) -> int:
        wanted = max(math.ceil(LENGTH * self.decimation), 4 * self.settling)
        return min(wanted, math.ceil(MAX_LENGTH / max(self.ratio or 1, 1)))


@dataclass(frozen=True)
class Excerpt:
    """One channel, from sample `start` of a signal that has `frames` samples in each of `channels`.

    `warnings` are the reader's, and `is_integer` says that the file's samples end at full scale.
    """

    samples: Array
    sample_rate: float | None
    start: int
    frames: int
    channels: int = 1
    warnings: tuple[str, ...] = ()
    is_integer: bool = False


@dataclass(frozen=True)
class Outputs:
    """`problem` says why a bit-true output that was asked for is missing."""

    excerpt: Excerpt
    floating: Array
    bit_true: Array | None = None
    problem: str = ""


def run_trial(trial: Trial, progress: Progress) -> Outputs:
    excerpt, design = _excerpt(trial), trial.design
    if trial.ratio is not None:
        resampler = Resampler(design, trial.ratio)
        return Outputs(excerpt, np.concatenate([resampler.process(excerpt.samples), resampler.flush()]))
    count = len(excerpt.samples)
    tune = design.spec.delta_at(np.linspace(0, 1, count)) if trial.sweeps else np.full(count, trial.tune or 0.0)
    floating = Stream(design).process(excerpt.samples, tune)
    if not trial.bit_true:
        return Outputs(excerpt, floating)
    try:
        stream = Stream(design, bit_true=True)
    except InputError as error:
        return Outputs(excerpt, floating, problem=f"There is no bit-true output: {error}")
    pieces = []
    for start in range(0, count, BIT_TRUE_PIECE):
        progress.check()
        rows = slice(start, start + BIT_TRUE_PIECE)
        pieces.append(stream.process(excerpt.samples[rows], tune[rows]))
    return Outputs(excerpt, floating, np.concatenate(pieces))


def save_job(trial: Trial, target: Path, progress: Progress) -> tuple[Path, Applied]:
    """A file is filtered whole, in all its channels."""
    trial = trial.resolved()
    is_held = not trial.sweeps and trial.ratio is None
    with tempfile.TemporaryDirectory() as folder:
        if not isinstance(source := trial.source, Path):
            np.save(source := Path(folder, "signal.npy"), _excerpt(trial).samples)
        is_rateless = target.suffix.lower() == ".wav" and _excerpt(trial).sample_rate is None
        return target, apply_file(
            trial.design,
            source,
            target,
            tune=trial.tune if is_held else None,
            sweep=trial.design.spec.tuning_range if trial.sweeps else None,
            ratio=trial.ratio,
            sample_rate=DEFAULT_RATE if is_rateless else None,
            bit_true=trial.bit_true,
            progress=progress,
        )


def _excerpt(trial: Trial) -> Excerpt:
    length, rate = trial.length, assumed_rate(trial.design)
    if isinstance(path := trial.source, Path):
        loudest = _loudest_block(path, length, _modified(path))
        samples = loudest.samples[:, min(trial.channel, loudest.channels - 1)].copy()
        return replace(loudest, samples=samples, sample_rate=loudest.sample_rate or rate)
    if trial.source == "tone":
        return Excerpt(sources.tone(trial.frequency, length), rate, 0, length)
    return Excerpt((sources.chirp if trial.source == "chirp" else sources.noise)(length), rate, 0, length)


def _modified(path: Path) -> int:
    """Keeps the caches fresh."""
    return path.stat().st_mtime_ns if path.exists() else 0


@lru_cache(maxsize=1)
def _file_rate(path: Path, modified: int) -> float | None:
    with open_signal(path) as signal:
        return signal.layout.sample_rate


@lru_cache(maxsize=1)
def _loudest_block(path: Path, length: int, modified: int) -> Excerpt:
    """With all its channels. A recording often starts in silence."""
    with open_signal(path) as signal, np.errstate(over="ignore"):
        layout, blocks = signal.layout, enumerate(signal.blocks(length))
        index, block = max(blocks, key=lambda numbered: np.square(numbered[1]).sum())
        is_integer = (layout.sample_format or "").isdecimal()
        return Excerpt(
            block,
            layout.sample_rate,
            index * length,
            layout.frames,
            layout.columns,
            signal.warnings,
            is_integer,
        )
