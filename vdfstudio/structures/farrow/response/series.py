"""A Farrow filter as a Chebyshev series in the centred variable, which is well conditioned at any degree.

H(ω, u) = Σₗ Tₗ(u) Σₙ rows[l][n]·e^(−jω(n − (taps − 1)/2))        Tₗ₊₁ = 2u·Tₗ − Tₗ₋₁
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.peaks import Surface, refined_peaks
from vdfstudio.numerics.quadrature import cosine_grid
from vdfstudio.polynomial.fit import NEAR_TOP
from vdfstudio.polynomial.polar import polar_error
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.region import RegionPoints, Strip
from vdfstudio.structures.farrow.spec import FarrowSpec

GRID_DENSITY = 4.0  # points to a ripple: the grid then reads every peak to within about 15 %
# An optimal complex error can have a second, shallow hump on one ripple, which only a finer grid separates.
# On a large filter the density falls back towards the first, to keep to the budget of grid points.
FINE_DENSITY, FINE_BUDGET = 8.0, 1_000_000
BLOCK_ENTRIES = 1 << 16  # of the table of powers of z, so that it stays in the cache
MAX_TAP = 1e100  # keeps the metrics of an absurd imported filter finite


@dataclass(frozen=True)
class Series:
    """Row l of `rows` holds the taps that multiply Tₗ(2·position − 1)."""

    rows: Array

    @classmethod
    def of(cls, spec: FarrowSpec, filter: FarrowFilter, segment: int = 0) -> Series:
        nodes = chebyshev.chebpts1(filter.subfilters)
        with np.errstate(over="ignore", invalid="ignore"):
            variable = spec.variable_at((segment + (nodes + 1) / 2) / filter.segments)
            taps = np.nan_to_num(filter.taps_at(variable), nan=MAX_TAP)
        basis = chebyshev.chebvander(nodes, filter.subfilters - 1)
        return cls(np.linalg.solve(basis, np.clip(taps, -MAX_TAP, MAX_TAP)))

    def response(self, omega: Array, position: Array) -> Array:
        """H, with its phase relative to the middle of the taps. The arguments broadcast."""
        spectra = self._spectra(omega.ravel()).reshape(-1, *omega.shape)
        doubled = 4 * position - 2
        total, previous, current = spectra[0] + 0 * doubled, 1.0, doubled / 2
        for spectrum in spectra[1:]:
            total += current * spectrum
            previous, current = current, doubled * current - previous
        return total

    def _spectra(self, omega: Array) -> Array:
        """The response of each row, from the sums and differences of its mirrored taps."""
        subfilters, taps = self.rows.shape
        later, earlier = self.rows[:, taps // 2 :], self.rows[:, (taps - 1) // 2 :: -1]
        folded = np.concatenate([later + earlier, earlier - later])
        if taps % 2:
            folded[:subfilters, 0] /= 2
        spectra = np.empty((subfilters, len(omega)), complex)
        block = max(BLOCK_ENTRIES // later.shape[1], 64)
        for start in range(0, len(omega), block):
            sums = folded @ half_waves(omega[start : start + block], taps).view(float)
            spectra.real[:, start : start + block] = sums[:subfilters, ::2]
            spectra.imag[:, start : start + block] = sums[subfilters:, 1::2]
        return spectra

    def error(self, points: RegionPoints) -> Array:
        response = self.response(points.omega, points.position)
        error = response - points.ideal
        if points.measure.any():
            error = np.where(points.measure, polar_error(points.measure, response, points.ideal), error)
        return points.weight * np.abs(error)

    def surface(self, strip: Strip) -> Surface:
        return lambda along, position: self.error(strip.at(along, position))

    def on_grid(self, strip: Strip, density: float) -> Array:
        """The error on the strip's cosine grid, one row to a position."""
        along, across = (cosine_grid(count) for count in strip.grid_counts(density))
        step = max(BLOCK_ENTRIES // len(along), 1)
        blocks = [across[start : start + step, None] for start in range(0, len(across), step)]
        return np.concatenate([self.error(strip.at(along[None, :], block)) for block in blocks])

    def peaks(
        self,
        strips: Sequence[Strip],
        share: float = NEAR_TOP,
        tolerance: float = 1e-7,
        level: float = math.inf,
        fine: bool = False,
    ) -> tuple[RegionPoints, Array]:
        """The local maxima of the error that reach about `share` of the highest, or of a lower `level`."""
        return next(joint_peaks([self], [strips], share, tolerance, level, fine))

    def peak(self, strips: Sequence[Strip]) -> float:
        """The true maximum of the error, as it is reported."""
        return highest_peak([self], [strips])

    def energy(self, strips: Sequence[Strip]) -> float:
        """∫∫ error² dω d(position)."""
        rules = (strip.quadrature() for strip in strips)
        return sum(float((weights * self.error(nodes) ** 2).sum()) for nodes, weights in rules)


def joint_peaks(
    pieces: Sequence[Series],
    regions: Sequence[Sequence[Strip]],
    share: float = NEAR_TOP,
    tolerance: float = 1e-7,
    level: float = math.inf,
    fine: bool = False,
) -> Iterator[tuple[RegionPoints, Array]]:
    """`Series.peaks` of each segment in its own strips, where the highest is that of them all."""
    grids = [
        [piece.on_grid(strip, _fine_density(strip) if fine else GRID_DENSITY) for strip in strips]
        for piece, strips in zip(pieces, regions, strict=True)
    ]
    floor = share * min(level, max(values.max() for piece in grids for values in piece))
    for piece, strips, sampled in zip(pieces, regions, grids, strict=True):
        found = [
            refined_peaks(piece.surface(strip), values, floor, tolerance)
            for strip, values in zip(strips, sampled, strict=True)
        ]
        points = RegionPoints.join(
            strip.at(peaks.x, peaks.y) for strip, peaks in zip(strips, found, strict=True)
        )
        yield points, np.concatenate([peaks.height for peaks in found])


def highest_peak(pieces: Sequence[Series], regions: Sequence[Sequence[Strip]]) -> float:
    """The true maximum of the error over all the segments."""
    return max(float(heights.max(initial=0)) for _, heights in joint_peaks(pieces, regions, fine=True))


def _fine_density(strip: Strip) -> float:
    affordable = GRID_DENSITY * math.sqrt(FINE_BUDGET / math.prod(strip.grid_counts(GRID_DENSITY)))
    return min(max(affordable, GRID_DENSITY), FINE_DENSITY)


def half_waves(omega: Array, taps: int) -> Array:
    """e^(jωk), one row for each distance k ≥ 0 of a tap from the middle. Doubling beats calling exp."""
    waves = np.empty(((taps + 1) // 2, len(omega)), complex)
    if taps % 2:
        waves[0], turn = 1, np.exp(1j * omega)
    else:
        waves[0] = np.exp(0.5j * omega)
        turn = waves[0] ** 2
    filled = 1
    while filled < len(waves):
        count = min(filled, len(waves) - filled)
        np.multiply(waves[:count], turn, out=waves[filled : filled + count])
        filled, turn = filled + count, turn * turn
    return waves
