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
from vdfstudio.quantization.search.m_algorithm import Beam
from vdfstudio.quantization.search.parameters import Recipe
from vdfstudio.quantization.search.reduced_basis import WordLattice
from vdfstudio.quantization.search.surrogate import Bowl

ROOTS = 24  # gains that one pass starts from
GAIN_FLOAT = 0.02  # a free gain may drift by this share for the price of one term
ORDER_JITTER = 0.8  # nepers of noise on each variable's urgency, so that passes differ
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
    words: WordLattice | None

    def explore(
        self, bowl: Bowl, recipe: Recipe, octaves: tuple[float, float], budget: int | None, width: int
    ) -> Batch:
        """From gains that lie `octaves` above the one at which the largest coefficient just fits."""
        fitting = max(float(np.abs(bowl.centre).max()), 1e-100) / self.members.largest
        gains = np.unique(self.gain.nearest(fitting * 2 ** self.random.uniform(*octaves, ROOTS)))
        bowl = self.floated(bowl, recipe)
        if self.words is not None and budget is None and recipe.reduces:
            gain = float(self.random.choice(gains))
            origin, free = self.members.nearest(bowl.centre / gain), np.ones(len(bowl.centre), bool)
            if leaves := self.words.solve(bowl, recipe.price, gain, origin, free, width, self.random):
                return leaves
        return self._solve(bowl, recipe, gains, budget, width)

    def refine(
        self, bowl: Bowl, recipe: Recipe, parent: Candidate, budget: int | None, width: int, pinned: int | None
    ) -> Batch:
        """Solves some of the parent's values again; with one `pinned`, all the others if they are few."""
        if self.words is not None and budget is None and recipe.reduces:
            free = self.random.permutation(len(parent.values)) < self._free_count(len(parent.values))
            floated = self.floated(bowl, recipe)
            if leaves := self.words.solve(
                floated, recipe.price, parent.gain, parent.values, free, width, self.random
            ):
                return leaves
        free, spent = self._subset(bowl, parent), 0
        if pinned is not None:
            free |= len(free) <= MAX_FREE
            free[pinned] = len(free) == 1
        if budget is not None:
            costs = self.members.cost(parent.values)
            spent = int(costs[~free].sum())
            budget = max(budget - spent, int((1 - MAX_CUT) * costs[free].sum()))
        part = self.floated(bowl, recipe).restricted(free, parent.coefficients)
        self.work.add_product(free.sum(), 40, len(free))
        leaves = self._solve(part, recipe, np.array([parent.gain]), budget, width)
        values = np.tile(parent.values, (len(leaves), 1))
        values[:, free] = leaves.values
        return Batch(values, leaves.gains, leaves.terms + spent)

    def kicked(self, parent: Candidate) -> tuple[Candidate, int]:
        """The parent with one coarse value moved to the next member, and the index of that value.

        Between far-apart members the bowl is a poor judge, so it would never try some good ones.
        """
        odds = self.members.spacing(parent.values) ** 2
        index = int(self.random.choice(len(odds), p=odds / odds.sum()))
        values = parent.values.copy()
        nudged = values[index] + self.random.choice((-0.5, 0.5)) * self.members.step
        near = self.members.around(np.array([nudged]), 0.0, priced=False)[0].ravel()
        beyond = near[(near < ABSENT) & ((near - values[index]) * (nudged - values[index]) > 0)]
        if len(beyond):
            values[index] = beyond[np.abs(beyond - nudged).argmin()]
        return replace(parent, values=values), index

    def floated(self, bowl: Bowl, recipe: Recipe) -> Bowl:
        if not self.gain.is_free:
            return bowl
        self.work.add_product(len(bowl.centre), 1, len(bowl.centre))
        return bowl.with_floating_gain(recipe.price / GAIN_FLOAT**2)

    def _solve(self, bowl: Bowl, recipe: Recipe, gains: Array, budget: int | None, width: int) -> Batch:
        gain = float(gains[len(gains) // 2])
        members = self._coarsened(bowl, recipe, gain) if self.exact else self.members
        urgency = members.spacing(bowl.centre / gain) ** 2
        urgency *= np.exp(self.random.normal(0, ORDER_JITTER, len(urgency)))
        lattice = bowl.lattice(urgency, 0.0 if budget is None else recipe.price, gain * members.step, self.work)
        return Beam(members, width, recipe.price, budget, OVERRUN).run(lattice, gains, self.work, self.check)

    def _coarsened(self, bowl: Bowl, recipe: Recipe, gain: float) -> CoefficientSet:
        """The set without its finest bits: a coefficient that an equality fixes inherits all the others'."""
        typical_step = math.sqrt(recipe.price / bowl.curvature) / gain
        bits = math.ceil(SPARE_BITS * (1 - recipe.coarseness) - math.log2(typical_step))
        bits = min(max(bits, fewest_bits(self.rules)), self.rules.bits)
        return coefficient_set(self.rules.replace(bits=bits), self.members.largest)

    def _free_count(self, size: int) -> int:
        return math.ceil(min(size, MAX_FREE) * self.random.uniform(*FREE_SHARES))

    def _subset(self, bowl: Bowl, parent: Candidate) -> Array:
        """Marks the smallest coefficients, or those most coupled to one or a few drawn at random."""
        size = len(parent.values)
        count = self._free_count(size)
        seeds = self.random.choice([0, 1, 1 + count // SEED_NEIGHBOURS])
        if seeds == 0 and size <= MAX_FREE:
            distance = np.abs(parent.values) + self.members.step
        else:
            scale, rows = np.sqrt(bowl.hessian.diagonal()), self.random.integers(size, size=max(seeds, 1))
            distance = 1 / (np.abs(bowl.hessian[rows] / scale[rows, None] / scale).max(axis=0) + 1e-6)
        free = np.zeros(size, bool)
        free[np.argsort(distance * np.exp(self.random.normal(0, SUBSET_JITTER, size)))[:count]] = True
        return free
