"""A weighted least-squares stand-in for the peak error, cheap enough to rank thousands of patterns.

For weights wᵢ that sum to 1, the least Σ wᵢ·|errorᵢ|² of a pattern is a lower bound on its squared peak, and
the duals of its minimax solution make that bound tight (Lawson's weights). One pattern's duals lie on too few
points to judge another, so the weights are a running average over the patterns tried, with a little of the
uniform one. Exact conditions enter as heavily weighted rows.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.factors import ridged_factor, triangular_factor
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.fit import ridge_for
from vdfstudio.polynomial.pruning.frame import Frame
from vdfstudio.polynomial.pruning.subsets import Tableau

# Counts are within one of each other for a newest share from 0.1 to 0.3, and a uniform one from 0.003 to 0.2.
NEWEST_SHARE, UNIFORM_SHARE = 0.15, 0.03
NEGLIGIBLE_WEIGHT = 1e-3  # of the mean: points that do not bind
CONDITION_WEIGHT = 30.0  # times a coefficient's effect on the error; much more costs the tableau its accuracy


class PeakSurrogate:
    """Starts as the mean squared error."""

    def __init__(self, frame: Frame, limit: float) -> None:
        self._frame, self._factor = frame, frame.energy
        self._ridge = ridge_for(limit**2, frame.fit.error_floor, frame.magnitude)
        self._conditions = (
            frame.conditions * CONDITION_WEIGHT * np.linalg.norm(frame.energy[:, :-1], axis=0).max()
        )

    def tableau(self, kept: Array) -> Tableau:
        return Tableau(np.r_[ridged_factor(self._factor, self._ridge), self._conditions], kept)

    def learn(self, points: Constraints, y: Array, level: float) -> None:
        """Mix in the duals of a minimax solution y, all in the terms of the frame's fit."""
        fit, duals = self._frame.fit, points.multipliers[:, 0]
        binds = duals > NEGLIGIBLE_WEIGHT * duals.mean()
        points, weights = points[binds], duals[binds] / duals[~points.is_gain].sum()
        errors = points.linearised(fit.layout, y)
        # A gain at its limit pushes the filter as an error at the level would, in the same direction.
        value = errors.at(y)
        at_level = level / fit.rms_weight * value / np.maximum(np.abs(value), np.finfo(float).tiny)
        errors = replace(errors, offset=errors.offset + points.is_gain * (at_level - value))
        weights = np.where(points.is_gain, fit.rms_weight**2, 1.0) * weights
        parts = (
            math.sqrt(1 - NEWEST_SHARE) * self._factor,
            math.sqrt(NEWEST_SHARE * UNIFORM_SHARE) * self._frame.energy,
            self._frame.regression(errors, NEWEST_SHARE * (1 - UNIFORM_SHARE) * weights),
        )
        self._factor = triangular_factor(np.concatenate(parts))
