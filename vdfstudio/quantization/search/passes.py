"""The two moves of the large-neighbourhood search, each one pass of the M-algorithm.

Exploring solves for every coefficient, from a range of gains. Refining frees a related subset F of a good
filter h and solves for that alone, on the surrogate with Hessian A_FF and centre c_F − A_FF⁻¹·A_FK·(h − c)_K,
where K marks the coefficients kept.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.sets import ABSENT, CoefficientSet, coefficient_set, fewest_bits
from vdfstudio.quantization.search.evaluator import Batch, Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.m_algorithm import MAlgorithm, SearchContext
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.reduced_basis import MAX_REDUCED, ReducedBasisSearch
from vdfstudio.quantization.search.surrogate import Surrogate

HEADROOM = 4.0  # without a gain, values up to this many times the largest ideal one are searched
ROOTS = 24  # gains that one pass starts from
GAIN_FLOAT = 0.02  # a free gain may drift by this share for the cost of one term
ORDER_JITTER = 0.8  # so that passes fix the variables in different orders
FREE_SHARES = (0.3, 0.75)  # of the coefficients, solved again in one pass
MAX_FREE = 160
SUBSET_JITTER = 0.6
SEED_NEIGHBOURS = 8
MAX_CUT = 0.15  # of the free coefficients' terms, in one pass
OVERRUN = 2  # terms over the budget that a pass may spend, for a later one to win back
SPARE_BITS = 4  # with equalities, up to this many bits are used below the typical rounding step


class Passes:
    """Runs passes under one set of rules. `budget` is the terms that one may spend; None if they are free."""

    def __init__(self, model: SearchModel, rules: DiscreteSpec, context: SearchContext) -> None:
        self.rules, self.gain, self.has_equalities = rules, model.gain, model.has_equalities
        self.context, self.random, self.work = context, context.random, context.work
        largest = 2.0 ** math.ceil(
            math.log2(HEADROOM * np.abs(model.ideal).max() / model.gain.fixed + max(rules.base))
        )
        self.members = coefficient_set(rules, largest if model.gain.terms == 0 else None)
        size, is_lattice = len(model.ideal), rules.total_terms is None and rules.terms_per_coefficient is None
        is_reduced = is_lattice and size <= MAX_REDUCED
        self.reduced = ReducedBasisSearch(self.members, size, context) if is_reduced else None

    def explore(
        self, surrogate: Surrogate, parameters: SearchParameters, octaves: Sequence[float], budget: int | None
    ) -> Batch:
        """From gains that lie `octaves` above the one at which the largest coefficient just fits."""
        fitting = max(float(np.abs(surrogate.centre).max()), 1e-100) / self.members.largest
        gains = np.unique(self.gain.nearest(fitting * 2 ** self.random.uniform(octaves[0], octaves[1], ROOTS)))
        surrogate = self.floated(surrogate, parameters)
        if self.reduced is not None and budget is None and parameters.reduces:
            gain = float(self.random.choice(gains))
            origin, free = self.members.nearest(surrogate.centre / gain), np.ones(len(surrogate.centre), bool)
            if leaves := self.reduced.solve(surrogate, parameters, gain, origin, free):
                return leaves
        return self._solve(surrogate, parameters, gains, budget)

    def refine(
        self,
        surrogate: Surrogate,
        parameters: SearchParameters,
        parent: Candidate,
        budget: int | None,
        pinned: int | None,
    ) -> Batch:
        """Solves some of the parent's values again; with one `pinned`, all the others if they are few."""
        floated = self.floated(surrogate, parameters)
        if self.reduced is not None and budget is None and parameters.reduces:
            free = self.random.permutation(len(parent.values)) < self._free_count(len(parent.values))
            if leaves := self.reduced.solve(floated, parameters, parent.gain, parent.values, free):
                return leaves
        free, spent = self._subset(surrogate, parent), 0
        if pinned is not None:
            free |= len(free) <= MAX_FREE
            free[pinned] = len(free) == 1
        if budget is not None:
            costs = self.members.cost(parent.values)
            spent = int(costs[~free].sum())
            budget = max(budget - spent, int((1 - MAX_CUT) * costs[free].sum()))
        part = floated.restricted(free, parent.coefficients)
        self.work.add_product(free.sum(), 40, len(free))
        leaves = self._solve(part, parameters, np.array([parent.gain]), budget)
        values = np.tile(parent.values, (len(leaves), 1))
        values[:, free] = leaves.values
        return Batch(values, leaves.gains, leaves.terms + spent)

    def perturbed(self, parent: Candidate) -> tuple[Candidate, int]:
        """The parent with one coarse value moved to the next member, and the index of that value.

        Between far-apart members the surrogate is a poor guide, so it would never try some good ones.
        """
        odds, values = self.members.spacing(parent.values) ** 2, parent.values.copy()
        index = int(self.random.choice(len(odds), p=odds / odds.sum()))
        nudged = values[index] + self.random.choice((-0.5, 0.5)) * self.members.step
        near = self.members.around(np.array([nudged]), 0.0, counts_terms=False)[0].ravel()
        beyond = near[(near < ABSENT) & ((near - values[index]) * (nudged - values[index]) > 0)]
        if len(beyond):
            values[index] = beyond[np.abs(beyond - nudged).argmin()]
        return replace(parent, values=values), index

    def floated(self, surrogate: Surrogate, parameters: SearchParameters) -> Surrogate:
        if not self.gain.is_free:
            return surrogate
        self.work.add_product(len(surrogate.centre), 1, len(surrogate.centre))
        return surrogate.with_floating_gain(parameters.multiplier / GAIN_FLOAT**2)

    def _solve(
        self, surrogate: Surrogate, parameters: SearchParameters, gains: Array, budget: int | None
    ) -> Batch:
        gain = float(gains[len(gains) // 2])
        members = self._coarsened(surrogate, parameters, gain) if self.has_equalities else self.members
        solver = MAlgorithm(members, parameters.width, parameters.multiplier, budget, ORDER_JITTER, OVERRUN)
        return solver.run(surrogate, gains, self.context)

    def _coarsened(self, surrogate: Surrogate, parameters: SearchParameters, gain: float) -> CoefficientSet:
        """The set without its finest bits: a coefficient that an equality fixes inherits all the others'."""
        typical_step = math.sqrt(parameters.multiplier / surrogate.curvature) / gain
        bits = math.ceil(SPARE_BITS * (1 - parameters.coarseness) - math.log2(typical_step))
        bits = min(max(bits, fewest_bits(self.rules)), self.rules.bits)
        return coefficient_set(self.rules.replace(bits=bits), self.members.largest)

    def _free_count(self, size: int) -> int:
        return math.ceil(min(size, MAX_FREE) * self.random.uniform(*FREE_SHARES))

    def _subset(self, surrogate: Surrogate, parent: Candidate) -> Array:
        """Marks the smallest coefficients, or those most coupled to one or a few drawn at random."""
        size = len(parent.values)
        count = self._free_count(size)
        seeds = self.random.choice([0, 1, 1 + count // SEED_NEIGHBOURS])
        if seeds == 0 and size <= MAX_FREE:
            distance = np.abs(parent.values) + self.members.step
        else:
            scale, rows = np.sqrt(surrogate.hessian.diagonal()), self.random.integers(size, size=max(seeds, 1))
            distance = 1 / (np.abs(surrogate.hessian[rows] / scale[rows, None] / scale).max(axis=0) + 1e-6)
        free = np.zeros(size, bool)
        free[np.argsort(distance * np.exp(self.random.normal(0, SUBSET_JITTER, size)))[:count]] = True
        return free
