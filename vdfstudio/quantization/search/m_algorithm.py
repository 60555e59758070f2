"""One pass of beam search for discrete values near the centre of a quadratic.

Values are fixed one at a time. Those still free move to make up for each rounding, so a node's score is
the least that the quadratic can still reach, plus the multiplier of its terms.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from vdfstudio.core.arrays import Array
from vdfstudio.fixedpoint.sets import ABSENT, CoefficientSet
from vdfstudio.numerics.definite import cholesky
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch

# Pivoting runs in Python; above this size the order follows from the unconditional variances.
MAX_PIVOTED = 700
VARIANCE_LIFT = 1e-14  # for each variable: keeps a rounded covariance positive definite
# A term that closes less than this share of a typical distance is not worth looking for.
USEFUL_DISTANCE = 0.3
# Ranking by score less this share of the best score with as many terms keeps thrifty nodes alive.
NICHE_SHARE = 0.5
LEVELS_PER_CHECK = 64
# One more term in each non-zero coefficient lowers the rounding error's power by about e^3.3, or 14 dB.
LOG_POWER_PER_TERM = 3.3
NO_BUDGET = 10**9  # terms have a multiplier but no limit
SCHEDULE_SLACK = 1.0  # terms: the schedule is only a guess
SCHEDULE_WEIGHT = 0.5
MAX_EXPONENT = 30.0
SHIFT_SHARE = 0.1  # of the multiplier: the usual score of one rounding, by which later values are shifted


@dataclass(frozen=True)
class TriangularForm:
    """A quadratic, factored for fixing its variables in `order`. The other arrays are in that order too.

    Row j of `influence` gives the shift of variable j's best value by each earlier deviation.
    `shrinkage` is the curvature that stands in for a variable's cost until it is fixed.
    """

    order: Array
    centre: Array
    influence: Array
    variances: Array
    shrinkage: Array

    @classmethod
    def of(cls, centre: Array, hessian: Array, shrinkage: Array, order: Array) -> TriangularForm:
        backwards = order[::-1]
        lower = cholesky(hessian[np.ix_(backwards, backwards)])
        influence = lapack.dtrtri(lower / lower.diagonal(), lower=True, unitdiag=True)[0].T[::-1, ::-1]
        variances = lower.diagonal()[::-1] ** -2.0
        # The stand-in must stay below the whole curvature, or far values would look attractive.
        shrinkage = np.minimum(shrinkage[order], 0.99 / variances)
        return cls(order, centre[order], np.ascontiguousarray(influence), variances, shrinkage)


def fixing_order(covariance: Array, urgency: Array) -> Array:
    """Next comes the variable with the least variance, given those before it, for its urgency."""
    size = len(urgency)
    if size > MAX_PIVOTED:
        return np.argsort(covariance.diagonal() / urgency, kind="stable")
    left = (1 + VARIANCE_LIFT * size) * covariance.diagonal()
    columns, order = np.zeros((size, size)), np.empty(size, int)
    for step in range(size):
        order[step] = pivot = (left / urgency).argmin()
        column = (covariance[pivot] - columns[:step, pivot] @ columns[:step]) / abs(left[pivot]) ** 0.5
        column[order[: step + 1]] = 0
        columns[step] = column
        left -= column * column
        left[pivot] = np.inf
    return order


@dataclass(frozen=True)
class MAlgorithm:
    """`budget` is None where terms are free; otherwise each costs `multiplier`.

    Nodes are steered towards the budget, and dropped when more than `overrun` terms over it.
    """

    members: CoefficientSet
    width: int
    multiplier: float
    budget: int | None
    overrun: int = 0

    def run(self, factored: TriangularForm, gains: Array, work: Work, check: Callable[[], None]) -> Batch:
        """Searches from one root for each gain; the leaves come in rising order of counts_terms score."""
        size = len(factored.order)
        scores, terms, deviations = (
            np.zeros(len(gains)),
            np.zeros(len(gains), int),
            np.zeros((len(gains), size)),
        )
        tolerances = USEFUL_DISTANCE * np.sqrt(self.multiplier * factored.variances) / gains.max()
        history, schedule = [], self._schedule(factored, float(np.median(gains)))
        for level in range(size):
            if level % LEVELS_PER_CHECK == 0:
                check()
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
                kept = self._lowest_by_niche(totals.ravel(), spent, values.ravel() < ABSENT, schedule[level])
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
        """For each level: the terms to have spent by its end, and the terms to a neper of multiplier after it.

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

    def _lowest_by_niche(self, scores: Array, spent: Array, allowed: Array, schedule: Array) -> Array:
        assert self.budget is not None
        places = np.flatnonzero(allowed & (spent <= self.budget + self.overrun))
        if len(places) <= self.width:
            return places
        scores, spent = scores[places], spent[places]
        fewest = spent.min()
        best = np.full(spent.max() + 1 - fewest, np.inf)
        np.minimum.at(best, spent := spent - fewest, scores)
        handicaps = -NICHE_SHARE * best
        if schedule[1]:
            # Each term ahead of the schedule raises the multiplier of those still to come.
            ahead = np.minimum(
                (np.arange(fewest, fewest + len(best)) - schedule[0]) / schedule[1], MAX_EXPONENT
            )
            handicaps += SCHEDULE_WEIGHT * self.multiplier * schedule[1] * (np.exp(ahead) - ahead)
        return places[(scores + handicaps[spent]).argpartition(self.width)[: self.width]]


def _trace_back(history: list[tuple[Array, Array]], leaves: Array, order: Array) -> Array:
    values, nodes = np.empty((len(order), len(leaves))), leaves
    for variable, (parents, chosen) in zip(order[::-1], reversed(history), strict=True):
        values[variable], nodes = chosen[nodes], parents[nodes]
    return values.T
