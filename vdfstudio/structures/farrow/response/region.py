"""The (ω, δ) region that a spec's bands cover, and points in it.

Phases here are relative to the middle of the taps, which changes no magnitude and makes the response of
a symmetric row real. With segments, each has strips of its own, and a position runs from 0 to 1 along it.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.laws import law_polynomial, segment_law
from vdfstudio.core.tolerances import ATTENUATION, PHASE_DELAY, RIPPLE
from vdfstudio.numerics.quadrature import cosine_grid, gauss_nodes, nodes_for_phase
from vdfstudio.polynomial.polar import MAGNITUDE, MODULUS, PHASE, tangent
from vdfstudio.structures.farrow.band import BandSpec
from vdfstudio.structures.farrow.response.symmetry import is_linear_phase
from vdfstudio.structures.farrow.spec import FarrowSpec

MAX_POSITIONS = 400  # along δ: bounds the work where a very long filter has edges that move far
LEAST_OMEGA = 1e-5  # stands in for 0, where the phase delay is a limit
_LOW, _HIGH, _GAIN, _WEIGHT, _OFFSET = range(5)
_SURVEY_STEPS = 64
_SURVEY = 2 * cosine_grid(_SURVEY_STEPS + 1) - 1


@dataclass(frozen=True)
class RegionPoints:
    """Points of the region. At each the error is `weight` times H's distance from `ideal`, in its `measure`.

    The arrays broadcast.
    """

    omega: Array
    position: Array
    weight: Array
    ideal: Array
    measure: Array = field(default_factory=lambda: np.array(MODULUS))

    def __len__(self) -> int:
        return len(self.omega)

    def __getitem__(self, chosen: Array | slice) -> RegionPoints:
        return RegionPoints(*(values[chosen] for values in self._spread()))

    def _spread(self) -> tuple[Array, ...]:
        return np.broadcast_arrays(self.omega, self.position, self.weight, self.ideal, self.measure)

    @staticmethod
    def join(parts: Iterable[RegionPoints]) -> RegionPoints:
        """All the points, in flat arrays."""
        spread = [part._spread() for part in parts]
        return RegionPoints(*(np.concatenate(values, axis=None) for values in zip(*spread, strict=True)))


class Unit(NamedTuple):
    """An error that counts as 1 in place of a band's weight: level + |gain|·√(ripple² + (ω·delay)²)."""

    measure: int = MODULUS
    level: float = 0.0
    ripple: float = 0.0
    delay: float = 0.0

    def size(self, gain: Array, omega: Array) -> Array:
        return self.level + np.abs(gain) * (
            np.hypot(self.ripple, omega * self.delay) if self.delay else self.ripple
        )


class Strip:
    """One band over the tuning range. A point in it is a fraction `along` the band and `across` δ."""

    def __init__(self, laws: list[Array], taps: int, subfilters: int, upper_half: bool = False) -> None:
        """`laws` are the edges in radians, gain, weight and delay offset, as powers of 2·position − 1.

        With `upper_half` the strip covers only positions from 0.5 up, which a symmetric problem mirrors.
        """
        self.unit: Unit | None = None
        self._start = 0.5 if upper_half else 0.0
        self._laws = [law[: law_degree(law) + 1] for law in laws]
        low, high, _, _, offset = (polynomial.polyval(_SURVEY, law) for law in self._laws)
        # How far a straight law would travel that is as steep, on a cosine grid, as each is at its steepest.
        travel = [float(np.abs(np.diff(law)).max()) * _SURVEY_STEPS * 2 / np.pi for law in (low, high, offset)]
        # The highest frequency in |error|², in samples. A delay far outside the taps only turns a
        # phase that no filter follows, so it need not be resolved in full.
        span = max(taps - 1, min((taps - 1) / 2 + float(np.abs(offset).max()), 2 * taps + 64))
        self._phase_along = span * max(float((high - low).max()), 0.0)
        self._phase_of_edges = span * max(travel[:2])
        self._phase_of_delay = float(high.max()) * travel[2]
        self._degree = max(subfilters, len(self._laws[_GAIN])) + len(self._laws[_WEIGHT]) - 2
        self._edge_degree = max(len(self._laws[_LOW]), len(self._laws[_HIGH])) - 1
        self._has_phase = self._laws[_GAIN].any() and self._laws[_OFFSET].any()
        self._is_constant = subfilters == 1 and all(len(law) == 1 for law in self._laws)

    def in_unit(self, unit: Unit | None) -> Strip:
        """The same points, with the error in this unit; with None, in the band's own weight."""
        strip = copy.copy(self)
        strip.unit = unit
        return strip

    def _law(self, which: int, variable: Array) -> Array:
        value = self._laws[which][-1]
        for coefficient in self._laws[which][-2::-1]:
            value = value * variable + coefficient
        return value

    def at(self, along: Array, across: Array) -> RegionPoints:
        """The arrays are no larger than they need be: with fixed edges, ω has the shape of `along`."""
        position = self._start + (1 - self._start) * across
        variable = 2 * position - 1
        low, high, gain, weight, offset = (self._law(which, variable) for which in range(5))
        omega = low + (high - low) * along
        unit = self.unit
        if unit is not None:
            omega = np.maximum(omega, LEAST_OMEGA) if unit.measure == PHASE else omega
            weight = 1 / unit.size(gain, omega)
        ideal = gain * np.exp(-1j * (omega * offset)) if self._has_phase else gain + 0j
        return RegionPoints(omega, position, weight, ideal, np.array(unit.measure if unit else MODULUS))

    def at_frequency(self, omega: float, across: Array) -> RegionPoints:
        """Flat points at one frequency, for those of the positions at which the band holds it."""
        low, high = (self.at(np.array([end]), across).omega + 0 * across for end in (0.0, 1.0))
        inside = (low <= omega) & (omega <= high) & (low < high)
        return RegionPoints.join([self.at((omega - low[inside]) / (high - low)[inside], across[inside])])

    def grid_counts(self, density: float) -> tuple[int, int]:
        """Sizes of cosine grids, along the band and in δ, with `density` points to a ripple of the error."""
        along = math.ceil(density * (self._phase_along / 4 + 3)) + 1
        if self._is_constant:
            return along, 1
        ripples = self._degree + 1 + self._edge_degree + (self._phase_of_edges + self._phase_of_delay) / 4
        ripples *= math.sqrt(1 - self._start)
        return along, min(math.ceil(density * ripples) + 1, MAX_POSITIONS)

    def grid(self, density: float, max_positions: int = MAX_POSITIONS) -> RegionPoints:
        along, across = self.grid_counts(density)
        return self.at(cosine_grid(along)[None, :], cosine_grid(min(across, max_positions))[:, None])

    def position_nodes(self) -> int:
        """Gauss nodes in δ that integrate the squared error exactly."""
        phase = self._phase_of_edges + self._phase_of_delay
        count = self._degree + 2 * self._edge_degree + nodes_for_phase(phase)
        return 1 if self._is_constant else min(count, MAX_POSITIONS)

    def quadrature(self, position_nodes: int | None = None) -> tuple[RegionPoints, Array]:
        """Gauss nodes, one row to a position, and their weights for ∫∫ dω d(position)."""
        along, along_weights = gauss_nodes(nodes_for_phase(self._phase_along) + 2)
        across, across_weights = gauss_nodes(position_nodes or self.position_nodes())
        nodes = self.at(along[None, :], across[:, None])
        variable = 2 * nodes.position - 1
        width = np.maximum(self._law(_HIGH, variable) - self._law(_LOW, variable), 0)
        return nodes, (1 - self._start) * across_weights[:, None] * width * along_weights


