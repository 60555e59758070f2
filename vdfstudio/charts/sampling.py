"""The response of any filter at one tuning, sampled for drawing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.spec import Band
from vdfstudio.core.units import decibels

POINTS_PER_TAP = 8  # sixteen or more on each ripple
MIN_POINTS = 256
MIN_RECURSIVE_POINTS = 1024  # poles make features narrower than the order suggests
ENVELOPE_SLICES = 33
SLICES_PER_SEGMENT = 3  # at least; the error of one looks like that of a whole range
SILENCE = 1e-9  # below this gain the phase is rounding noise


@dataclass(frozen=True, eq=False)
class Slice:
    """A uniform grid from 0 to Nyquist, with the band edges added: the error often peaks there."""

    numerator: Array
    denominator: Array
    bands: tuple[Band, ...]
    delay: float

    @classmethod
    def of(cls, subject: Subject, position: float) -> Slice:
        numerator, denominator = subject.filter.transfer(subject.spec.variable_at(position))
        delay = float(subject.structure.delay(subject.spec, subject.filter, position))
        return cls(numerator, denominator, subject.spec.bands_at(position), delay)

    @cached_property
    def intervals(self) -> int:
        fewest = MIN_POINTS if len(self.denominator) == 1 else MIN_RECURSIVE_POINTS
        return max(fewest, 1 << (POINTS_PER_TAP * len(self.numerator) - 1).bit_length())

    @cached_property
    def _edges(self) -> Array:
        return np.array([edge for band in self.bands for edge in (band.low, band.high)])

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        points = np.concatenate([np.arange(self.intervals + 1) / self.intervals, self._edges])
        order = np.argsort(points, kind="stable")
        return points[order], order

    @property
    def frequency(self) -> Array:
        return self._grid[0]

    def uniform(self, values: Array, extreme: np.ufunc = np.fmax) -> Array:
        """The values on the uniform grid, which lines up from one tuning to the next.

        The value at an edge goes to the nearest point of the grid, where it is the more `extreme`.
        """
        is_edge = self._grid[1] > self.intervals
        on_grid = values[~is_edge]
        extreme.at(on_grid, np.rint(self.frequency[is_edge] * self.intervals).astype(int), values[is_edge])
        return on_grid

    def _spectra(self, taps: Array) -> Array:
        """The transform of the taps, and of the taps times their index."""
        index = np.arange(len(taps))
        both = np.array([taps, taps * index])
        at_edges = both @ np.exp(-1j * np.pi * np.outer(index, self._edges))
        return np.concatenate([np.fft.rfft(both, 2 * self.intervals), at_edges], axis=1)[:, self._grid[1]]

    @cached_property
    def _response_and_delay(self) -> tuple[Array, Array]:
        response, ramped = self._spectra(self.numerator)
        with np.errstate(all="ignore"):
            delay = (ramped / response).real
            if len(self.denominator) > 1:
                below, ramped_below = self._spectra(self.denominator)
                response, delay = response / below, delay - (ramped_below / below).real
        return np.where(np.isfinite(response), response, np.nan), delay

    @property
    def response(self) -> Array:
        return self._response_and_delay[0]

    @cached_property
    def _gain_and_weight(self) -> tuple[Array, Array]:
        """NaN between bands. Without bands, everything counts as passband."""
        gain, weight = np.full((2, len(self.frequency)), np.nan if self.bands else 1.0)
        for band in self.bands:
            inside = (self.frequency >= band.low) & (self.frequency <= band.high)
            gain[inside], weight[inside] = band.gain, band.weight
        return gain, weight

    @cached_property
    def _aligned(self) -> Array:
        """The response with the wanted delay taken out."""
        return self.response * np.exp(1j * np.pi * self.delay * self.frequency)

    @cached_property
    def passes(self) -> Array:
        """Where delay and phase mean something."""
        return (np.abs(self._gain_and_weight[0]) > SILENCE) & (np.abs(self.response) > SILENCE)

    @property
    def stops(self) -> Array:
        return np.abs(self._gain_and_weight[0]) <= SILENCE

    @cached_property
    def magnitude_db(self) -> Array:
        return decibels(self.response)

    @property
    def ripple_db(self) -> Array:
        """The magnitude in the passbands, from the gain of each."""
        gain = self._gain_and_weight[0]
        return np.where(np.abs(gain) > SILENCE, self.magnitude_db - decibels(gain), np.nan)

    @property
    def phase(self) -> Array:
        """Unwrapped. It jumps by π at each zero on the unit circle."""
        phase, is_defined = np.full(len(self.frequency), np.nan), np.abs(self.response) > SILENCE
        phase[is_defined] = np.unwrap(np.angle(self.response[is_defined]))
        return phase

    @property
    def error_db(self) -> Array:
        gain, weight = self._gain_and_weight
        return decibels(weight * np.abs(self._aligned - gain))

    @property
    def group_delay(self) -> Array:
        return np.where(self.passes, self._response_and_delay[1], np.nan)

    @property
    def delay_error(self) -> Array:
        return self.group_delay - self.delay

    @cached_property
    def phase_error(self) -> Array:
        return np.where(self.passes, np.angle(self._aligned * self._gain_and_weight[0]), np.nan)

    @property
    def phase_delay(self) -> Array:
        return self.delay - self.phase_error / np.where(self.frequency > 0, np.pi * self.frequency, np.nan)


@lru_cache(maxsize=16)
def slice_at(subject: Subject, position: float) -> Slice:
    """Cached, since every chart on a page asks for the same one."""
    return Slice.of(subject, position) if subject.filter.is_tunable else slices_across(subject)[0]


@lru_cache(maxsize=6)
def slices_across(subject: Subject) -> tuple[Slice, ...]:
    """Slices from one end of the tuning range to the other; a single one for a fixed filter."""
    return tuple(Slice.of(subject, position) for position in positions_across(subject, ENVELOPE_SLICES))


def positions_across(subject: Subject, least: int) -> list[float]:
    if not subject.filter.is_tunable:
        return [0.5]
    return list(np.linspace(0, 1, max(least, SLICES_PER_SEGMENT * subject.filter.segments + 1)).tolist())
