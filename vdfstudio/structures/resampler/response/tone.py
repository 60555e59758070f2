"""The test tone that the slider moves, and what becomes of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.control import Control
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.spec import ResamplerSpec

HIGHEST_TONE = 1.5  # times the lower rate: past all the tones that alias once, which are the worst
IMAGE_PAIRS = 8  # the later ones fall by about 20 dB a decade


class ToneLines(NamedTuple):
    """The spectral lines of one sampled tone: itself first, then its images. Frequencies are in Hz."""

    frequency: Array
    gain: Array
    heard_at: Array  # folded into the output's band


def tone_control(spec: ResamplerSpec) -> Control:
    """Over the input's band, as far as is of interest."""
    return Control("Tone", "Hz", 0.0, min(spec.input_rate / 2, HIGHEST_TONE * spec.lower_rate), is_tuning=False)


def tone_lines(spec: ResamplerSpec, filter: ResamplerFilter, tone: float) -> ToneLines:
    multiples = np.repeat(np.arange(IMAGE_PAIRS + 1), 2)[1:] * (-1) ** np.arange(2 * IMAGE_PAIRS + 1)
    frequency = np.abs(tone + multiples * spec.input_rate)
    folded = np.abs(frequency - spec.output_rate * np.rint(frequency / spec.output_rate))
    return ToneLines(frequency, np.abs(filter.spectrum(frequency / spec.lower_rate)), folded)
