"""The Jordan algebra of second-order cones x₀ ≥ ‖(x₁, x₂)‖ (Alizadeh and Goldfarb, 2003), for many at once.

    x∘y = (xᵀy, x₀y₁ + y₀x₁, x₀y₂ + y₀x₂)        det x = x₀² − x₁² − x₂²

A vector is (3, cones), its bound first.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array

REFLECTION = np.array([1.0, -1.0, -1.0])[:, None]


def inner(first: Array, second: Array) -> Array:
    return np.einsum("im,im->m", first, second)


def modulus(vector: Array) -> Array:
    return np.sqrt(vector[1] ** 2 + vector[2] ** 2)


def determinant(vector: Array) -> Array:
    """Positive inside the cone. The factored form stays accurate near its boundary."""
    radius = modulus(vector)
    return (vector[0] - radius) * (vector[0] + radius)


def product(first: Array, second: Array) -> Array:
    """The Jordan product, which is zero for a complementary pair."""
    result = first[0] * second + second[0] * first
    result[0] = inner(first, second)
    return result


class Scaling:
    """The Nesterov-Todd scaling W, which takes a slack and its dual to one `point`: W⁻¹·slack = W·dual."""

    def __init__(self, slack: Array, dual: Array) -> None:
        slack_norm, dual_norm = np.sqrt(determinant(slack)), np.sqrt(determinant(dual))
        unit_slack, unit_dual = slack / slack_norm, dual / dual_norm
        axis = (REFLECTION * unit_slack + unit_dual) / np.sqrt(2 + 2 * inner(unit_slack, unit_dual))
        axis[0] += 1
        self._inverse = axis[:, None] * (axis / axis[0]) - np.diagflat(REFLECTION)[:, :, None]
        self._inverse *= np.sqrt(dual_norm / slack_norm)
        self.point = self.shrink(slack)
        self._norm = np.sqrt(slack_norm * dual_norm)
        self._unit = self.point / self._norm
        self._reflected = REFLECTION * self._unit

    def shrink(self, vector: Array) -> Array:
        """W⁻¹·vector."""
        return np.einsum("ijm,jm->im", self._inverse, vector)

    def curvature(self) -> Array:
        """W⁻², as (3, 3, cones)."""
        return np.einsum("ijm,jkm->ikm", self._inverse, self._inverse)

    def divide(self, vector: Array) -> Array:
        """The x for which `product(point, x)` is `vector`."""
        first = inner(self._reflected, vector) / self._norm
        result = (vector - first * self.point) / self.point[0]
        result[0] = first
        return result

    def max_step(self, direction: Array) -> float:
        """How far `point` can move along `direction` inside every cone."""
        first = inner(self._reflected, direction)
        rest = direction - (first + direction[0]) / (self._unit[0] + 1) * self._unit
        return 1 / max(float(((modulus(rest) - first) / self._norm).max()), 1e-9)
