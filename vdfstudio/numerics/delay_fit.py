"""Measures how much a filter is like a fractional delay, with no spec to say what it should be.

At each tuning the delay is the least-squares slope of the phase over the low band, τ = −Σ ω·arg H / Σ ω².
A straight line through these delays gives the ideal e^(−jωτ), and the error is |H / gain − ideal|.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.filter import Filter
from vdfstudio.core.importing import Ends

POSITIONS = np.linspace(0, 1, 9)
SPECTRUM_POINTS = 400  # up to Nyquist
LOW_BAND = 0.3  # of Nyquist: every delay filter, linear interpolation too, is fair up to here
FAIR_ERROR = 0.15
MIN_SPAN = 0.2  # samples; a filter whose delay moves less is tuned in some other way
ROUND_DELAY_STEP, ROUND_DELAY_TOLERANCE = 0.25, 0.02
EDGES = np.arange(6, 20) / 20
FLAT_FILTER_ERROR = 0.01  # −40 dB marks the band of a filter whose error has no knee


@dataclass(frozen=True)
class DelayFit:
    """The straight-line delay nearest to a filter's, and the error from it at each frequency."""

    delay: Ends
    gain: float
    errors: Array

    def error(self, edge: float = LOW_BAND) -> float:
        return float(self.errors[: round(edge * SPECTRUM_POINTS) + 1].max())

    @property
    def span(self) -> float:
        return abs(self.delay[1] - self.delay[0])

    @property
    def is_delay(self) -> bool:
        return self.span >= MIN_SPAN and self.error() <= FAIR_ERROR * min(self.span, 1)

    @property
    def score(self) -> float:
        """Lower is more like a delay. Part of a range always has less error, so one sample is favoured."""
        if not self.is_delay:
            return np.inf
        penalty = 10.0 if self.span < 0.9 else 1.5 if self.span > 1.1 else 1.0
        return penalty * self.error() / self.span

    @property
    def bandwidth(self) -> float:
        """The widest band over which the error stays level, or else fair."""
        is_level = self.error() <= 3 * self.error(LOW_BAND / 2)
        allowed = 2 * self.error() if is_level else max(self.error(), FLAT_FILTER_ERROR)
        return float(max((edge for edge in EDGES if self.error(edge) <= allowed), default=LOW_BAND))


def spectrum(taps: Array) -> Array:
    """The response of each row at `SPECTRUM_POINTS` + 1 frequencies from 0 to Nyquist."""
    period = 2 * SPECTRUM_POINTS
    padded = np.pad(taps, ((0, 0), (0, -taps.shape[1] % period)))
    return np.fft.rfft(padded.reshape(len(taps), -1, period).sum(axis=1))


def fit_delay(filter: Filter, variables: Ends, fixed_delay: Ends | None = None) -> DelayFit:
    """`fixed_delay` is the delay of a structure that fixes it; otherwise it is measured."""
    omega = np.linspace(0, np.pi, SPECTRUM_POINTS + 1)
    with np.errstate(all="ignore"):
        sides = zip(*map(filter.transfer, np.interp(POSITIONS, (0, 1), variables)), strict=True)
        numerators, denominators = map(np.array, sides)
        response = spectrum(numerators) / spectrum(denominators)
        gain = float(np.median(np.abs(response[:, : round(LOW_BAND * SPECTRUM_POINTS)])))
        delay = fixed_delay or _straight_delay(response, _centre(numerators) - _centre(denominators), omega)
        ideal = np.exp(-1j * np.outer(np.interp(POSITIONS, (0, 1), delay), omega))
        errors = np.abs(response / (1.0 if abs(gain - 1) < FAIR_ERROR else gain) - ideal).max(axis=0)
    return DelayFit(delay, gain, np.nan_to_num(errors, nan=np.inf))


def mean_delay(taps: Array) -> float:
    """The group delay averaged over frequency by power, which is the centre of the taps' energy."""
    if not taps.any():
        return (len(taps) - 1) / 2
    return _rounded(float(_centre(np.square(taps / np.abs(taps).max())[None])[0]))


def _centre(taps: Array) -> Array:
    return taps @ np.arange(taps.shape[1]) / taps.sum(axis=1)


def _straight_delay(response: Array, at_dc: Array, omega: Array) -> Ends:
    """The delay at zero frequency, corrected by the phase over the low band, then fitted with a line."""
    low = slice(0, round(LOW_BAND * SPECTRUM_POINTS))
    phase = np.angle(response[:, low] * np.exp(1j * np.outer(at_dc, omega[low])))
    delays = at_dc - phase @ omega[low] / (omega[low] @ omega[low])
    if not (np.abs(delays) < 1e9).all():
        return 0.0, 0.0
    slope, first = np.polyfit(POSITIONS, delays, 1)
    return _rounded(first), _rounded(first + slope)


def _rounded(delay: float) -> float:
    """Designers ask for round delays, and the small remainder is the filter's error."""
    nearest = round(delay / ROUND_DELAY_STEP) * ROUND_DELAY_STEP
    return float(nearest if abs(delay - nearest) <= ROUND_DELAY_TOLERANCE else round(delay, 4))
