"""Limits as a logarithmic barrier.

Newton's method minimises error(h) − w·Σᵢ log(level² − |eᵢ(h)|²). The minimum backs the surrogate's centre off
the limits, and the Hessian there stiffens it towards them.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import solve
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import PeakLimit, Quadratic
from vdfstudio.quantization.search.parameters import SearchParameters

NEWTON_STEPS = 12
NEWTON_SHARE = 0.02  # of the work, for one surrogate
CENTRED = 2.0  # Newton's method ends when a step gains less than this many times the barrier's weight
STEP_LENGTHS = np.r_[0.5 ** np.arange(10), 0.0]
# Away from its limit a barrier has at most this share of the error's curvature. One that outweighs the
# error would grow with the multiplier λ, which then could not steer the terms.
MAX_CURVATURE = 0.1


class Barrier:
    """weight · Σ −log(level² − |error|²). Within a limit's margin, and past it, it goes on as a parabola."""

    def __init__(self, limits: Sequence[PeakLimit], ideal: Array, work: Work) -> None:
        self._limits, self._ideal, self._work = limits, ideal, work
        self._centre = ideal
        self._curvature = sum(
            np.linalg.norm(limit.surface.points.rows) ** 2 / limit.level**2 for limit in limits
        )

    def minimum(self, error: Quadratic, parameters: SearchParameters) -> tuple[Array, Array]:
        """The Hessian and the centre of error + barrier, by Newton's method from the last centre."""
        most = MAX_CURVATURE * np.trace(error.hessian) / self._curvature
        weight = parameters.stiffness * min(parameters.multiplier, most)
        started = self._work.fraction
        for _ in range(NEWTON_STEPS):
            total = sum((self._expansion(limit, weight) for limit in self._limits), error)
            self._work.add_factoring(len(self._ideal), 0)
            step = self._ideal - solve(total.hessian, total.gradient) - self._centre
            trials = self._centre + STEP_LENGTHS[:, None] * step
            heights = error.at(trials - self._ideal)
            heights += weight * sum(self._heights(limit, trials) for limit in self._limits)
            self._centre = trials[heights.argmin()]
            if heights[-1] - heights.min() < CENTRED * weight or self._work.fraction - started > NEWTON_SHARE:
                break
        return total.hessian, self._centre

    def _heights(self, limit: PeakLimit, coefficients: Array) -> Array:
        points = limit.surface.points
        self._work.add_product(points.wanted.size, len(self._ideal), 2 * len(coefficients))
        slacks, least = limit.level**2 - points.powers(coefficients), _least_slack(limit)
        shortfalls = np.maximum(1 - slacks / least, 0)
        return (shortfalls + shortfalls**2 / 2 - np.log(np.maximum(slacks, least))).sum(axis=1)

    def _expansion(self, limit: PeakLimit, weight: float) -> Quadratic:
        """The barrier to second order about the centre."""
        points = limit.surface.points
        errors = points.errors(self._centre)
        powers = (errors**2).sum(axis=0)
        slacks = limit.level**2 - powers
        curvatures = np.maximum(slacks, _least_slack(limit)) ** -2.0
        slopes = curvatures * (2 * curvatures**-0.5 - slacks)
        along = slopes + 2 * curvatures * powers
        self._work.add_gram(2 * points.wanted.size, len(self._ideal))
        offset, push = self._ideal - self._centre, slopes * np.sqrt(powers) / along
        return points.polar_squares(errors, offset, push, weight * along, weight * slopes)


def _least_slack(limit: PeakLimit) -> float:
    return 2 * limit.level * limit.margin
