"""A Farrow spec at one size, as the exchange method takes it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.layout import Layout
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.criteria import Goal
from vdfstudio.polynomial.fit import ERROR_FLOOR, Fit, PeakSearch, Whitening, ridge_for
from vdfstudio.structures.farrow.design.degree_bound import degree_bound
from vdfstudio.structures.farrow.design.exactness import conditions
from vdfstudio.structures.farrow.design.joints import joined
from vdfstudio.structures.farrow.design.least_squares import BandNodes, Half, ReducedProblem
from vdfstudio.structures.farrow.design.powers import stored_filter
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.region import (
    RegionPoints,
    Strip,
    band_strips,
    energy_strips,
    whole_strip,
)
from vdfstudio.structures.farrow.response.series import Series, joint_peaks
from vdfstudio.structures.farrow.response.symmetry import centred_signs, is_alternating, is_linear_phase
from vdfstudio.structures.farrow.spec import FarrowSpec

START_DENSITY = 1.0  # points to a ripple in the first set; a finer one costs more than it saves
SPARE_POSITIONS = 4  # in the first set, beyond the one for each subfilter that fixes a polynomial
START_SHARE = 0.2  # of the fit's peak: lower maxima are left out of the first set


def goal_of(spec: FarrowSpec) -> Goal:
    return Goal(spec.criterion, spec.peak_limit, spec.gain_limit)


class FarrowFit(Fit[FarrowFilter]):
    """The even part of the taps has the real unknowns and the odd part the imaginary; a segment is a block."""

    def __init__(self, spec: FarrowSpec, taps: int, subfilters: int, progress: Progress) -> None:
        self.spec, self.taps, self.subfilters = spec, taps, subfilters
        # Both halves of the range are alike if the signs alternate, so one is enough.
        self.upper_half = is_alternating(spec, taps) and not is_linear_phase(spec, taps)
        signs, segments = centred_signs(spec, taps, subfilters), range(spec.segments)
        self._halves = [Half(sign, taps, np.flatnonzero(signs != -sign)) for sign in (1, -1)]
        exact = [conditions(spec, taps, subfilters, segment) for segment in segments]
        self.is_constrained = any(exact)
        self._is_within_peak = spec.criterion != "least-squares"
        nodes = [
            BandNodes(energy_strips(spec, taps, subfilters, self.upper_half, segment, self._is_within_peak))
            for segment in segments
        ]
        area = sum(part.area.sum() for part in nodes)
        self.largest_gain = max(float(np.abs(part.ideal).max()) for part in nodes) or 1.0
        self.rms_weight = math.sqrt(sum((part.area * part.weight**2).sum() for part in nodes) / area)
        self.least_weight = min(float(part.weight.min()) for part in nodes)
        self.most_weight = max(float(part.weight.max()) for part in nodes)
        self.error_floor = ERROR_FLOOR * self.largest_gain * self.rms_weight
        self._whiten(
            [
                [ReducedProblem(half, nodes[segment], area, exact[segment], progress) for segment in segments]
                for half in self._halves
            ]
        )
        self.rms = float(np.linalg.norm(self.energy.offset))

    def _whiten(self, halves: list[list[ReducedProblem]]) -> None:
        count = self.spec.segments
        least = sum(problem.least_error for problems in halves for problem in problems)
        ridge = ridge_for(least, self.error_floor, self.largest_gain) / math.sqrt(count)
        whitened, parts, grams = [], [], []
        for half, problems in zip(self._halves, halves, strict=True):
            shared = len(half.basis) if count > 1 and len(half.degrees) else 0
            if shared:
                segments, gram = joined(problems, shared, ridge)
            else:
                segments, gram = [problem.whitened(ridge) for problem in problems], np.zeros((count, 0, 0))
            whitened.append(segments)
            parts.append((segments[0].axes.shape[1], shared))
            grams.append(gram)
        self._whitened: list[tuple[Whitening, Whitening]] = list(zip(*whitened, strict=True))
        self.layout = Layout.chain(count, parts, _block_diagonal(*grams) if count > 1 else None)
        self.energy = Constraints.join(_energy(*pair, segment) for segment, pair in enumerate(self._whitened))

    @property
    def least_peak(self) -> float:
        """The squared error of the least-squares criterion takes no account of a delay tolerance."""
        return self.rms if self._is_within_peak or not self.spec.has_delay_tolerance else 0.0

    def degree_bound(self) -> float:
        return degree_bound(self.spec, self.taps, self.subfilters)

    def first_constraints(self, is_gain: bool) -> Constraints:
        regions = self._regions(is_gain)
        found = joint_peaks(self.pieces(np.zeros(self.unknowns)), regions, START_SHARE, tolerance=1.0)
        grids = (
            [strip.grid(START_DENSITY, self.subfilters + SPARE_POSITIONS) for strip in strips]
            for strips in regions
        )
        points = (RegionPoints.join([*grid, peaks]) for grid, (peaks, _) in zip(grids, found, strict=True))
        return self.constraints(points, is_gain)

    def maxima(self, y: Array, search: PeakSearch, is_gain: bool) -> tuple[float, Constraints]:
        settings = search.share, search.tolerance, search.level, search.fine
        found = list(joint_peaks(self.pieces(y), self._regions(is_gain), *settings))
        kept = (points[heights > search.keep_above] for points, heights in found)
        return max(float(heights.max(initial=0)) for _, heights in found), self.constraints(kept, is_gain)

    def filter(self, y: Array) -> FarrowFilter:
        return stored_filter(self.spec, *self.pieces(y))

    def pieces(self, y: Array) -> list[Series]:
        """The series of each segment."""
        pieces = []
        for whitened, window in zip(self._whitened, y[self.layout.columns], strict=True):
            rows = np.zeros((self.subfilters, self.taps))
            for half, own, part in zip(self._halves, whitened, self.layout.parts, strict=True):
                coefficients = own.centre + own.axes @ window[part]
                rows[half.degrees] += coefficients.reshape(len(half.degrees), len(half.basis)) @ half.basis
            pieces.append(Series(rows))
        return pieces

    def constraints(self, by_segment: Iterable[RegionPoints], is_gain: bool) -> Constraints:
        """The errors at some flat points of each segment."""
        return Constraints.join(self._at(points, segment, is_gain) for segment, points in enumerate(by_segment))

    def _at(self, points: RegionPoints, segment: int, is_gain: bool) -> Constraints:
        rows, ideal = [], points.weight * points.ideal
        offset = -ideal
        for half, own, unit in zip(self._halves, self._whitened[segment], (1, 1j), strict=True):
            if not (len(points) and len(own.centre)):
                rows.append(np.zeros((len(points), own.axes.shape[1])))
                continue
            plain = half.rows(points.position, points.weight[:, None] * half.waves(points.omega))
            rows.append(plain @ own.axes)
            offset = offset + unit * (plain @ own.centre)
        return Constraints.of(rows[0], rows[1], offset, is_gain, segment, points.measure, ideal)

    def _regions(self, is_gain: bool) -> list[list[Strip]]:
        if is_gain:
            return [[whole_strip(self.taps, self.subfilters, self.upper_half)]] * self.spec.segments
        return self._bands

    @cached_property
    def _bands(self) -> list[list[Strip]]:
        size = self.taps, self.subfilters, self.upper_half
        return [band_strips(self.spec, *size, segment) for segment in range(self.spec.segments)]


def _energy(even: Whitening, odd: Whitening, segment: int) -> Constraints:
    """The two halves' errors side by side, the shorter padded with zeros."""
    count = max(len(even.energy_offset), len(odd.energy_offset))
    real, imaginary = (
        np.pad(np.c_[half.energy_rows, half.energy_offset], ((0, count - len(half.energy_offset)), (0, 0)))
        for half in (even, odd)
    )
    return Constraints.of(real[:, :-1], imaginary[:, :-1], real[:, -1] + 1j * imaginary[:, -1], block=segment)


def _block_diagonal(first: Array, second: Array) -> Array:
    """Of two stacks of square matrices."""
    split, size = first.shape[1], first.shape[1] + second.shape[1]
    both = np.zeros((len(first), size, size))
    both[:, :split, :split], both[:, split:, split:] = first, second
    return both
