"""Sound files, through libsndfile."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.units import decibels
from vdfstudio.files.signals.layout import OpenSignal, SignalLayout
from vdfstudio.files.signals.speakers import read_speaker_mask, write_speaker_mask

SUBTYPES = {"8": "PCM_U8", "16": "PCM_16", "24": "PCM_24", "32": "PCM_32", "float": "FLOAT", "double": "DOUBLE"}
LARGEST_PLAIN_WAV = 2**32 - 2**16  # bytes of samples; past this the sizes need RF64
HIGHEST_RATE = 2**31 - 1
# libsndfile's log line for a data chunk that is shorter than its header says.
_CUT_SHORT = re.compile(r"^data\s*:\s*\d+ \(should be \d+\)", re.MULTILINE)


@contextmanager
def read_wav(path: Path) -> Iterator[OpenSignal]:
    with _reading():
        file = soundfile.SoundFile(_native(path))

    def blocks(frames: int) -> Iterator[Array]:
        with _reading():
            while len(block := file.read(frames, always_2d=True)):
                yield block

    with file:
        # Companded and compressed samples have at most 16 bits.
        sample_format = next((name for name, subtype in SUBTYPES.items() if subtype == file.subtype), "16")
        cut = f"{path.name} is shorter than its header says; the {file.frames} samples in it were used."
        warnings = (cut,) if _CUT_SHORT.search(file.extra_info) else ()
        rate, mask = float(file.samplerate), read_speaker_mask(path)
        layout = SignalLayout(file.frames, file.channels, rate, sample_format, speaker_mask=mask)
        yield OpenSignal(layout, blocks, warnings)


def write_wav(path: Path, layout: SignalLayout, blocks: Iterable[Array]) -> list[str]:
    """Returns warnings, among them a count of clipped samples."""
    rate, sample_format = _whole_rate(layout.sample_rate), layout.sample_format or "float"
    bits = {"float": 32, "double": 64}.get(sample_format) or int(sample_format)
    container = "WAV" if layout.speaker_mask is None else "WAVEX"
    if layout.frames * layout.columns * bits // 8 > LARGEST_PLAIN_WAV:
        container = "RF64"
    peak, clipped = 0.0, 0
    try:
        with soundfile.SoundFile(
            _native(path), "w", rate, layout.columns, SUBTYPES[sample_format], format=container
        ) as file:
            for block in blocks:
                peak = max(peak, np.abs(block).max(initial=0.0))
                words, count = _integers(block, bits) if sample_format.isdecimal() else (block, 0)
                clipped += count
                file.write(words)
    except soundfile.LibsndfileError as error:
        raise OSError(error.error_string.rstrip(".")) from None
    if layout.speaker_mask is not None:
        write_speaker_mask(path, layout.speaker_mask)
    warnings = _level_warnings(peak, clipped, sample_format)
    if rate != layout.sample_rate:
        warnings.append(
            f"A WAV file has a whole sample rate, so {layout.sample_rate:.10g} Hz is marked {rate}."
        )
    return warnings


def _integers(block: Array, bits: int) -> tuple[Array, int]:
    """Rounded here and aligned in 32 bits, since libsndfile would truncate; and how many were clipped."""
    scale = 2.0 ** (bits - 1)
    codes = np.rint(block * scale)
    held = np.clip(codes, -scale, scale - 1)
    return held.astype(np.int32) << (32 - bits), int(np.count_nonzero(held != codes))


def _level_warnings(peak: float, clipped: int, sample_format: str) -> list[str]:
    level = f"the peak is {decibels(max(peak, 1.0)):.2f} dB over full scale"
    if clipped:
        count = f"{clipped} samples were" if clipped > 1 else "1 sample was"
        return [f"{count} clipped: {level}. Lower the input, or write float samples."]
    if peak > 1 and not sample_format.isdecimal():
        return [f"Float samples are kept whole, but {level}, which a player will distort."]
    return []


def _whole_rate(sample_rate: float | None) -> int:
    if sample_rate is None:
        raise InputError(
            "is needed for a WAV file; give the input's rate, or write .npy or .csv", "sample_rate"
        )
    if not 1 <= sample_rate <= HIGHEST_RATE:
        raise InputError(f"a WAV file cannot hold a rate of {sample_rate:g} Hz; write .npy or .csv")
    return round(sample_rate)


def _native(path: Path) -> str | bytes:
    """Outside Windows a name is bytes, which need not be valid in any encoding."""
    return str(path) if os.name == "nt" else os.fsencode(path)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise InputError(f"cannot be read as sound ({cause}); give a WAV, NPY or CSV file") from None
