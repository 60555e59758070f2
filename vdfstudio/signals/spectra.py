"""Spectra in decibels of full scale: a sine of amplitude 1 reads 0 dB."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vdfstudio.core.arrays import Array
from vdfstudio.core.units import decibels

KAISER_BETA = 18.0  # side lobes near −140 dB, under the rounding noise of 20-bit words
FLOOR_DB = -200.0


def spectrum(samples: Array, frame: int) -> Array:
    """The mean over overlapping frames (Welch's method), from zero frequency to Nyquist."""
    power: Array = np.mean(_frame_amplitudes(samples, frame) ** 2, axis=0)
    return decibels(power**0.5, FLOOR_DB)


def spectrogram(samples: Array, frame: int) -> Array:
    """One row for each frame, from zero frequency to Nyquist."""
    return decibels(_frame_amplitudes(samples, frame), FLOOR_DB)


def _frame_amplitudes(samples: Array, frame: int) -> Array:
    """A window this narrow needs frames that overlap by seven eighths to weigh all samples alike."""
    padded = np.pad(samples, (0, max(frame - len(samples), 0)))
    window = np.kaiser(frame, KAISER_BETA)
    frames = sliding_window_view(padded, frame)[:: max(frame // 8, 1)]
    return np.abs(np.fft.rfft(frames * (2 * window / window.sum())))
