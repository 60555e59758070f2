"""Passes over plain words. With no limit on terms the values form a lattice, which has better axes than
the single coefficients: steps along a reduced basis barely disturb each other.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.sets import CoefficientSet, coefficient_set
from vdfstudio.numerics.definite import solve
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch
from vdfstudio.quantization.search.lll import reduced_basis
from vdfstudio.quantization.search.m_algorithm import MAlgorithm
from vdfstudio.quantization.search.surrogate import Surrogate

MAX_REDUCED = 600  # coefficients: past this one reduction takes seconds
REDUCTION_SHARE = 0.25  # of the work: the basis is brought up to date no more often
LARGEST_ENTRY = 2.0**20  # of a basis that is still exact, and of any use
ORDER_JITTER = 0.3


class ReducedBasisSearch:
    """Searches in a reduced basis, which it keeps from pass to pass."""

    def __init__(self, members: CoefficientSet, size: int, work: Work, check: Callable[[], None]) -> None:
        self._members, self._work, self._check = members, work, check
        self._basis, self._next_reduction = np.eye(size), 0.0
        # The coordinates are whole numbers. Plain words stand in for them, scaled by their step.
        self._counting = coefficient_set(DiscreteSpec(bits=16))

    def solve(
        self,
        surrogate: Surrogate,
        multiplier: float,
        gain: float,
        origin: Array,
        free: Array,
        width: int,
        random: np.random.Generator,
    ) -> Batch:
        """Filters that differ from the values `origin` along the axes marked `free`. There may be none."""
        members, size = self._members, len(origin)
        surrogate = _held_in_range(surrogate, gain * members.largest, gain * members.step, multiplier)
        self._work.add_factoring(size, 2)
        self._reduce(surrogate.hessian)
        axes = self._basis[:, free] * (members.step / self._counting.step)
        pull = axes.T @ surrogate.hessian
        hessian = pull @ axes
        turned = Surrogate(hessian, solve(hessian, pull @ (surrogate.centre - gain * origin)))
        urgency = np.exp(random.normal(0, ORDER_JITTER, len(hessian)))
        factored = turned.factored(urgency, 0.0, 0.0, self._work)
        leaves = MAlgorithm(self._counting, width, multiplier, None).run(
            factored, np.array([gain]), self._work, self._check
        )
        values = origin + leaves.values @ axes.T
        in_range = np.flatnonzero(np.abs(values).max(axis=1) <= members.largest)
        return Batch(values, leaves.gains, leaves.terms)[in_range]

    def _reduce(self, hessian: Array) -> None:
        if self._work.done < self._next_reduction:
            return
        self._check()
        before = self._work.done
        basis = self._basis @ reduced_basis(self._basis.T @ hessian @ self._basis, self._work)
        self._basis = basis if np.abs(basis).max() <= LARGEST_ENTRY else np.eye(len(basis))
        self._next_reduction = before + (self._work.done - before) / REDUCTION_SHARE


def _held_in_range(surrogate: Surrogate, largest: float, step: float, multiplier: float) -> Surrogate:
    """Adds a spring to each coefficient, stiff enough that rounding rarely takes it out of range."""
    inside = surrogate.centre.clip(-largest, largest)
    springs = 4 * multiplier / np.maximum(largest - np.abs(inside), step / 4) ** 2
    hessian = surrogate.hessian + np.diag(springs)
    return Surrogate(
        hessian, surrogate.centre + solve(hessian, springs * (inside - surrogate.centre)), surrogate.curvature
    )
