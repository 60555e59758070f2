"""The quadratic surrogate (h − c)ᵀA(h − c) that stands in for the error during one pass, and its factors.

The variables are ordered by a pivoted Cholesky factorisation of A⁻¹, least conditional variance first, as in
V-BLAST detection. A gain that floats by a factor 1 + x, at a cost s·x², is
eliminated by the Schur complement A − Ac·cᵀA / (cᵀAc + s).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import cholesky, inverse, solve
from vdfstudio.quantization.effort import Work

LOOK_AHEAD_STEPS = 2
# Pivoting runs in Python; above this size the order follows from the unconditional variances.
MAX_PIVOTED = 700
VARIANCE_LIFT = 1e-14  # for each variable: keeps a rounded covariance positive definite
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
        """The factored surrogate. Where terms have a cost, it looks ahead to the cost of large values.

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
            centre, self.hessian + np.diag(shrinkage), shrinkage, _fixing_order(covariance, urgency)
        )


@dataclass(frozen=True)
class TriangularForm:
    """A quadratic, factored for fixing its variables in `order`. The other arrays are in that order too.

    Row j of `influence` gives the shift of variable j's best value by each earlier deviation.
    `shrinkage` is the curvature that stands in for a variable's cost until it is fixed.
    """

    order: Array
    centre: Array
    influence: Array
    variances: Array
    shrinkage: Array

    @classmethod
    def of(cls, centre: Array, hessian: Array, shrinkage: Array, order: Array) -> TriangularForm:
        backwards = order[::-1]
        lower = cholesky(hessian[np.ix_(backwards, backwards)])
        influence = lapack.dtrtri(lower / lower.diagonal(), lower=True, unitdiag=True)[0].T[::-1, ::-1]
        variances = lower.diagonal()[::-1] ** -2.0
        # The stand-in must stay below the whole curvature, or far values would look attractive.
        shrinkage = np.minimum(shrinkage[order], 0.99 / variances)
        return cls(order, centre[order], np.ascontiguousarray(influence), variances, shrinkage)


def _fixing_order(covariance: Array, urgency: Array) -> Array:
    """Next comes the variable with the least variance, given those before it, for its urgency."""
    size = len(urgency)
    if size > MAX_PIVOTED:
        return np.argsort(covariance.diagonal() / urgency, kind="stable")
    left = (1 + VARIANCE_LIFT * size) * covariance.diagonal()
    columns, order = np.zeros((size, size)), np.empty(size, int)
    for step in range(size):
        order[step] = pivot = (left / urgency).argmin()
        column = (covariance[pivot] - columns[:step, pivot] @ columns[:step]) / abs(left[pivot]) ** 0.5
        column[order[: step + 1]] = 0
        columns[step] = column
        left -= column * column
        left[pivot] = np.inf
    return order
