"""The quadratic stand-in for a problem that one pass of the beam minimises."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import inverse, solve
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.m_algorithm import TriangularForm, fixing_order

LOOK_AHEAD_STEPS = 2
# Of the signal's power. A gain any looser would swamp the other variances in rounding.
MIN_GAIN_STIFFNESS = 1e-8


@dataclass(frozen=True)
class Surrogate:
    """(h − centre)' · hessian · (h − centre). `curvature` is the mean diagonal that the error alone gives."""

    hessian: Array
    centre: Array
    curvature: float = 1.0

    def at(self, coefficients: Array) -> float:
        deviation = coefficients - self.centre
        return float(deviation @ self.hessian @ deviation)

    def with_floating_gain(self, stiffness: float) -> Surrogate:
        """The surrogate once the gain may change by a factor of 1 + x, at a cost of stiffness · x²."""
        pull = self.hessian @ self.centre
        signal = pull @ self.centre
        total = signal + max(stiffness, MIN_GAIN_STIFFNESS * signal)
        return replace(self, hessian=self.hessian - np.outer(pull, pull / total))

    def restricted(self, free: Array, coefficients: Array) -> Surrogate:
        """The surrogate of the variables marked `free`, with the others fixed at `coefficients`."""
        rows = self.hessian[free]
        hessian, pull = rows[:, free], rows[:, ~free] @ (coefficients - self.centre)[~free]
        return Surrogate(hessian, self.centre[free] - solve(hessian, pull), self.curvature)

    def factored(self, urgency: Array, multiplier: float, step: float, work: Work) -> TriangularForm:
        """The factored surrogate. Where terms have a multiplier, it looks ahead to the cost of large values.

        Terms grow about as the logarithm of a value. The parabola that touches that curve draws the
        variables not yet fixed towards zero, the more so the nearer they already are.
        """
        size = len(self.centre)
        shrinkage, centre, covariance = np.zeros(size), self.centre, inverse(self.hessian)
        for _ in range(LOOK_AHEAD_STEPS if multiplier else 0):
            shrinkage = 0.5 * multiplier / (centre**2 + 4 * multiplier * covariance.diagonal() + step**2)
            covariance = inverse(self.hessian + np.diag(shrinkage))
            centre = self.centre - covariance @ (shrinkage * self.centre)
        work.add_factoring(size, 1 + LOOK_AHEAD_STEPS * bool(multiplier))
        return TriangularForm.of(
            centre, self.hessian + np.diag(shrinkage), shrinkage, fixing_order(covariance, urgency)
        )
