"""What a response should be, and where it is furthest from that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.frm.response.amplitude import Ripples
from vdfstudio.structures.frm.spec import FrmSpec


class Tolerance(NamedTuple):
    """From `low` to `high` radians, the response should be within `ripple` of `gain`."""

    low: float
    high: float
    gain: float
    ripple: float


Target = tuple[Tolerance, ...]


def target_of(spec: FrmSpec) -> Target:
    """The lower band, then the upper one."""
    return tuple(
        Tolerance(
            np.pi * band.low,
            np.pi * band.high,
            band.gain,
            spec.passband_ripple if band.gain else spec.stopband_ripple,
        )
        for band in spec.bands_at(0.0)
    )


@dataclass(frozen=True)
class ErrorPeaks:
    """The local maxima of the error relative to the ripple, which is `weight` × (response − gain)."""

    omega: Array
    error: Array
    weight: Array
    sharpness: Array  # minus the error's second derivative

    @property
    def worst(self) -> float:
        return float(self.error.max())

    def take(self, chosen: Array) -> ErrorPeaks:
        return ErrorPeaks(self.omega[chosen], self.error[chosen], self.weight[chosen], self.sharpness[chosen])


def error_peaks(taps: Array, target: Target) -> ErrorPeaks:
    """The peaks of the error in either direction. The end of a band counts once for each direction."""
    ripples, columns = Ripples(taps), []
    for band in target:
        found = ripples.between(band.low, band.high)
        index = np.concatenate([np.arange(len(found.omega)), [0, -1]])
        direction = np.where(found.curvature[index] < 0, 1.0, -1.0)
        direction[-2:] = 1.0
        weight = direction / band.ripple
        error = weight * (found.value[index] - band.gain)
        columns.append([found.omega[index], error, weight, np.abs(found.curvature[index]) / band.ripple])
    return ErrorPeaks(*np.concatenate(columns, axis=1))
