"""The errors of a resampling kernel, which are linear in its coefficients, and their true maxima.

A tone f, in units of the lower rate, leaves the kernel κ with a gain that depends on the instant u:

    g(f, u) = Σₗ Tₗ(u)·e^(jπfu) · Aₗ(f),        Aₗ(f) = Σₙ rows[l][n]·e^(−j2πf(n − (N − 1)/2))

By Poisson's summation formula, the harmonics of g in u are K(f + k), the kernel's transform at the tone and at
its images. The leak is g less the one or two harmonics that are not in the stopband, and the passband's error
is the mean of g, less 1. So every error has the form Σₗ φₗ(f, u)·Aₗ(f) − ideal, with no infinite series.
Tones from 0 to ½ cover all others, which are their images.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.peaks import Peaks, refined_peaks
from vdfstudio.numerics.quadrature import cosine_grid, gauss_nodes, nodes_for_phase
from vdfstudio.polynomial.fit import NEAR_TOP
from vdfstudio.structures.resampler.filter import ResamplerFilter

MAX_TAP = 1e100  # keeps the metrics of an absurd imported filter finite
GRID_DENSITY = 4.0  # points to a ripple: the grid then reads every peak to within about 15 %
FINE_DENSITY = 8.0  # separates the second, shallow hump that an optimal complex error can have on one ripple
BLOCK_ENTRIES = 1 << 18  # tones × taps, evaluated at once
SPARE_RIPPLES = 3  # beyond those that the taps or the degree explain


@dataclass(frozen=True)
class Zone:
    """A range of tones over which one error has one formula.

    Attributes:
        low: The lowest tone, in units of the lower rate.
        high: The highest.
        wanted: The harmonics k that are no leak, since f + k is not in the stopband.
        is_passband: Whether the error is that of the gain K(f), and not the leak.
    """

    low: float
    high: float
    wanted: tuple[int, ...] = ()
    is_passband: bool = False

    @property
    def ideal(self) -> float:
        return float(self.is_passband)

    def tones(self, along: Array) -> Array:
        return self.low + (self.high - self.low) * along

    def factors(self, tone: Array, instant: Array, subfilters: int) -> Array:
        """φₗ along a new last axis. `tone` and `instant` (u) broadcast."""
        if self.is_passband:
            return _harmonics(tone, subfilters) + 0 * instant[..., None]
        turned = np.exp(1j * np.pi * tone * instant)
        factors = chebyshev.chebvander(instant, subfilters - 1) * turned[..., None]
        for k in self.wanted:
            factors -= _harmonics(tone + k, subfilters) * np.exp(-1j * np.pi * k * instant)[..., None]
        return factors

    def grid_counts(self, taps: int, subfilters: int, density: float) -> tuple[int, int]:
        """Sizes of cosine grids, of tones and of instants from 0 to 1, with `density` points to a ripple."""
        ripples = np.pi / 2 * taps * (self.high - self.low)
        tones = math.ceil(density * (ripples + SPARE_RIPPLES)) + 1 if ripples else 1
        return tones, 1 if self.is_passband else math.ceil(density * 0.7 * (subfilters + SPARE_RIPPLES)) + 1


class KernelSeries:
    """A kernel as rows of taps that multiply the Chebyshev polynomials Tₗ(u), gain included."""

    def __init__(self, rows: Array, is_mirrored: bool) -> None:
        self.rows = rows
        # A kernel that is even in time has the same errors at −u as at u.
        self._is_mirrored = is_mirrored

    @classmethod
    def of(cls, filter: ResamplerFilter) -> KernelSeries:
        nodes = chebyshev.chebpts1(filter.subfilters)
        with np.errstate(over="ignore", invalid="ignore"):
            taps = np.clip(np.nan_to_num(filter.taps_at(nodes), nan=MAX_TAP), -MAX_TAP, MAX_TAP)
        return cls(np.linalg.solve(chebyshev.chebvander(nodes, len(nodes) - 1), taps), filter.is_mirrored)

    def error(self, zone: Zone, tone: Array, instant: Array) -> Array:
        """The complex error. The arguments broadcast."""
        subfilters, taps = self.rows.shape
        spectra = np.exp(-2j * np.pi * tone[..., None] * (np.arange(taps) - (taps - 1) / 2)) @ self.rows.T
        return np.einsum("...l,...l", zone.factors(tone, instant, subfilters), spectra) - zone.ideal

    def envelope(self, zone: Zone) -> tuple[Array, Array]:
        """Tones on a fine grid, and the largest |error| of each over a grid of instants."""
        values = self._on_grid(zone, FINE_DENSITY)
        return zone.tones(cosine_grid(values.shape[1])), values.max(axis=0)

    def peaks(self, zone: Zone, level: float = math.inf, tolerance: float = 1e-7, fine: bool = True) -> Peaks:
        """The local maxima of |error| near the highest, or near a lower `level`, at (tone, instant)."""
        values = self._on_grid(zone, FINE_DENSITY if fine else GRID_DENSITY)
        floor = NEAR_TOP * min(level, values.max())
        found = refined_peaks(partial(self._surface, zone), values, floor, tolerance)
        return Peaks(zone.tones(found.x), self._instants(found.y), found.height)

    def _instants(self, across: Array) -> Array:
        return across if self._is_mirrored else 2 * across - 1

    def _surface(self, zone: Zone, along: Array, across: Array) -> Array:
        return np.abs(self.error(zone, zone.tones(along), self._instants(across)))

    def _on_grid(self, zone: Zone, density: float) -> Array:
        subfilters, taps = self.rows.shape
        tones, instants = zone.grid_counts(taps, subfilters, density)
        instants = instants if self._is_mirrored else 2 * instants - 1
        blocks = np.array_split(cosine_grid(tones), math.ceil(tones * taps / BLOCK_ENTRIES))
        return np.hstack(
            [self._surface(zone, block[None, :], cosine_grid(instants)[:, None]) for block in blocks]
        )


def zones(passband_edge: float, stopband_edge: float) -> tuple[Zone, Zone, Zone]:
    """The passband, and the leak on both sides of the tone at which a harmonic enters or leaves the stopband.

    With the stopband from ½, the last zone is that one tone, whose two halves K(½) and K(−½) both leak.
    """
    turn = min(stopband_edge, 1 - stopband_edge)
    return (
        Zone(0.0, passband_edge, is_passband=True),
        Zone(0.0, turn, (0,)),
        Zone(turn, 0.5, (0, -1) if stopband_edge > 0.5 else ()),
    )


def _harmonics(frequency: Array, subfilters: int) -> Array:
    """½∫Tₗ(u)·e^(jπfu) du over [−1, 1] for |f| ≤ 1, along a new last axis. It is real for even l."""
    nodes, weights = gauss_nodes(subfilters // 2 + nodes_for_phase(np.pi))
    weighted = weights[:, None] * chebyshev.chebvander(nodes, subfilters - 1)
    angles = np.pi * frequency[..., None] * nodes
    harmonics = np.zeros((*frequency.shape, subfilters), complex)
    harmonics.real[..., ::2] = np.cos(angles) @ weighted[:, ::2]
    harmonics.imag[..., 1::2] = np.sin(angles) @ weighted[:, 1::2]
    return harmonics
