"""The zero-phase response of symmetric taps, and its extrema between grid points.

A(ω) = Σ h[n]·cos(ω(n − (N − 1)/2)) is sampled by FFT. Newton's method then finds A′ = 0 on a polynomial through
the samples around each turning point.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array

# 16 points to the fastest ripple, and a polynomial through 9 of them, are good to 1e-7 of the outer taps.
POINTS_PER_TAP = 8
MIN_POINTS = 2048
_REACH = 4
_STENCIL = np.arange(-_REACH, _REACH + 1)
_FIT = np.linalg.inv(np.vander(_STENCIL, increasing=True))
_SLOPE_FIT, _CURVATURE_FIT = polynomial.polyder(_FIT), polynomial.polyder(_FIT, 2)
NEWTON_STEPS = 3


def offsets(length: int) -> Array:
    """How far each tap of the later half is from the centre: whole for odd lengths, else halves."""
    return np.arange(length // 2, length) - (length - 1) / 2


def mirrored(half: Array, length: int) -> Array:
    """All taps, from the half that runs from the centre outwards."""
    return np.concatenate([half[length % 2 :][::-1], half])


def amplitude(taps: Array, omega: Array) -> Array:
    """The response without its delay, at any frequencies in radians."""
    distances = offsets(len(taps))
    return np.cos(np.outer(omega, distances)) @ (np.where(distances, 2.0, 1.0) * taps[len(taps) // 2 :])


def sampled_amplitude(taps: Array, steps: int) -> Array:
    """The same at `steps` + 1 frequencies from 0 to π. There must be more steps than half the taps."""
    half = taps[len(taps) // 2 :]
    if len(taps) % 2:
        return 2 * np.fft.rfft(half, 2 * steps).real - half[0]
    spread = np.zeros(2 * len(half))
    spread[1::2] = half
    return 2 * np.fft.rfft(spread, 4 * steps).real[: steps + 1]


@dataclass(frozen=True)
class Extrema:
    """`curvature` is the second derivative. It is infinite at the end of a band, which cannot move."""

    omega: Array
    value: Array
    curvature: Array


class Ripples:
    """Every turning point of one response."""

    def __init__(self, taps: Array) -> None:
        self._taps = taps
        steps = max(MIN_POINTS, 1 << (POINTS_PER_TAP * len(taps) // 2).bit_length())
        samples = sampled_amplitude(taps, steps)
        beyond_nyquist = samples[-2 : -2 - _REACH : -1] * (1 if len(taps) % 2 else -1)
        padded = np.concatenate([samples[_REACH:0:-1], samples, beyond_nyquist])
        rising = np.diff(samples) > 0
        turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
        shift, value, curvature = _refine(padded[turns + _REACH + _STENCIL[:, None]])
        spacing = np.pi / steps
        self._turns = Extrema((turns + shift) * spacing, value, curvature / spacing**2)

    def between(self, low: float, high: float) -> Extrema:
        """Both ends of a band, and the turning points inside it, from low to high."""
        turns = self._turns
        inside = (turns.omega > low) & (turns.omega < high)
        first, last = amplitude(self._taps, np.array([low, high]))
        return Extrema(
            np.concatenate([[low], turns.omega[inside], [high]]),
            np.concatenate([[first], turns.value[inside], [last]]),
            np.concatenate([[np.inf], turns.curvature[inside], [np.inf]]),
        )


def peak_gain(taps: Array) -> float:
    """The largest magnitude at any frequency."""
    return float(np.abs(Ripples(taps).between(0.0, np.pi).value).max())


def _refine(neighbours: Array) -> tuple[Array, Array, Array]:
    """Position, value and second derivative of the turning point near the middle of each column."""
    middle = neighbours[_REACH]
    rise = neighbours - middle
    slopes, curvatures = _SLOPE_FIT @ rise, _CURVATURE_FIT @ rise
    shift, slope, curvature = np.zeros(len(middle)), slopes[0], curvatures[0]
    for _ in range(NEWTON_STEPS):
        shift = np.clip(shift - slope / np.where(curvature, curvature, np.inf), -1, 1)
        powers = np.vander(shift, len(_STENCIL), increasing=True).T
        slope, curvature = (slopes * powers[:-1]).sum(axis=0), (curvatures * powers[:-2]).sum(axis=0)
    return shift, middle + (_FIT @ rise * powers).sum(axis=0), curvature
