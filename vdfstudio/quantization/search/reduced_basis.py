"""Lattice-reduction-aided search over plain words.

With no limit on terms the values form a lattice. In an LLL-reduced basis U, h = h₀ + g·U·z with z integer,
and the Hessian UᵀAU is nearly diagonal, so the M-algorithm over z loses far less than over the coefficients.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.sets import CoefficientSet, coefficient_set
from vdfstudio.numerics.definite import solve
from vdfstudio.quantization.search.evaluator import Batch
from vdfstudio.quantization.search.lll import reduced_basis
from vdfstudio.quantization.search.m_algorithm import MAlgorithm, SearchContext
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.surrogate import Surrogate

MAX_REDUCED = 600  # coefficients: past this one reduction takes seconds
REDUCTION_SHARE = 0.25  # of the work: the basis is brought up to date no more often
LARGEST_ENTRY = 2.0**20  # of a basis that is still exact, and of any use
ORDER_JITTER = 0.3


@dataclass(frozen=True)
class SearchBasis:
    """The values origin + axes · z, for coordinates z in `members`."""

    origin: Array
    axes: Array
    members: CoefficientSet

    @classmethod
    def of_lattice(cls, origin: Array, vectors: Array) -> SearchBasis:
        """Whole multiples of the columns. Plain words stand in for the integers, scaled by their step."""
        counting = coefficient_set(DiscreteSpec(bits=16))
        return cls(origin, vectors / counting.step, counting)

    def values(self, coordinates: Array) -> Array:
        return self.origin + coordinates @ self.axes.T

    def coordinates(self, values: Array) -> Array:
        """The inverse of `values`, where the axes span every direction."""
        return np.rint(np.linalg.solve(self.axes, values - self.origin) / self.members.step) * self.members.step

    def surrogate(self, surrogate: Surrogate, gain: float = 1.0) -> Surrogate:
        """The same quadratic, as a function of gain · z."""
        pull = self.axes.T @ surrogate.hessian
        hessian = pull @ self.axes
        return Surrogate(hessian, solve(hessian, pull @ (surrogate.centre - gain * self.origin)))


class ReducedBasisSearch:
    """Searches in a reduced basis, which it keeps from pass to pass."""

    def __init__(self, members: CoefficientSet, size: int, context: SearchContext) -> None:
        self._members, self._context, self._work = members, context, context.work
        self._basis, self._next_reduction = np.eye(size), 0.0

    def solve(
        self, surrogate: Surrogate, parameters: SearchParameters, gain: float, origin: Array, free: Array
    ) -> Batch:
        """Filters that differ from the values `origin` along the axes marked `free`. There may be none."""
        members, multiplier = self._members, parameters.multiplier
        surrogate = _held_in_range(surrogate, gain * members.largest, gain * members.step, multiplier)
        self._work.add_factoring(len(origin), 2)
        self._reduce(surrogate.hessian)
        basis = SearchBasis.of_lattice(origin, self._basis[:, free] * members.step)
        solver = MAlgorithm(basis.members, parameters.width, multiplier, None, ORDER_JITTER)
        leaves = solver.run(basis.surrogate(surrogate, gain), np.array([gain]), self._context)
        values = basis.values(leaves.values)
        in_range = np.flatnonzero(np.abs(values).max(axis=1) <= members.largest)
        return Batch(values, leaves.gains, leaves.terms)[in_range]

    def _reduce(self, hessian: Array) -> None:
        if self._work.done < self._next_reduction:
            return
        self._context.check()
        before = self._work.done
        basis = self._basis @ reduced_basis(self._basis.T @ hessian @ self._basis, self._work)
        self._basis = basis if np.abs(basis).max() <= LARGEST_ENTRY else np.eye(len(basis))
        self._next_reduction = before + (self._work.done - before) / REDUCTION_SHARE


def _held_in_range(surrogate: Surrogate, largest: float, step: float, multiplier: float) -> Surrogate:
    """Adds a penalty to each coefficient, stiff enough that rounding rarely takes it out of range."""
    inside = surrogate.centre.clip(-largest, largest)
    penalties = 4 * multiplier / np.maximum(largest - np.abs(inside), step / 4) ** 2
    hessian = surrogate.hessian + np.diag(penalties)
    shift = solve(hessian, penalties * (inside - surrogate.centre))
    return Surrogate(hessian, surrogate.centre + shift, surrogate.curvature)
