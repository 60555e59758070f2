"""The two kinds of beam pass: over every coefficient, or over some with the rest kept from a good filter."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.fixedpoint.sets import ABSENT, CoefficientSet, coefficient_set
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.fewest import fewest_bits
from vdfstudio.quantization.search.evaluator import Batch, Candidate
from vdfstudio.quantization.search.m_algorithm import MAlgorithm
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.reduced_basis import ReducedBasisSearch
from vdfstudio.quantization.search.surrogate import Surrogate

ROOTS = 24  # gains that one pass starts from
GAIN_FLOAT = 0.02  # a free gain may drift by this share for the multiplier of one term
ORDER_JITTER = 0.8  # log_step of noise on each variable's urgency, so that passes differ
FREE_SHARES = (0.3, 0.75)  # of the coefficients, solved again in one pass
MAX_FREE = 160
SUBSET_JITTER = 0.6
SEED_NEIGHBOURS = 8
MAX_CUT = 0.15  # of the free coefficients' terms, in one pass
OVERRUN = 2  # terms over the budget that a pass may spend, for a later one to win back
SPARE_BITS = 4  # with equalities, up to this many bits are used below the typical rounding step


@dataclass(frozen=True)
class Passes:
    """Runs passes under one set of rules. `exact` says that sums of coefficients must come out exactly."""

    rules: DiscreteSpec
    members: CoefficientSet
    gain: GainRule
    exact: bool
    random: np.random.Generator
    work: Work
    check: Callable[[], None]
    reduced: ReducedBasisSearch | None

    def explore(
        self,
        surrogate: Surrogate,
        parameters: SearchParameters,
        octaves: tuple[float, float],
        budget: int | None,
        width: int,
    ) -> Batch:
        """From gains that lie `octaves` above the one at which the largest coefficient just fits."""
        fitting = max(float(np.abs(surrogate.centre).max()), 1e-100) / self.members.largest
        gains = np.unique(self.gain.nearest(fitting * 2 ** self.random.uniform(*octaves, ROOTS)))
        surrogate = self.floated(surrogate, parameters)
        if self.reduced is not None and budget is None and parameters.reduces:
            gain = float(self.random.choice(gains))
            origin, free = self.members.nearest(surrogate.centre / gain), np.ones(len(surrogate.centre), bool)
            if leaves := self.reduced.solve(
                surrogate, parameters.multiplier, gain, origin, free, width, self.random
            ):
                return leaves
        return self._solve(surrogate, parameters, gains, budget, width)

    def refine(
        self,
        surrogate: Surrogate,
        parameters: SearchParameters,
        parent: Candidate,
        budget: int | None,
        width: int,
        pinned: int | None,
    ) -> Batch:
        """Solves some of the parent's values again; with one `pinned`, all the others if they are few."""
        if self.reduced is not None and budget is None and parameters.reduces:
            free = self.random.permutation(len(parent.values)) < self._free_count(len(parent.values))
            floated = self.floated(surrogate, parameters)
            if leaves := self.reduced.solve(
                floated, parameters.multiplier, parent.gain, parent.values, free, width, self.random
            ):
                return leaves
        free, spent = self._subset(surrogate, parent), 0
        if pinned is not None:
            free |= len(free) <= MAX_FREE
            free[pinned] = len(free) == 1
        if budget is not None:
            costs = self.members.cost(parent.values)
            spent = int(costs[~free].sum())
            budget = max(budget - spent, int((1 - MAX_CUT) * costs[free].sum()))
        part = self.floated(surrogate, parameters).restricted(free, parent.coefficients)
        self.work.add_product(free.sum(), 40, len(free))
        leaves = self._solve(part, parameters, np.array([parent.gain]), budget, width)
        values = np.tile(parent.values, (len(leaves), 1))
        values[:, free] = leaves.values
        return Batch(values, leaves.gains, leaves.terms + spent)

    def perturbed(self, parent: Candidate) -> tuple[Candidate, int]:
        """The parent with one coarse value moved to the next member, and the index of that value.

        Between far-apart members the surrogate is a poor evaluator, so it would never try some good ones.
        """
        odds = self.members.spacing(parent.values) ** 2
        index = int(self.random.choice(len(odds), p=odds / odds.sum()))
        values = parent.values.copy()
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
        self, surrogate: Surrogate, parameters: SearchParameters, gains: Array, budget: int | None, width: int
    ) -> Batch:
        gain = float(gains[len(gains) // 2])
        members = self._coarsened(surrogate, parameters, gain) if self.exact else self.members
        urgency = members.spacing(surrogate.centre / gain) ** 2
        urgency *= np.exp(self.random.normal(0, ORDER_JITTER, len(urgency)))
        factored = surrogate.factored(
            urgency, 0.0 if budget is None else parameters.multiplier, gain * members.step, self.work
        )
        return MAlgorithm(members, width, parameters.multiplier, budget, OVERRUN).run(
            factored, gains, self.work, self.check
        )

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
