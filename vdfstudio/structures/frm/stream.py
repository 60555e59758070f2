"""Filters signals with a frequency-response masking filter."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.signals.fir_bank import FirBank
from vdfstudio.structures.frm.filter import FrmFilter


class FrmKernel:
    """Runs the three subfilters, which have far fewer taps than the whole impulse response."""

    def __init__(self, filter: FrmFilter, channels: int) -> None:
        self._shaping = FirBank(filter.shaping, channels, filter.factor)
        self._mask, self._complement_mask = (FirBank(mask, channels) for mask in filter.padded_masks)
        self._delay_line = np.zeros(((len(filter.shaping) - 1) * filter.factor // 2, channels))

    def process(self, samples: Array, variable: Array) -> Array:
        line = np.concatenate([self._delay_line, samples])
        delayed, self._delay_line = line[: len(samples)], line[len(samples) :]
        shaped = self._shaping.branches(samples)[0]
        return self._mask.branches(shaped)[0] + self._complement_mask.branches(delayed - shaped)[0]
