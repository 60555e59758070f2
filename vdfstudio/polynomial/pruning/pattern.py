"""One pattern of zeros as a `Fit`, so that every criterion of the exchange method applies to it.

The kept coefficients are c = p + K·t, where p meets the exact conditions and K spans what they leave free
(the null-space method). Least squares in t is whitened as usual, t = t* + R⁻¹z, and the frame's own unknowns
are then y = y₀ + N·z.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.numerics.layout import Layout
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.fit import Fit, PeakSearch, PolynomialT, ridge_for, whiten
from vdfstudio.polynomial.pruning.frame import Frame

EXACTNESS = 1e-10  # of orthonormal conditions: less than this is round-off, in their rank or their misfit
START_SEARCH = PeakSearch(share=0.4, tolerance=1.0, fine=False, keep_above=0.0)


class InfeasiblePatternError(Exception):
    """The zeros contradict an exact condition, or leave nothing to choose."""


class PatternFit(Fit[PolynomialT]):
    """The filters of a frame that are zero outside the mask `kept`."""

    def __init__(self, frame: Frame[PolynomialT], kept: Array) -> None:
        self._frame, whole, self._columns = frame, frame.fit, frame.columns(kept)
        self.largest_gain, self.is_constrained = whole.largest_gain, whole.is_constrained
        self.rms_weight, self.least_weight = whole.rms_weight, whole.least_weight
        self.most_weight, self.error_floor = whole.most_weight, whole.error_floor

        particular, free = _solutions(frame.conditions[:, self._columns], frame.conditions[:, -1])
        rows = frame.energy[:, self._columns]
        factor = triangular_factor(np.c_[rows @ free, frame.energy[:, -1] - rows @ particular])
        whitened = whiten(factor, ridge_for(factor[-1, -1] ** 2, self.error_floor, frame.magnitude))
        self._centre, self._axes = particular + free @ whitened.centre, free @ whitened.axes

        count = free.shape[1]
        self.layout = Layout.dense(count, imaginary=count if whole.layout.imaginary else 0)
        no_rows = np.zeros((len(factor), self.layout.imaginary))
        self.energy = Constraints.of(whitened.energy_rows, no_rows, whitened.energy_offset)
        self.rms = float(np.linalg.norm(whitened.energy_offset))
        self._origin = frame.to_fit(self._values(np.zeros(count)) - frame.centre)
        self._directions = frame.to_fit(self._axes, self._columns)
        self._issued: list[Constraints] = []

    @property
    def least_peak(self) -> float:
        return self.rms if self._frame.fit.least_peak else 0.0

    def first_constraints(self, is_gain: bool) -> Constraints:
        return self._with_own_maxima(self._frame.fit.first_constraints(is_gain), [is_gain])

    def maxima(self, y: Array, search: PeakSearch, is_gain: bool) -> tuple[float, Constraints]:
        peak, points = self._frame.fit.maxima(self.in_frame(y), search, is_gain)
        return peak, self._restricted(points)

    def filter(self, y: Array) -> PolynomialT:
        return self._frame.filter(self._values(y))

    def in_frame(self, y: Array) -> Array:
        """The same filter in the unknowns of the frame's fit."""
        return self._origin + self._directions @ y

    def start_from(self, points: Constraints) -> Constraints:
        """A start for the exchange method, from the `frame_points` of another pattern."""
        start = self._with_own_maxima(points, np.unique(points.is_gain).tolist())
        return Constraints.join([start[~start.is_gain], start[start.is_gain].weighted(self.rms_weight)])

    def frame_points(self, points: Constraints) -> Constraints:
        """Points that this fit gave out, in the frame's terms, with their latest multipliers."""
        issued = Constraints.join(self._issued)
        multipliers = np.zeros((len(issued), 3))
        multipliers[points.label] = points.multipliers
        chosen = issued[np.isin(issued.label, points.label)]
        return replace(chosen, multipliers=multipliers[chosen.label])

    def _values(self, y: Array) -> Array:
        values = np.zeros(len(self._frame.centre))
        values[self._columns] = self._centre + self._axes @ y
        return values

    def _with_own_maxima(self, points: Constraints, kinds: list[bool]) -> Constraints:
        own = (self._frame.fit.maxima(self._origin, START_SEARCH, is_gain)[1] for is_gain in kinds)
        return self._restricted(Constraints.join([points, *own]))

    def _restricted(self, points: Constraints) -> Constraints:
        """The frame's points in this fit's unknowns, labelled so that `frame_points` finds them again."""
        points = replace(points, label=sum(map(len, self._issued)) + np.arange(len(points)))
        self._issued.append(points)
        layout = self._frame.fit.layout
        errors, (real, imaginary) = points.errors(layout), layout.parts
        rows = [np.zeros((len(points), count)) for count in (self.layout.real, self.layout.imaginary)]
        for span, window in zip(errors.spans, layout.columns, strict=True):
            rows[0][span] = points.real_rows[span] @ self._directions[window[real]]
            if self.layout.imaginary:
                rows[1][span] = points.imaginary_rows[span] @ self._directions[window[imaginary]]
        offset, block = errors.at(self._origin), np.zeros(len(points), int)
        return replace(points, real_rows=rows[0], imaginary_rows=rows[1], offset=offset, block=block)


def _solutions(rows: Array, values: Array) -> tuple[Array, Array]:
    """The least c with rows @ c = values, and an orthonormal basis of the changes that keep that."""
    if not len(rows):
        return np.zeros(rows.shape[1]), np.eye(rows.shape[1])
    left, singular, right = linalg.svd(rows)
    rank = np.count_nonzero(singular > EXACTNESS)
    particular = right[:rank].T @ (values @ left[:, :rank] / singular[:rank])
    if rank == len(right) or np.abs(rows @ particular - values).max() > EXACTNESS * max(
        np.abs(values).max(), 1
    ):
        raise InfeasiblePatternError
    return particular, right[rank:].T