def law_degree(law: Array) -> int:
    """The degree without the round-off that fitting leaves, as on [0.2, 0.3, 0.4]."""
    significant = np.flatnonzero(np.abs(law) > 1e-14 * np.abs(law).max())
    return int(significant[-1]) if len(significant) else 0


def plain_strip(
    spec: FarrowSpec, band: BandSpec, taps: int, subfilters: int, upper_half: bool = False, segment: int = 0
) -> Strip:
    """One band with its own weight, which is 1 where it has a tolerance."""
    edges = [spec.radians(law_polynomial(edge).coef) for edge in (band.low, band.high)]
    levels = [law_polynomial(law).coef for law in (band.gain, band.weight)]
    laws = [segment_law(law, segment, spec.segments) for law in (*edges, *levels, spec.offset_law(taps))]
    return Strip(laws, taps, subfilters, upper_half)


def band_strips(
    spec: FarrowSpec, taps: int, subfilters: int, upper_half: bool = False, segment: int = 0
) -> list[Strip]:
    """The errors whose peak `spec.peak_limit` bounds. A delay tolerance makes two strips of its band."""
    strips = []
    for strip in energy_strips(spec, taps, subfilters, upper_half, segment, within_peak=True):
        if strip.unit is None or not strip.unit.delay:
            strips.append(strip)
        else:
            units = Unit(MAGNITUDE, ripple=strip.unit.ripple), Unit(PHASE, delay=strip.unit.delay)
            strips += map(strip.in_unit, units)
    return strips


def energy_strips(
    spec: FarrowSpec,
    taps: int,
    subfilters: int,
    upper_half: bool = False,
    segment: int = 0,
    within_peak: bool = False,
) -> list[Strip]:
    """The complex errors that least squares integrates, each over its band's ripple or attenuation.

    `within_peak` widens that unit by a delay tolerance, so that these errors stay under those of `band_strips`.
    """
    strips = []
    for band in spec.band:
        allowed = band.allowed_deviations()
        delay = allowed.get(PHASE_DELAY, 0.0) if within_peak and not is_linear_phase(spec, taps) else 0.0
        unit = Unit(MODULUS, allowed.get(ATTENUATION, 0.0), allowed.get(RIPPLE, 0.0), delay)
        strip = plain_strip(spec, band, taps, subfilters, upper_half, segment)
        strips.append(strip.in_unit(unit if allowed else None))
    return strips


def whole_strip(taps: int, subfilters: int, upper_half: bool = False) -> Strip:
    """Every frequency with an ideal of zero, so that the error is the gain |H|."""
    return Strip([np.array([value]) for value in (0.0, np.pi, 0.0, 1.0, 0.0)], taps, subfilters, upper_half)


def error_rows(
    spec: FarrowSpec, taps: int, subfilters: int, points: RegionPoints, around: Array | None = None
) -> tuple[Array, Array]:
    """Complex rows and targets: the error at flat `points` is rows @ coefficients.ravel() − targets.

    An error in magnitude or phase is real, and is linearised `around` some coefficients, or else the ideal.
    """
    powers = polynomial.polyvander(spec.variable_at(points.position), subfilters - 1)
    waves = points.weight[:, None] * np.exp(-1j * np.outer(points.omega, np.arange(taps) - (taps - 1) / 2))
    rows = (powers[:, :, None] * waves[:, None, :]).reshape(len(points), subfilters * taps)
    targets = points.weight * points.ideal
    if (polar := points.measure != MODULUS).any():
        deviation = 0 * targets if around is None else rows @ around.ravel() - targets
        slope, shift = tangent(points.measure, deviation, targets)
        rows[polar] = (slope[polar, None] * rows[polar]).real
        targets[polar] = ((slope * targets).real - shift)[polar]
    return rows, targets
