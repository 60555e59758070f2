"""Well-conditioned unknowns for an all-pass filter, and least squares in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from vdfstudio.core.arrays import Array
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.errors import Region

# On a short range away from 0 the powers of p are nearly dependent, and a small polynomial can have huge
# coefficients, which rounding would spoil. So they count towards its norm, with this weight.
CANCELLATION_RIDGE = 1e-4


@dataclass(frozen=True)
class Basis:
    """aₙ(p) = taper[n] Σₘ x[m, n] φₘ(p), with φₘ(0) = 0 and the φₘ orthonormal over the range.

    The taper is radiusⁿ: unknowns of one size then move the poles near that radius equally.
    """

    to_powers: Array
    taper: Array
    cancellation: Array  # the part of the norm of Σ xₘφₘ that is due to its coefficients, as a matrix on x

    @classmethod
    def over(cls, region: Region, order: int, degree: int, radius: float) -> Basis:
        nodes = region.gauss_nodes(1, degree + 1)
        exponents = np.arange(1, degree + 1)
        reach = max(abs(region.low), abs(region.high))
        powers = np.sqrt(nodes.p_weights)[:, None] * (nodes.p[:, None] / reach) ** exponents
        factor = np.linalg.qr(np.vstack([powers, CANCELLATION_RIDGE * np.eye(degree)]), mode="r")
        inverse, taper = np.linalg.inv(factor), radius ** np.arange(1.0, order + 1)
        return cls(inverse / reach ** exponents[:, None], taper, CANCELLATION_RIDGE * inverse)

    @classmethod
    def plain(cls, order: int, degree: int) -> Basis:
        """The coefficients themselves as the unknowns."""
        return cls(np.eye(degree), np.ones(order), np.zeros((degree, degree)))

    @property
    def order(self) -> int:
        return len(self.taper)

    @property
    def degree(self) -> int:
        return len(self.to_powers)

    @property
    def size(self) -> int:
        return self.order * self.degree

    def polynomials(self, p: Array) -> Array:
        return p[:, None] ** np.arange(1, self.degree + 1) @ self.to_powers

    def coefficients(self, unknowns: Array) -> Array:
        return self.to_powers @ unknowns.reshape(self.degree, self.order) * self.taper

    def filter(self, unknowns: Array) -> AllpassFilter:
        return AllpassFilter(self.coefficients(unknowns))

    def rows(self, gradient: Array, p: Array) -> Array:
        """Derivatives by a₁..a_N at the points p, as derivatives by the unknowns."""
        products = self.polynomials(p)[:, :, None] * (gradient * self.taper)[:, None, :]
        return products.reshape(len(p), self.size)

    def compressed(self, gradient: Array, error: Array, weights: Array, p: Array) -> Array:
        """The triangle [R | r] with ‖Rx + r‖² = Σ weights·(linearised error)² on a grid indexed [p, ω].

        Each p is reduced on its own first, which leaves few rows for the large factorisation.
        """
        slices = np.sqrt(weights)[..., None] * np.concatenate([gradient, error[..., None]], axis=-1)
        reduced = np.asarray(np.linalg.qr(slices, mode="r"))
        flat = reduced.reshape(-1, self.order + 1)
        return triangle(np.c_[self.rows(flat[:, :-1], np.repeat(p, reduced.shape[1])), flat[:, -1]])


def triangle(*blocks: Array) -> Array:
    """One triangle [R | r] with the sum of squares of all the blocks [G | g]."""
    return np.asarray(np.linalg.qr(np.vstack(blocks), mode="r"))


def minimiser(system: Array) -> Array:
    """The x with least ‖Rx + r‖, for a triangle [R | r] of full rank."""
    size = system.shape[1] - 1
    return -solve_triangular(system[:size, :size], system[:size, size], check_finite=False)
