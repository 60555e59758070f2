"""What a structure tells the search: errors that are linear in the coefficients, and rules to keep."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.fixedpoint.gains import NO_GAIN, GainRule

TINY = 1e-300  # keeps a division by an exact zero finite
ROWS_PER_BLOCK = 1024  # bounds the temporary copy that a weighted product needs
# A grid stops growing at this many times its first size, and then recycles its oldest additions.
MAX_GROWTH = 2.0
MAX_ADDED_POINTS = 1500
EQUALITY_TOLERANCE = 1e-12  # only the rounding of floating point


@dataclass(frozen=True)
class Quadratic:
    """value + 2·gradient'd + d'·hessian·d, where d is the coefficients less the problem's ideal.

    Working with deviations keeps errors of −200 dB from drowning in the rounding of the signal.
    """

    hessian: Array
    gradient: Array
    value: float

    def at(self, deviations: Array) -> Array:
        return self.value + ((deviations @ self.hessian + 2 * self.gradient) * deviations).sum(axis=-1)

    def __add__(self, other: Quadratic) -> Quadratic:
        return Quadratic(self.hessian + other.hessian, self.gradient + other.gradient, self.value + other.value)

    @classmethod
    def of_squares(cls, rows: Array, residuals: Array, weights: Array) -> Quadratic:
        """Σ weight · (residual + row·d)², over a matrix of rows."""
        hessian = np.zeros((rows.shape[1], rows.shape[1]))
        for start in range(0, len(rows), ROWS_PER_BLOCK):
            block = slice(start, start + ROWS_PER_BLOCK)
            scaled = rows[block] * np.sqrt(weights[block, None])
            hessian += scaled.T @ scaled
        return cls(hessian, (weights * residuals) @ rows, float(weights @ residuals**2))


@dataclass(frozen=True)
class ErrorRows:
    """The errors rows·h − wanted at some points. The first axis has one real part, or real and imaginary."""

    rows: Array  # parts × points × coefficients
    wanted: Array  # parts × points

    def __len__(self) -> int:
        return self.wanted.shape[1]

    def __getitem__(self, chosen: Array | slice) -> ErrorRows:
        return ErrorRows(self.rows[:, chosen], self.wanted[:, chosen])

    def responses(self, coefficients: Array) -> Array:
        """Parts × filters × points, for a filter in each row."""
        return coefficients @ self.rows.transpose(0, 2, 1)

    def errors(self, coefficients: Array) -> Array:
        """Parts × points, for one filter."""
        return self.rows @ coefficients - self.wanted

    def powers(self, coefficients: Array) -> Array:
        """Squared errors, as filters × points."""
        return ((self.responses(coefficients) - self.wanted[:, None]) ** 2).sum(axis=0)

    def weighted_squares(self, weights: Array, ideal: Array) -> Quadratic:
        parts = zip(self.rows, self.errors(ideal), strict=True)
        first, *others = (Quadratic.of_squares(rows, residuals, weights) for rows, residuals in parts)
        return sum(others, first)

    def polar_squares(
        self, errors: Array, offset: Array, push: Array, along: Array, across: Array
    ) -> Quadratic:
        """Weighted squares of a change in the errors: `push` plus its part along `errors`, and its part across.

        The change is counted from the filter that lies `offset` short of the ideal.
        """
        angles = np.arctan2(errors[-1] * (len(errors) - 1), errors[0])[:, None]
        total = Quadratic(np.zeros((len(offset), len(offset))), np.zeros(len(offset)), 0.0)
        for start in range(0, len(self), ROWS_PER_BLOCK):
            block = slice(start, start + ROWS_PER_BLOCK)
            rows, cosine, sine = self.rows[:, block], np.cos(angles[block]), np.sin(angles[block])
            radial = cosine * rows[0]
            if len(rows) == 2:
                radial += sine * rows[1]
                turning = cosine * rows[1] - sine * rows[0]
                total += Quadratic.of_squares(turning, turning @ offset, across[block])
            total += Quadratic.of_squares(radial, radial @ offset + push[block], along[block])
        return total


# Takes a filter and a level. Returns its true peak, and the points of its local peaks above the level.
PeakFinder = Callable[[Array, float], tuple[float, ErrorRows]]


class PeakError:
    """An error over a continuous region, sampled on a grid that gains the true peaks of good filters."""

    def __init__(self, grid: ErrorRows, find_peaks: PeakFinder) -> None:
        self._find_peaks, self._first_size = find_peaks, len(grid)
        self._room = min(int(MAX_GROWTH * len(grid)), MAX_ADDED_POINTS)
        self._store = ErrorRows(*(_lengthened(array, self._room) for array in (grid.rows, grid.wanted)))
        self._added = 0

    @property
    def points(self) -> ErrorRows:
        return self._store[: self._first_size + min(self._added, self._room)]

    def true_peak(self, coefficients: Array, level: float) -> float:
        """The peak between the points too. Local peaks above `level` join the points."""
        peak, found = self._find_peaks(coefficients, level)
        found = found[: self._room // 4]
        places = self._first_size + (self._added + np.arange(len(found))) % self._room
        self._store.rows[:, places], self._store.wanted[:, places] = found.rows, found.wanted
        self._added += len(found)
        return peak


def _lengthened(array: Array, extra: int) -> Array:
    longer = np.zeros((len(array), array.shape[1] + extra, *array.shape[2:]))
    longer[:, : array.shape[1]] = array
    return longer


@dataclass(frozen=True)
class PeakLimit:
    """The peak should stay at or below `level`. The search steers for `level − margin`."""

    surface: PeakError
    level: float
    margin: float


@dataclass(frozen=True)
class Equalities:
    """rows·h = wanted, exactly."""

    rows: Array
    wanted: Array

    def hold(self, coefficients: Array) -> Array:
        """For a filter in each row, whether all hold."""
        misses = np.abs(coefficients @ self.rows.T - self.wanted)
        return (misses <= EQUALITY_TOLERANCE * (1 + np.abs(coefficients) @ np.abs(self.rows.T))).all(axis=-1)


@dataclass(frozen=True)
class Problem:
    """Find discrete values k and a gain g, so that h = g·k has the least error.

    The error is an energy, or a peak. Either way the search works with its power: the
    energy itself, or the square of the peak. `ideal` is a good full-precision h.
    """

    ideal: Array
    error: Quadratic | PeakError
    gain: GainRule = NO_GAIN
    limits: tuple[PeakLimit, ...] = ()
    equalities: Equalities | None = None
