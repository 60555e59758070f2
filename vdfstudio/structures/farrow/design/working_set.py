"""The finite set of points on which one round of the exchange method is solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.cone_problem import ConeProblem
from vdfstudio.structures.farrow.design.least_squares import LeastSquaresFit
from vdfstudio.structures.farrow.response.region import RegionPoints


class WorkingSet(NamedTuple):
    """One row to a constraint, with its latest multipliers. Each bounds either an error or a gain."""

    real_rows: Array
    imaginary_rows: Array
    offset: Array
    is_gain: Array
    multipliers: Array

    @classmethod
    def at(cls, fit: LeastSquaresFit, points: RegionPoints, is_gain: bool) -> WorkingSet:
        if is_gain:  # weighted like the errors, so that both are of one size
            points = replace(points, weight=points.weight * fit.rms_weight)
        return cls(*fit.error_rows(points), np.full(len(points), is_gain), np.zeros((len(points), 3)))

    @classmethod
    def join(cls, sets: Sequence[WorkingSet]) -> WorkingSet:
        return cls(*(np.concatenate(field) for field in zip(*sets, strict=True)))

    def only(self, kept: Array) -> WorkingSet:
        return WorkingSet(*(field[kept] for field in self))

    def problem(self, scale: float, floor: float, gain_bound: float, ridge: float) -> ConeProblem:
        """The problem in units of `scale`. The bound on the gain is its limit times `fit.rms_weight`."""
        allowance = np.where(self.is_gain, gain_bound / scale, 0.0)
        allowance[0] = -floor / scale
        return ConeProblem(
            self.real_rows, self.imaginary_rows, self.offset / scale, allowance, 1.0 - self.is_gain, ridge
        )

    @classmethod
    def floor(cls, fit: LeastSquaresFit) -> WorkingSet:
        """The first row of every set: an error of zero, whose bound 0 ≤ level − floor holds the level up."""
        zero = np.zeros(1)
        return cls.at(fit, RegionPoints(zero, zero, zero, zero), is_gain=False)
