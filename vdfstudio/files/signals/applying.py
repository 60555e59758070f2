"""Filters or resamples one signal file into another, in bounded memory."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import RateChange
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.threads import single_threaded
from vdfstudio.files.signals.formats import check_destination, open_signal, write_signal
from vdfstudio.files.signals.layout import SAMPLE_FORMATS, OpenSignal, SignalLayout
from vdfstudio.workflow.resampling import assumed_rate, signal_warnings
from vdfstudio.workflow.streaming import Resampler, Stream

BLOCK_VALUES = 1 << 15
BIT_TRUE_BLOCK_VALUES = 1 << 12  # about a tenth of a second, so that a stop is prompt


@dataclass(frozen=True)
class Applied:
    """What was written."""

    frames: int
    channels: int
    sample_rate: float | None
    warnings: tuple[str, ...]


def apply_file(
    design: Design,
    source: str | Path,
    target: str | Path,
    *,
    tune: float | None = None,
    sweep: Sequence[float] | None = None,
    resample: float | None = None,
    ratio: float | None = None,
    sample_rate: float | None = None,
    sample_format: str | None = None,
    bit_true: bool = False,
    progress: Progress = SILENT,
) -> Applied:
    """Filter or resample a signal file, in blocks, so that its length does not matter.

    A tunable filter needs exactly one of `tune`, `sweep`, `resample` and `ratio`. A resampler needs none: it
    converts to its `output_rate`, unless `resample` or `ratio` chooses another.

    Args:
        design: Its delivered filter is applied to each channel.
        source: A WAV, NPY or CSV file, with a column for each channel.
        target: The file to write, whole or not at all. Its ending, `.wav`, `.npy` or `.csv`, picks the format.
        tune: A fixed δ, in the unit of the spec's `tuning`.
        sweep: δ at the first and at the last sample; it moves in a straight line between them.
        resample: The new sample rate, in Hz.
        ratio: The new sample rate over the old.
        sample_rate: The input's rate in Hz. The default is the file's own, and then the spec's.
        sample_format: Of the output: "8", "16", "24" or "32" (bits, for WAV only), "float" or "double". The
            default is the input's.
        bit_true: Filter with the arithmetic of the exported core. It needs a discrete filter.
        progress: Follows and can stop the work.

    Returns:
        What was written: `frames` (samples in each channel), `channels`, `sample_rate` (Hz, or None where it
        is not known) and `warnings`, such as of clipping or aliasing.

    Raises:
        InputError: A file cannot be read or written, options conflict, δ is missing or outside its range, or
            the design cannot resample.
        CancelledError: `progress` asked for a stop. Nothing is written.
    """
    source, target = Path(source), Path(target)
    if isinstance(design.spec, RateChange):
        if bit_true:
            raise InputError(
                "is for filtering only; a resampler's bit-true output comes from its C export", "bit_true"
            )
        if tune is not None or sweep is not None:
            raise InputError("does not apply to a resampler; leave it out", "sweep" if tune is None else "tune")
        resample = design.spec.output_rate if resample is None and ratio is None else resample
    _check_choices({"tune": tune, "sweep": sweep, "resample": resample, "ratio": ratio}, bit_true)
    _check_files(source, target, sample_rate, sample_format)
    resamples = resample is not None or ratio is not None
    ends = (0.0, 0.0) if resamples else _tuning_ends(design, tune, sweep)
    with single_threaded(), open_signal(source, progress) as signal:
        layout = replace(
            signal.layout,
            sample_rate=sample_rate or signal.layout.sample_rate or assumed_rate(design),
            sample_format=sample_format or signal.layout.sample_format,
        )
        warnings = list(signal.warnings)
        if resamples:
            resampler = _resampler(design, layout, resample, ratio)
            warnings += signal_warnings(design, layout.sample_rate, float(resampler.ratio))
            layout, blocks = _at_new_rate(layout, resampler), _resampled(resampler, signal, progress)
        else:
            warnings += signal_warnings(design, layout.sample_rate)
            if not design.delivered.is_tunable and (tune is not None or sweep is not None):
                warnings.append("The filter is fixed, so the tuning value has no effect.")
            blocks = _filtered(design, signal, ends, bit_true, progress, warnings)
        written = write_signal(target, layout, blocks)
    channels = layout.columns // (1 + layout.is_complex)
    return Applied(layout.frames, channels, layout.sample_rate, (*warnings, *written))


def _check_choices(choices: dict[str, object], bit_true: bool) -> None:
    given = [name for name, value in choices.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"cannot be given with {given[0]}; keep one of the two", given[1])
    if bit_true and given and given[0] in ("resample", "ratio"):
        raise InputError("is for filtering only; leave it out to resample", "bit_true")


def _check_files(source: Path, target: Path, sample_rate: float | None, sample_format: str | None) -> None:
    if sample_format not in (None, *SAMPLE_FORMATS):
        known = ", ".join(map(repr, SAMPLE_FORMATS))
        raise InputError(f"{sample_format!r} is not known; use one of {known}", "sample_format")
    if sample_rate is not None and not 0 < sample_rate < math.inf:
        raise InputError(f"is {sample_rate:g}; give a rate above 0, in Hz", "sample_rate")
    check_destination(target, sample_format)
    try:
        is_same = target.samefile(source)
    except OSError:
        is_same = False
    if is_same:
        raise InputError("is the input itself; choose another name for the output", file=str(target))


def _tuning_ends(design: Design, tune: float | None, sweep: Sequence[float] | None) -> tuple[float, float]:
    if not design.delivered.is_tunable:
        return 0.0, 0.0
    if sweep is not None and np.shape(sweep) != (2,):
        raise InputError("must be two values: δ at the first sample and at the last", "sweep")
    if tune is not None and np.ndim(tune):
        raise InputError("must be one value; a Stream takes one for each sample", "tune")
    try:
        positions = np.broadcast_to(design.position(tune if sweep is None else sweep), 2)
    except InputError as error:
        raise InputError(error.problem, "tune" if sweep is None else "sweep") from None
    first, last = (design.spec.delta_at(positions) if tune is None else np.full(2, tune)).tolist()
    return first, last


def _reported(signal: OpenSignal, values: int, progress: Progress) -> Iterator[tuple[int, Array]]:
    """Each block, with the number of frames before it."""
    before = 0
    for block in signal.blocks(max(1, values // signal.layout.columns)):
        progress.update(before / signal.layout.frames, "Filtering")
        yield before, block
        before += len(block)


def _filtered(
    design: Design,
    signal: OpenSignal,
    ends: tuple[float, float],
    bit_true: bool,
    progress: Progress,
    warnings: list[str],
) -> Iterator[Array]:
    stream, (first, last), overloads = Stream(design, bit_true=bit_true), ends, 0
    slope = (last - first) / max(signal.layout.frames - 1, 1)
    for before, block in _reported(signal, BIT_TRUE_BLOCK_VALUES if bit_true else BLOCK_VALUES, progress):
        overloads += int(np.count_nonzero(np.abs(block) > 1)) if bit_true else 0
        yield stream.process(block, first + slope * np.arange(before, before + len(block)) if slope else first)
    if overloads:
        warnings.append(f"{overloads} input samples were clipped to the core's −1 to 1; scale the input down.")


def _resampler(design: Design, layout: SignalLayout, new_rate: float | None, ratio: float | None) -> Resampler:
    if ratio is not None:
        return Resampler(design, ratio)
    if layout.sample_rate is None or new_rate is None:
        raise InputError("is needed, since the input does not state its rate; give it in Hz", "sample_rate")
    try:
        return Resampler(design, new_rate / layout.sample_rate)
    except InputError as error:
        raise InputError(error.problem, "resample") from None


def _at_new_rate(layout: SignalLayout, resampler: Resampler) -> SignalLayout:
    ratio, rate, time = resampler.ratio, layout.sample_rate, layout.time
    return replace(
        layout,
        frames=math.ceil(layout.frames * ratio),
        sample_rate=rate and float(f"{rate * float(ratio):.12g}"),
        time=time and replace(time, step=time.step / ratio),
    )


def _resampled(resampler: Resampler, signal: OpenSignal, progress: Progress) -> Iterator[Array]:
    for _, block in _reported(signal, BLOCK_VALUES // math.ceil(resampler.ratio), progress):
        yield resampler.process(block)
    yield resampler.flush()
