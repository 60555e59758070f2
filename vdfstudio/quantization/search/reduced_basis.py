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
from vdfstudio.quantization.search.m_algorithm import Beam
from vdfstudio.quantization.search.surrogate import Bowl

MAX_REDUCED = 600  # coefficients: past this one reduction takes seconds
REDUCTION_SHARE = 0.25  # of the work: the basis is brought up to date no more often
LARGEST_ENTRY = 2.0**20  # of a basis that is still exact, and of any use
ORDER_JITTER = 0.3


class WordLattice:
    """Searches in a reduced basis, which it keeps from pass to pass."""

    def __init__(self, members: CoefficientSet, size: int, work: Work, check: Callable[[], None]) -> None:
        self._members, self._work, self._check = members, work, check
        self._basis, self._next_reduction = np.eye(size), 0.0
        # The coordinates are whole numbers. Plain words stand in for them, scaled by their step.
        self._counting = coefficient_set(DiscreteSpec(bits=16))

    def solve(
        self,
        bowl: Bowl,
        price: float,
        gain: float,
        origin: Array,
        free: Array,
        width: int,
        random: np.random.Generator,
    ) -> Batch:
        """Filters that differ from the values `origin` along the axes marked `free`. There may be none."""
        members, size = self._members, len(origin)
        bowl = _held_in_range(bowl, gain * members.largest, gain * members.step, price)
        self._work.add_factoring(size, 2)
        self._reduce(bowl.hessian)
        axes = self._basis[:, free] * (members.step / self._counting.step)
        pull = axes.T @ bowl.hessian
        hessian = pull @ axes
        turned = Bowl(hessian, solve(hessian, pull @ (bowl.centre - gain * origin)))
        urgency = np.exp(random.normal(0, ORDER_JITTER, len(hessian)))
        lattice = turned.lattice(urgency, 0.0, 0.0, self._work)
        leaves = Beam(self._counting, width, price, None).run(
            lattice, np.array([gain]), self._work, self._check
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


def _held_in_range(bowl: Bowl, largest: float, step: float, price: float) -> Bowl:
    """Adds a spring to each coefficient, stiff enough that rounding rarely takes it out of range."""
    inside = bowl.centre.clip(-largest, largest)
    springs = 4 * price / np.maximum(largest - np.abs(inside), step / 4) ** 2
    hessian = bowl.hessian + np.diag(springs)
    return Bowl(hessian, bowl.centre + solve(hessian, springs * (inside - bowl.centre)), bowl.curvature)
