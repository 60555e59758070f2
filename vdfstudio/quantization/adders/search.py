"""Large-neighbourhood search for the filter with the fewest adders whose error is within a goal.

Each pass minimises a quadratic surrogate of the error plus λ·adders, from scratch or around a filter of the
pool, and its leaves are ranked by the true error. A filter that misses the goal is rated by the adders that it
would need to meet it, as in the search for the fewest terms, and λ follows that rating. A child that is a
little worse still replaces its parent (threshold accepting), by less and less as the work runs out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.adders.graph import Bank, difficulty, stage_steps
from vdfstudio.quantization.adders.passes import GraphFilter, GraphPasses, Offspring
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.m_algorithm import SearchContext
from vdfstudio.quantization.search.objectives import FewestTerms
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.term_multiplier import shedding_factor

# Past this a pass takes many seconds, and gains nothing on the fewest terms with their shared subexpressions.
MAX_DIFFICULTY = 2500
# A pass here costs several of those that choose values alone. Quick searches only have to rank the sizes.
WORK_FACTORS = {"quick": 1.2, "normal": 1.8, "thorough": 2.0}
EXPLORING_SHARE, LATE_EXPLORING = 0.25, 0.03  # of the work at its start, and of the later rounds
FIRST_POOL, LAST_POOL = 4, 1.2
REFINING_PASSES = 2  # in a round, with the weights moved between them
THRESHOLD = 1.0  # adders by which a child may be worse than its parent, at the start
LEAST_ROOM = 1e-3  # of the goal's amplitude, where the full-precision filter leaves none
# Of ln λ: the most that one pass from scratch moves it, the spread between rounds, and the change for each
# adder that a parent has too many, up to the last figure.
LARGEST_STEP, SPREAD, STEERING, MAX_SURPLUS = 2.0, 0.4, 0.3, 3.0
EQUALITY_BITS = 2  # below the typical rounding step: on a finer grid no short sum meets an equality exactly


def can_build(rules: DiscreteSpec, banks: Sequence[Bank]) -> bool:
    """Whether the search applies. Its values are any words, so it cannot keep a budget of terms."""
    has_budget = rules.total_terms is not None or rules.terms_per_coefficient is not None
    return not has_budget and 1 in rules.base and 0 < difficulty(banks) <= MAX_DIFFICULTY


def fewest_adders(
    model: SearchModel, banks: Sequence[Bank], rules: DiscreteSpec, goal: float, progress: Progress[Candidate]
) -> Candidate:
    """The filter with fewest adders whose error's power is at most `goal`, or else the nearest miss.

    It has its `adder_graphs`, and its `terms` are their adders. Each with fewer than before is reported.
    """
    model.work.allowance *= WORK_FACTORS[rules.effort]
    return _GraphSearch(model, banks, rules, goal, progress).run()


class _GraphSearch:
    def __init__(
        self,
        model: SearchModel,
        banks: Sequence[Bank],
        rules: DiscreteSpec,
        goal: float,
        progress: Progress[Candidate],
    ) -> None:
        self._model, self._banks, self._rules, self._goal, self._progress = model, banks, rules, goal, progress
        self._random, self._work, size = np.random.default_rng(rules.seed), model.work, len(model.ideal)
        floor = min(
            model.builder.settle(model.evaluator.measured(model.ideal, 1.0).error, progress.check), goal
        )
        self._objective = FewestTerms(floor, None, goal, size)
        self._multiplier = max(goal**0.5 - floor**0.5, LEAST_ROOM * goal**0.5) ** 2 / size
        context = SearchContext(self._random, model.work, progress.check)
        self._passes = GraphPasses(model, banks, rules, 2.0 ** -self._bits(), context)
        self._pool: list[tuple[GraphFilter, SearchParameters]] = []
        self._best: Candidate | None = None

    def _bits(self) -> int:
        if not self._model.has_equalities:
            return self._rules.bits
        curvature = self._model.builder.surrogate(
            SearchParameters(self._multiplier, self._goal), True
        ).curvature
        return min(max(EQUALITY_BITS - round(math.log2(self._multiplier / curvature) / 2), 1), self._rules.bits)

    def run(self) -> Candidate:
        while self._best is None or self._work.fraction < 1:
            if (
                self._work.fraction < EXPLORING_SHARE
                or not self._pool
                or self._random.random() < LATE_EXPLORING
            ):
                self._explore()
            else:
                self._refine(int(self._random.integers(len(self._pool))))
            narrowing = max(self._work.fraction - EXPLORING_SHARE, 0) / (1 - EXPLORING_SHARE)
            capacity = max(int(FIRST_POOL * (LAST_POOL / FIRST_POOL) ** narrowing), 1)
            self._pool = sorted(self._pool, key=lambda entry: self._merit(entry[0]))[:capacity]
            self._progress.update(self._work.fraction, "Building the adder graph")
        return self._best

    def _explore(self) -> None:
        inherited = self._pool[0][1] if self._pool else SearchParameters(0.0)
        parameters = replace(inherited.mutated(self._random), multiplier=self._multiplier, error=self._goal)
        self._model.builder.restart(None)
        offspring = self._passes.explore(self._model.builder.surrogate(parameters, True), self._multiplier)
        found = self._confirmed(self._leader(offspring))
        self._pool.append((found, parameters))
        surplus = self._objective.surplus(found.candidate)
        self._multiplier *= shedding_factor(surplus, found.candidate.values, LARGEST_STEP) ** 0.5

    def _refine(self, place: int) -> None:
        (parent, inherited), builder = self._pool[place], self._model.builder
        surplus = np.clip(self._objective.surplus(parent.candidate), -MAX_SURPLUS, MAX_SURPLUS)
        multiplier = self._multiplier * math.exp(self._random.normal(STEERING * surplus, SPREAD))
        parameters = replace(inherited.mutated(self._random), multiplier=multiplier, error=self._goal)
        builder.restart(parent.candidate)
        children: list[GraphFilter] = []
        for _ in range(REFINING_PASSES):
            start = min([parent, *children], key=self._merit)
            child = self._leader(self._passes.refine(builder.surrogate(parameters, True), multiplier, start))
            if not np.array_equal(child.candidate.values, parent.candidate.values):
                children.append(child)
        bar = self._merit(parent) + THRESHOLD * max(1 - self._work.fraction, 0)
        child = min(children, key=self._merit, default=parent)
        if children and self._merit(child) < bar and self._merit(child := self._confirmed(child)) < bar:
            self._pool[place] = child, parameters

    def _leader(self, offspring: Offspring) -> GraphFilter:
        """The most promising leaf. Another one that seems to meet the goal may become the result."""
        ranked = self._model.evaluator.rank(offspring.batch, self._merits, fit_gain=False)
        self._model.builder.learn(ranked)
        cheapest = min(ranked, key=self._standing)
        if cheapest.score <= self._goal and self._is_record((found := offspring.of(cheapest)).candidate):
            self._confirmed(found)
        return offspring.of(ranked[0])

    def _confirmed(self, found: GraphFilter) -> GraphFilter:
        """With its true error. It becomes the result if it is the best so far."""
        candidate = self._model.evaluator.confirm(found.candidate, fit_gain=False)
        if np.abs(candidate.values).max() > self._rules.largest_value:
            candidate = replace(candidate, score=max(candidate.score, 2 * self._goal))
        if self._is_record(candidate):
            has_fewer = self._best is None or self._standing(candidate)[:2] < self._standing(self._best)[:2]
            self._best = replace(candidate, adder_graphs=stage_steps(self._banks, found.graphs))
            if has_fewer and candidate.score <= self._goal:
                self._progress.update(self._work.fraction, "Building the adder graph", partial=self._best)
        return replace(found, candidate=candidate)

    def _standing(self, candidate: Candidate) -> tuple[float, int, float]:
        return max(candidate.score, self._goal), candidate.terms, candidate.score

    def _is_record(self, candidate: Candidate) -> bool:
        return self._best is None or self._standing(candidate) < self._standing(self._best)

    def _merits(self, scores: Array, adders: Array) -> Array:
        return self._objective.merits(scores, adders, self._work.fraction)

    def _merit(self, found: GraphFilter) -> float:
        return float(self._merits(np.array(found.candidate.score), np.array(found.candidate.terms)))
