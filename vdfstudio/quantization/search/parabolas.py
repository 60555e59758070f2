"""An exact line search on the gain, for many filters at once.

At 1 + x times the gain, each squared error is the parabola |e + x·H|², with H the response. Their maximum is
convex in x, and Kelley's cutting-plane method finds its least: the next x is where two tangents cross.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.quantization.problem import TINY, ErrorRows, Quadratic

# Each step of the line search about halves the bracket, or lands on the corner. Many filters are only screened.
GAIN_STEPS, SCREENING_STEPS = 9, 4
MANY_FILTERS = 30


@dataclass(frozen=True)
class Parabolas:
    """constant + 2·linear·x + square·x² at 1 + x times the gain, for each filter (rows) and point."""

    constant: Array
    linear: Array
    square: Array

    @classmethod
    def of_points(cls, points: ErrorRows, coefficients: Array) -> Parabolas:
        responses = points.responses(coefficients)
        errors = responses - points.wanted[:, None]
        pairs = (errors, errors), (errors, responses), (responses, responses)
        return cls(*(np.einsum("pfi,pfi->fi", *pair) for pair in pairs))

    @classmethod
    def of_energy(cls, energy: Quadratic, coefficients: Array, ideal: Array) -> Parabolas:
        deviations = coefficients - ideal
        weighted = deviations @ energy.hessian
        constant = energy.value + ((weighted + 2 * energy.gradient) * deviations).sum(axis=1)
        linear = ((weighted + energy.gradient) * coefficients).sum(axis=1)
        square = ((weighted + energy.hessian @ ideal) * coefficients).sum(axis=1)
        return cls(constant[:, None], linear[:, None], np.maximum(square, 0.0)[:, None])

    def highest(self, x: Array) -> Array:
        return self._at(x).max(axis=1)

    def interval_below(self, level: float) -> tuple[Array, Array]:
        """For each filter, the x between which all its parabolas are below a level. May be empty."""
        square = self.square + 1e-12 * level
        root = np.sqrt(np.maximum(self.linear**2 + square * (level - self.constant), 0.0))
        return ((-self.linear - root) / square).max(axis=1), ((root - self.linear) / square).min(axis=1)

    def lowest_point(self) -> Array:
        """For each filter, the x with the lowest maximum, by intersecting tangents from both sides."""
        if self.constant.shape[1] == 1:
            return -self.linear[:, 0] / (self.square[:, 0] + TINY)
        # Beyond this reach, the steepest parabola alone is above the maximum at 0.
        reach = np.minimum(2 * np.sqrt(self.constant.max(axis=1) / (self.square.max(axis=1) + TINY)), 1.0)
        left, right = self._tangent(-reach), self._tangent(reach)
        for _ in range(GAIN_STEPS if len(reach) < MANY_FILTERS else SCREENING_STEPS):
            middle = self._tangent(_crossing(left, right))
            falls = middle[2] < 0
            left, right = np.where(falls, middle, left), np.where(falls, right, middle)
        return np.where(left[1] < right[1], left[0], right[0])

    def _at(self, x: Array) -> Array:
        heights = self.square * (x / 2)[:, None]
        heights += self.linear
        heights *= 2 * x[:, None]
        heights += self.constant
        return heights

    def _tangent(self, x: Array) -> Array:
        """x, and the height and slope of the maximum there."""
        heights = self._at(x)
        top = np.arange(len(x)), heights.argmax(axis=1)
        return np.array([x, heights[top], 2 * (self.linear[top] + self.square[top] * x)])


def _crossing(left: Array, right: Array) -> Array:
    rise = left[1] - right[1] + right[2] * (right[0] - left[0])
    spread = right[2] - left[2]
    offset = np.divide(rise, spread, out=np.zeros_like(rise), where=spread > 0)
    return np.minimum(left[0] + np.maximum(offset, 0.0), right[0])
