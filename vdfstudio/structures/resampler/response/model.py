"""A spec's errors at one size as linear functions of the coefficients, each in units of its tolerance.

The limit on every error is then 1. The kernel is taken to be even in time, so instants from 0 to 1 suffice.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.quadrature import cosine_grid, gauss_nodes, nodes_for_phase
from vdfstudio.polynomial.chebyshev import chebyshev_powers
from vdfstudio.structures.resampler.response.leak import KernelSeries, Zone, zones
from vdfstudio.structures.resampler.spec import ResamplerSpec

SPARE_NODES = 4  # instants beyond those that a polynomial needs: the leak turns by up to π with the instant too


@dataclass(frozen=True)
class TonePoints:
    """At each point the error is Σₗ factors[l]·Aₗ(tone) − ideal, with Aₗ the response of Chebyshev row l."""

    tone: Array
    factors: Array
    ideal: Array

    def __len__(self) -> int:
        return len(self.tone)

    def __getitem__(self, chosen: Array | slice) -> TonePoints:
        return TonePoints(self.tone[chosen], self.factors[chosen], self.ideal[chosen])

    @staticmethod
    def join(parts: Iterable[TonePoints]) -> TonePoints:
        fields = zip(*((part.tone, part.factors, part.ideal) for part in parts), strict=True)
        return TonePoints(*map(np.concatenate, fields))

    def scaled(self, weights: Array) -> TonePoints:
        return TonePoints(self.tone, weights[:, None] * self.factors, weights * self.ideal)


class LeakModel:
    """The points at which an optimizer looks at the error: a grid, Gauss nodes, or a kernel's maxima."""

    def __init__(self, spec: ResamplerSpec, taps: int, subfilters: int) -> None:
        self.taps, self.subfilters = taps, subfilters
        deviation, leak = spec.deviations
        self.weights = {zone: 1 / (deviation if zone.is_passband else leak) for zone in zones(*spec.edges)}

    def at(self, zone: Zone, tone: Array, instant: Array) -> TonePoints:
        """Flat points. `tone` and `instant` broadcast."""
        factors, weight = zone.factors(tone, instant, self.subfilters), self.weights[zone]
        tone = np.broadcast_to(tone, factors.shape[:-1]).ravel()
        return TonePoints(
            tone, weight * factors.reshape(-1, self.subfilters), np.full(len(tone), weight * zone.ideal)
        )

    def grid(self, density: float) -> TonePoints:
        """Cosine grids with `density` points to a ripple of the error."""
        counts = {zone: zone.grid_counts(self.taps, self.subfilters, density) for zone in self.weights}
        return TonePoints.join(
            self.at(zone, zone.tones(cosine_grid(tones))[:, None], cosine_grid(instants))
            for zone, (tones, instants) in counts.items()
        )

    def quadrature(self) -> list[tuple[TonePoints, int]]:
        """Gauss nodes, scaled so that their squared errors sum to the mean square.

        They come zone by zone, each with the number of consecutive points that share a tone.
        """
        area, rules = sum(zone.high - zone.low for zone in self.weights), []
        for zone in self.weights:
            if width := zone.high - zone.low:
                along, along_weights = gauss_nodes(nodes_for_phase(2 * np.pi * width * self.taps) + 2)
                across, across_weights = gauss_nodes(1 if zone.is_passband else self.subfilters + SPARE_NODES)
                shares = np.outer(along_weights, across_weights).ravel() * width / area
                rules.append(
                    (self.at(zone, zone.tones(along)[:, None], across).scaled(np.sqrt(shares)), len(across))
                )
        return rules

    def maxima(
        self, series: KernelSeries, level: float = math.inf, tolerance: float = 1e-7, fine: bool = True
    ) -> tuple[TonePoints, Array]:
        """Each zone's local maxima near its highest, or near a lower `level`; and their heights."""
        points, heights = [], []
        for zone, weight in self.weights.items():
            peaks = series.peaks(zone, level / weight, tolerance, fine)
            points.append(self.at(zone, peaks.x, peaks.y))
            heights.append(weight * peaks.height)
        return TonePoints.join(points), np.concatenate(heights)

    def error_rows(self, points: TonePoints) -> tuple[Array, Array]:
        """Complex rows and targets: the error is rows @ coefficients.ravel() − targets, in powers of u."""
        factors = np.linalg.solve(chebyshev_powers(self.subfilters), points.factors.T).T
        waves = np.exp(-2j * np.pi * np.outer(points.tone, np.arange(self.taps) - (self.taps - 1) / 2))
        return (factors[:, :, None] * waves[:, None, :]).reshape(len(points), -1), points.ideal
