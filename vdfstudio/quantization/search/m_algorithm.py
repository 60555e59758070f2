"""The M-algorithm (K-best or beam search) for integer least squares; M = 1 is Babai's nearest-plane method.

It minimises (h − c)ᵀA(h − c) + λ·terms(k) over h = g·k, with each kⱼ in a discrete set. The factors of A give

    (h − c)ᵀA(h − c) = Σⱼ (hⱼ − mⱼ)² / vⱼ,

where mⱼ is the best real hⱼ given the values before it, and vⱼ its conditional variance. So values are fixed
one at a time, a partial sum is the least that a node can still reach, and each level keeps its M best nodes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.fixedpoint.sets import ABSENT, CoefficientSet
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch
from vdfstudio.quantization.search.surrogate import Surrogate, TriangularForm

# A term that closes less than this share of a typical distance is not worth looking for.
USEFUL_DISTANCE = 0.3
# Ranking by score less this share of the best score with as many terms keeps thrifty nodes alive.
NICHE_SHARE = 0.5
LEVELS_PER_CHECK = 64
# One more term in each non-zero coefficient lowers the rounding error's power by about e^3.3, or 14 dB.
LOG_POWER_PER_TERM = 3.3
NO_BUDGET = 10**9  # terms have a cost but no limit
SCHEDULE_SLACK = 1.0  # terms: the schedule is only a guess
SCHEDULE_WEIGHT = 0.5
MAX_EXPONENT = 30.0
SHIFT_SHARE = 0.1  # of the multiplier: the usual score of one rounding, by which later values are shifted


@dataclass(frozen=True)
class SearchContext:
    """What the passes of one search share. `check` raises where a stop was asked for."""

    random: np.random.Generator
    work: Work
    check: Callable[[], None]


@dataclass(frozen=True)
class MAlgorithm:
    """`width` is M. `budget` is None where terms are free; otherwise each costs `multiplier`, λ.

    Nodes are steered towards the budget, and dropped when more than `overrun` terms over it. `jitter` is the
    spread of the logarithm of each variable's urgency: other orders give other filters.
    """

    members: CoefficientSet
    width: int
    multiplier: float
    budget: int | None
    jitter: float
    overrun: int = 0

    def run(self, surrogate: Surrogate, gains: Array, context: SearchContext) -> Batch:
        """Searches from one root for each gain; the leaves come in rising order of their Lagrangian."""
        size, gain, work = len(surrogate.centre), float(gains[len(gains) // 2]), context.work
        urgency = self.members.spacing(surrogate.centre / gain) ** 2
        urgency *= np.exp(context.random.normal(0, self.jitter, size))
        look_ahead = 0.0 if self.budget is None else self.multiplier
        factored = surrogate.factored(urgency, look_ahead, gain * self.members.step, work)
        scores, terms = np.zeros(len(gains)), np.zeros(len(gains), int)
        deviations = np.zeros((len(gains), size))
        tolerances = USEFUL_DISTANCE * np.sqrt(self.multiplier * factored.variances) / gains.max()
        history, schedule = [], self._schedule(factored, float(np.median(gains)))
        for level in range(size):
            if level % LEVELS_PER_CHECK == 0:
                context.check()
            means = factored.centre[level] + deviations[:, :level] @ factored.influence[level, :level]
            values, costs = self.members.around(means / gains, tolerances[level], self.budget is not None)
            coefficients = values * gains
            misses = coefficients - means
            totals = misses * misses
            totals /= factored.variances[level]
            totals += scores
            if factored.shrinkage[level]:
                totals -= factored.shrinkage[level] * coefficients * coefficients
            if self.budget is None:
                kept = self._lowest(totals.ravel(), values.ravel() < ABSENT)
                terms = np.zeros(len(kept), int)
            else:
                totals += self.multiplier * costs
                spent = (costs + terms).ravel()
                kept = self._lowest_in_budget(totals.ravel(), spent, values.ravel() < ABSENT, schedule[level])
                terms = spent[kept]
            parents = kept % len(gains)
            scores, gains, deviations = totals.take(kept), gains[parents], deviations.take(parents, axis=0)
            deviations[:, level] = misses.take(kept)
            history.append((parents, values.take(kept)))
            work.add_level(len(kept), values.size, size)
        ranking = np.argsort(scores, kind="stable")
        return Batch(_trace_back(history, ranking, factored.order), gains[ranking], terms[ranking])

    def _lowest(self, scores: Array, allowed: Array) -> Array:
        if len(scores) <= self.width:
            return np.flatnonzero(allowed)
        kept = scores.argpartition(self.width)[: self.width]
        kept = kept[allowed[kept]]
        # A mean far out of range is nearer to the padding than to any member.
        return kept if len(kept) else np.flatnonzero(allowed)[: self.width]

    def _schedule(self, factored: TriangularForm, gain: float) -> Array:
        """For each level: the terms to have spent by its end, and the later ones that a factor e in λ saves.

        A value needs terms as the logarithm of its size over the distance that one term is worth.
        """
        if self.budget is None or self.budget >= NO_BUDGET:
            return np.zeros((len(factored.order), 2))
        worth = np.sqrt(self.multiplier * factored.variances) + gain * self.members.step / 2
        shifts = (
            SHIFT_SHARE * self.multiplier * (factored.influence**2 @ factored.variances - factored.variances)
        )
        needs = np.log1p(np.sqrt(factored.centre**2 + np.abs(shifts)) / worth) + 1e-9
        active = np.minimum(needs, 1)
        spent = self.budget * needs.cumsum() / needs.sum()
        return np.column_stack([spent, (active.sum() - active.cumsum()) / LOG_POWER_PER_TERM + SCHEDULE_SLACK])

    def _lowest_in_budget(self, scores: Array, spent: Array, allowed: Array, schedule: Array) -> Array:
        assert self.budget is not None
        places = np.flatnonzero(allowed & (spent <= self.budget + self.overrun))
        if len(places) <= self.width:
            return places
        scores, spent, (due, terms_per_e_fold) = scores[places], spent[places], schedule
        best = np.full(spent.max() + 1, np.inf)
        np.minimum.at(best, spent, scores)
        handicaps = -NICHE_SHARE * best
        if terms_per_e_fold:
            # Each term ahead of the schedule raises the multiplier on those still to come.
            ahead = np.minimum((np.arange(len(best)) - due) / terms_per_e_fold, MAX_EXPONENT)
            handicaps += SCHEDULE_WEIGHT * self.multiplier * terms_per_e_fold * (np.exp(ahead) - ahead)
        return places[(scores + handicaps[spent]).argpartition(self.width)[: self.width]]


def _trace_back(history: list[tuple[Array, Array]], leaves: Array, order: Array) -> Array:
    values, nodes = np.empty((len(order), len(leaves))), leaves
    for variable, (parents, chosen) in zip(order[::-1], reversed(history), strict=True):
        values[variable], nodes = chosen[nodes], parents[nodes]
    return values.T
