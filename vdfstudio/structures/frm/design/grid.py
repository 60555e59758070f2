"""Sums over a dense frequency grid by discrete cosine transforms, which never form the Jacobian.

    Σ w(ω)·cos(aω)·cos(bω) = (m(a + b) + m(a − b)) / 2,   m(k) = Σ w(ω)·cos(kω)

So each block of JᵀWJ is Toeplitz plus Hankel (Merchant and Parks, 1982), and takes one transform of its w.
"""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np
from scipy import fft

from vdfstudio.core.arrays import Array
from vdfstudio.structures.frm.response.layout import FrmLayout, Samples
from vdfstudio.structures.frm.response.target import Target

# Eight points to the fastest ripple. The grid only has to bring a filter near its optimum.
POINTS_PER_TAP = 2.0
MIN_POINTS = 256
# Ripples crowd towards a sharp edge, so these distances from it, in grid steps, get points of their own.
NEAR_EDGE = np.array([0.5, 1.0, 1.5, 2.0, 3.0])
_PAIRS = tuple(combinations_with_replacement(range(3), 2))


class Grid:
    """Evenly spaced frequencies, then some at and near the band edges. Between bands the weight is 0."""

    def __init__(self, layout: FrmLayout, target: Target, points_per_tap: float = POINTS_PER_TAP) -> None:
        self.layout = layout
        self._count = count = fft.next_fast_len(max(MIN_POINTS, int(points_per_tap * layout.span)), True)
        inwards = NEAR_EDGE * np.pi / count
        ends = np.array([end for band in target for end in (band.low, band.high)])
        ends = np.concatenate([ends, target[0].high - inwards, target[-1].low + inwards])
        self._ends = Samples(layout, ends)
        self.omega = omega = np.concatenate([np.pi * (np.arange(count) + 0.5) / count, ends])
        self.gain, self.weight = np.zeros((2, len(omega)))
        for band in target:
            inside = (omega >= band.low) & (omega <= band.high)
            self.gain[inside], self.weight[inside] = band.gain, 1 / band.ripple
        self._bins = layout.distances.astype(int)
        # Masks of even length have their taps at half samples, which takes another type of transform.
        self._at_halves = np.array([False, *[layout.lengths[1] % 2 == 0] * 2])
        self._index_products()

    def _index_products(self) -> None:
        """cos(a)·cos(b) is the mean of cos(a+b) and cos(a−b): note where each pair finds those."""
        layout = self.layout
        pair_of = np.zeros((3, 3), int)
        for index, (first, second) in enumerate(_PAIRS):
            pair_of[first, second] = pair_of[second, first] = index
        self._sums = np.add.outer(layout.distances, layout.distances).astype(int)
        self._differences = np.abs(np.subtract.outer(layout.distances, layout.distances)).astype(int)
        self._pair_starts = pair_of[np.ix_(layout.owner, layout.owner)] * self._count
        self._pair_scale = np.outer(layout.counts, layout.counts) / 2

    def amplitudes(self, vector: Array) -> Array:
        """The three subfilters' responses, in rows."""
        series = np.zeros((3, self._count))
        series[self.layout.owner, self._bins] = vector
        values = np.empty((3, len(self.gain)))
        values[:, : self._count] = _transform(series, self._at_halves, whole_type=3)
        values[:, self._count :] = self._ends.amplitudes(vector)
        return values

    def error(self, amplitudes: Array) -> Array:
        """The overall response's error, relative to the ripples."""
        shaping, mask, complement = amplitudes
        return self.weight * (complement + shaping * (mask - complement) - self.gain)

    def project(self, rows: Array) -> Array:
        """For each coefficient, the sum of its basis function times its subfilter's row."""
        owner = self.layout.owner
        moments = _transform(rows[:, : self._count], self._at_halves, whole_type=2)
        at_ends = (self._ends.cosines * rows[owner, self._count :].T).sum(axis=0)
        return moments[owner, self._bins] * self.layout.counts / 2 + at_ends

    def gram(self, factors: Array, weights: Array) -> Array:
        """J'·diag(weights)·J for a Jacobian of these `factors`."""
        rows = np.array([weights * factors[first] * factors[second] for first, second in _PAIRS])
        at_halves = np.array([self._at_halves[first] != self._at_halves[second] for first, second in _PAIRS])
        moments = _transform(rows[:, : self._count], at_halves, whole_type=2).ravel() / 2
        total = moments[self._pair_starts + self._sums] + moments[self._pair_starts + self._differences]
        at_ends = self._ends.cosines * factors[self.layout.owner, self._count :].T
        return total * self._pair_scale + (at_ends.T * weights[self._count :]) @ at_ends


def _transform(rows: Array, at_halves: Array, whole_type: int) -> Array:
    if not at_halves.any():
        return fft.dct(rows, whole_type)
    result = np.empty(rows.shape)
    result[~at_halves] = fft.dct(rows[~at_halves], whole_type)
    result[at_halves] = fft.dct(rows[at_halves], 4)
    return result
