"""Large-neighbourhood search for the filter with the fewest adders whose error is within a goal.

Each pass minimises a quadratic surrogate of the error plus λ·adders with the column beam, bank by bank from
scratch, or over some columns of a filter of the pool, whose other columns and their nodes stay. The leaves are
ranked by the true error. A filter that misses the goal is rated by the adders that it would need to meet it,
as in the search for the fewest terms, and λ follows that rating.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.terms import count_terms, signed_digits
from vdfstudio.numerics.definite import inverse
from vdfstudio.quantization.adders.beam import ColumnBeam
from vdfstudio.quantization.adders.graph import NO_NODE, NONE, Bank, ColumnGraph
from vdfstudio.quantization.search.evaluator import Batch, Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.m_algorithm import SearchContext
from vdfstudio.quantization.search.objectives import FewestTerms
from vdfstudio.quantization.search.parameters import SearchParameters, log_uniform
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.term_multiplier import shedding_factor

T = dict(W=12, S=32, RW=8, F0=1.0, F1=12.0, EXP=0.25, POOL=5, J=0.5, FREE0=0.2, FREE1=0.7, ORD=1, RECYCLE=.5, STEER=.3, LAM=1, FIRST=0, MW=1, LATE=0.03, SLACK=0.3, PASSES=3, SP=0.4, GAIN=0.2)


@dataclass(frozen=True, eq=False)
class GraphFilter:
    """A filter with the graph of each bank. The candidate's `terms` are its adders, the gain's included."""

    candidate: Candidate
    graphs: tuple[ColumnGraph, ...]
    parameters: SearchParameters


class AdderSearch:
    def __init__(
        self, model: SearchModel, banks: Sequence[Bank], rules: DiscreteSpec, goal: float, check: Callable[[], None]
    ) -> None:
        self._model, self._banks, self._rules, self._goal = model, banks, rules, goal
        self._random, self._work = np.random.default_rng(rules.seed), model.work
        self._context = SearchContext(self._random, model.work, check)
        floor = min(model.builder.settle(model.evaluator.measured(model.ideal, 1.0).error, check), goal)
        self._objective = FewestTerms(floor, None, goal, len(model.ideal))
        self._multiplier = 1.0 * max(goal**0.5 - floor**0.5, 1e-3 * goal**0.5) ** 2 / len(model.ideal)
        self._pool: list[GraphFilter] = []
        self.best: GraphFilter | None = None

    @property
    def promise(self) -> float:
        return self._merit(self._pool[0].candidate)

    def round(self) -> None:
        fraction, random = self._work.fraction, self._random
        parent = self._pool[random.integers(len(self._pool))] if self._pool else None
        parameters = (parent.parameters if parent else SearchParameters(0.0)).mutated(random)
        if parent is None or fraction < T["EXP"] or random.random() < T["LATE"]:
            parameters = replace(parameters, multiplier=self._multiplier, error=self._goal)
            found, parent = self._explored(parameters), None
            self._multiplier *= shedding_factor(self._objective.surplus(found.candidate), found.candidate.values, 2.0) ** 0.5
        else:
            multiplier = T['LAM'] * math.exp(T['STEER'] * np.clip(self._objective.surplus(parent.candidate), -3, 3)) * self._multiplier * math.exp(random.normal(0, T["SP"]))
            found = self._refined(parent, replace(parameters, multiplier=multiplier, error=self._goal))
        self._offer(found, parent)

    def _offer(self, found: GraphFilter, parent: GraphFilter | None) -> None:
        if parent is not None and found.candidate is parent.candidate:
            return
        slack = T["SLACK"] * (1 - min(self._work.fraction, 1))
        if parent is None or self._merit(found.candidate) < self._merit(parent.candidate) + slack:
            found = self._confirmed(found)
            if parent is None or self._merit(found.candidate) < self._merit(parent.candidate) + slack:
                self._pool = [found, *(entry for entry in self._pool if entry is not parent)]
        narrowing = max(self._work.fraction - T["EXP"], 0) / (1 - T["EXP"])
        capacity = max(int(T["POOL"] * (1.2 / T["POOL"]) ** narrowing), 1)
        self._pool = sorted(self._pool, key=lambda entry: self._merit(entry.candidate))[:capacity]

    def _confirmed(self, found: GraphFilter) -> GraphFilter:
        found = replace(found, candidate=self._model.evaluator.confirm(found.candidate, fit_gain=False))
        if self._is_record(found.candidate):
            self.best = found
        return found

    def _is_record(self, candidate: Candidate) -> bool:
        if self.best is None:
            return candidate.score <= self._goal
        return self._objective.beats(candidate, self.best.candidate)

    def _explored(self, parameters: SearchParameters) -> GraphFilter:
        builder, size = self._model.builder, len(self._model.ideal)
        builder.restart(None)
        surrogate = builder.surrogate(parameters, True)
        blank = Candidate(np.zeros(size), self._gain(), math.inf, math.inf, 0)
        found = GraphFilter(blank, tuple(map(ColumnGraph.empty, self._banks)), parameters)
        is_open = np.ones(size, bool)
        for number in self._random.permutation(len(self._banks)):
            bank = self._banks[number]
            found = self._solved(found, surrogate, number, np.arange(len(bank.columns)), is_open, T["W"])
            is_open[np.concatenate([column.variables for column in bank.columns])] = False
        return found

    def _refined(self, parent: GraphFilter, parameters: SearchParameters) -> GraphFilter:
        builder, best = self._model.builder, replace(parent, parameters=parameters)
        builder.restart(parent.candidate)
        others = []
        for _ in range(T["PASSES"]):
            surrogate = builder.surrogate(parameters, True)
            number = int(self._random.integers(len(self._banks)))
            columns = self._freed(self._banks[number], best.graphs[number])
            found = self._solved(best, surrogate, number, columns, np.zeros(len(surrogate.centre), bool), T["RW"])
            if not np.array_equal(found.candidate.values, parent.candidate.values):
                others.append(found)
            best = min(best, found, key=lambda entry: self._merit(entry.candidate))
        return min(others, key=lambda entry: self._merit(entry.candidate), default=parent)

    def _freed(self, bank: Bank, graph: ColumnGraph) -> Array:
        random, count = self._random, len(bank.columns)
        kind = random.integers(3)
        if kind == 0:
            keys = -np.argsort(np.argsort(graph.ends)) / count + random.normal(0, 0.2, count)
        elif kind == 1:
            keys = np.abs(np.arange(count) - random.integers(count)) / count + random.normal(0, 0.1, count)
        else:
            keys = random.random(count)
        return np.argsort(keys)[: math.ceil(count * random.uniform(T["FREE0"], T["FREE1"]))]

    def _gain(self) -> float:
        rule, largest = self._model.gain, float(np.abs(self._model.ideal).max()) / self._rules.largest_value
        if rule.terms == 0:
            return rule.fixed
        if rule.terms == 1 or self._random.random() > T["GAIN"]:
            return 2.0 ** math.ceil(math.log2(largest / 1.02))
        return replace(rule, terms=2).above(largest * 2 ** self._random.random())

    def _solved(
        self, start: GraphFilter, surrogate: Surrogate, number: int, columns: Array, is_open: Array, width: int
    ) -> GraphFilter:
        bank, random, gain = self._banks[number], self._random, start.candidate.gain
        step, graph = 2.0**-self._rules.bits, start.graphs[number]
        spared = NONE
        if random.random() < T["RECYCLE"]:
            uses = graph.fan_outs() * np.exp(random.normal(0, 0.3, len(graph.vectors)))
            spared = np.flatnonzero(uses > random.uniform(1.8, 4))
            if random.random() < 0.5:
                columns = np.arange(len(bank.columns))
        graph = graph.without(columns, spared)
        free = is_open.copy()
        free[np.concatenate([bank.columns[index].variables for index in columns])] = True
        part = surrogate.restricted(free, start.candidate.coefficients)
        places = free.cumsum() - 1
        centre = part.centre / (gain * step)
        covariance = inverse(part.hessian) * start.parameters.multiplier / (gain * step) ** 2
        sizes = np.array([np.log(np.linalg.norm(centre[places[bank.columns[index].variables]]) + 1) for index in columns])
        sign = 1 if random.random() < T["ORD"] else -1
        order = columns[np.argsort(sign * sizes + random.normal(0, T["J"], len(columns)))]
        if random.random() < T["FIRST"]:
            k = int(len(order) * random.uniform(0.2, 0.8)); order = np.r_[order[k], np.delete(order, k)]
        variables = np.concatenate([bank.columns[index].variables for index in order])
        beam = ColumnBeam(width, T["S"], log_uniform(random, T["F0"], T["F1"]), self._rules.largest_value / step)
        at = places[variables]
        leaves = beam.run(bank, graph, order, centre[at], covariance[np.ix_(at, at)], self._context)
        self._work.add_factoring(len(centre), 1)
        graphs = [*start.graphs[:number], graph, *start.graphs[number + 1 :]]
        kept = sum(each.adders(owner) for each, owner in zip(graphs, self._banks, strict=True))
        values = np.tile(start.candidate.values, (len(leaves.scores), 1))
        values[:, variables] = step * leaves.values
        batch = Batch(values, np.full(len(values), gain), leaves.adders + kept + int(signed_digits(np.array(gain))) - 1)
        if is_open.sum() > len(variables):
            graphs[number] = leaves.graph(0)
            return GraphFilter(replace(start.candidate, values=values[0]), tuple(graphs), start.parameters)
        ranked = self._model.evaluator.rank(batch, self._merits, fit_gain=False)
        self._model.builder.learn(ranked)

        def with_graphs(candidate: Candidate) -> GraphFilter:
            is_leaf = (values == candidate.values).all(axis=1) & (batch.terms == candidate.terms)
            whole = leaves.graph(int(is_leaf.argmax()))
            graphs[number] = whole.without(NONE)
            candidate = replace(candidate, terms=candidate.terms - len(whole.vectors) + len(graphs[number].vectors))
            return GraphFilter(candidate, tuple(graphs), start.parameters)

        if records := [candidate for candidate in ranked if self._is_record(candidate)]:
            self._confirmed(with_graphs(min(records, key=lambda candidate: (candidate.terms, candidate.score))))
        return with_graphs(ranked[0])

    def _merits(self, scores: Array, adders: Array) -> Array:
        return self._objective.merits(scores, adders, self._work.fraction)

    def _merit(self, candidate: Candidate) -> float:
        return float(self._merits(np.array(candidate.score), np.array(candidate.terms)))
