"""The two moves of the search for the fewest adders, each made of runs of the column beam.

Exploring builds every bank in turn, with the later ones still real. Refining builds some columns of one bank
again, and keeps the other columns with their nodes. At times it also spares the nodes that were most used:
a greedy beam seldom pays for a node whose worth shows only in later columns.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.terms import signed_digits
from vdfstudio.numerics.definite import inverse
from vdfstudio.quantization.adders.beam import ColumnBeam
from vdfstudio.quantization.adders.graph import NONE, Bank, ColumnGraph, difficulty
from vdfstudio.quantization.search.evaluator import Batch, Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.m_algorithm import SearchContext
from vdfstudio.quantization.search.parameters import log_uniform
from vdfstudio.quantization.search.surrogate import Surrogate

# The beam's nodes times the sums that each keeps, up to the usual difficulty. Past it, both shrink.
BREADTH, USUAL_DIFFICULTY = 400, 800
# Columns of more rows gain more from further sums than from further nodes.
FEWEST_SUMS, SUMS_PER_ROW = 4, 11
REFINING_BREADTH = 0.7
FOCUSES = (0.7, 8.0)
# Small columns come first, since the large ones then find more nodes. Their logarithms are jittered by this.
ORDER_JITTER = 0.5
FREE_SHARES, SUBSET_JITTERS = (0.2, 0.7), (0.2, 0.1)
SPARING = 0.5  # the chance that much-used nodes are spared, and then that the whole bank is built again
SPARED_USES, USE_JITTER = (1.8, 4.0), 0.3
TWO_TERM_GAIN = 0.2  # the chance of trying one; its adder about pays for itself
FITTING = 1.02  # a largest coefficient this far over the word's range still comes out inside it


@dataclass(frozen=True, eq=False)
class GraphFilter:
    """A filter with the graph of each bank. The candidate's `terms` are its adders, the gain's included."""

    candidate: Candidate
    graphs: tuple[ColumnGraph, ...]


@dataclass(frozen=True)
class Offspring:
    """The leaves of a pass, and the graphs of any that was ranked."""

    batch: Batch
    graphs: Callable[[int], tuple[ColumnGraph, ...]]

    def of(self, candidate: Candidate) -> GraphFilter:
        """Without the spared nodes that it did not use."""
        is_leaf = (self.batch.values == candidate.values).all(axis=1) & (self.batch.terms == candidate.terms)
        whole = self.graphs(int(is_leaf.argmax()))
        graphs = tuple(graph.without(NONE) for graph in whole)
        unused = sum(
            len(before.vectors) - len(after.vectors) for before, after in zip(whole, graphs, strict=True)
        )
        return GraphFilter(replace(candidate, terms=candidate.terms - unused), graphs)


class GraphPasses:
    """Values are multiples of `step`. `multiplier` is λ, the error that one adder is worth."""

    def __init__(
        self,
        model: SearchModel,
        banks: Sequence[Bank],
        rules: DiscreteSpec,
        step: float,
        context: SearchContext,
    ) -> None:
        self._model, self._banks, self._largest, self._step = model, banks, rules.largest_value, step
        self._context, self._random = context, context.random
        self._scale = min(USUAL_DIFFICULTY / difficulty(banks), 1.0) ** 0.5

    def explore(self, surrogate: Surrogate, multiplier: float) -> Offspring:
        size = len(surrogate.centre)
        blank = Candidate(np.zeros(size), self._drawn_gain(), math.inf, math.inf, 0)
        start, is_open = GraphFilter(blank, tuple(map(ColumnGraph.empty, self._banks))), np.ones(size, bool)
        for number in self._random.permutation(len(self._banks)).tolist():
            bank = self._banks[number]
            columns = np.arange(len(bank.columns))
            found = self._solve(start, number, columns, surrogate, is_open, multiplier, 1.0)
            start = GraphFilter(replace(blank, values=found.batch.values[0]), found.graphs(0))
            is_open[bank.variables(columns)] = False
        return found

    def refine(self, surrogate: Surrogate, multiplier: float, parent: GraphFilter) -> Offspring:
        random, graphs = self._random, list(parent.graphs)
        sizes = np.array([len(bank.columns) for bank in self._banks])
        number = int(random.choice(len(sizes), p=sizes / sizes.sum()))
        graph, spared = graphs[number], NONE
        columns = self._subset(graph)
        if random.random() < SPARING:
            uses = graph.fan_outs() * np.exp(random.normal(0, USE_JITTER, len(graph.vectors)))
            spared = np.flatnonzero(uses > random.uniform(*SPARED_USES))
            if random.random() < SPARING:
                columns = np.arange(len(graph.ends))
        graphs[number] = graph.without(columns, spared)
        free = np.zeros(len(surrogate.centre), bool)
        free[self._banks[number].variables(columns)] = True
        start = replace(parent, graphs=tuple(graphs))
        return self._solve(start, number, columns, surrogate, free, multiplier, REFINING_BREADTH)

    def _subset(self, graph: ColumnGraph) -> Array:
        """The columns built last, which few others need; or those around one tap; or any."""
        random, count = self._random, len(graph.ends)
        keys = (
            -graph.ends.argsort().argsort() / count + random.normal(0, SUBSET_JITTERS[0], count),
            np.abs(np.arange(count) - random.integers(count)) / count
            + random.normal(0, SUBSET_JITTERS[1], count),
            random.random(count),
        )
        return np.argsort(keys[random.integers(len(keys))])[: math.ceil(count * random.uniform(*FREE_SHARES))]

    def _drawn_gain(self) -> float:
        rule, filling = self._model.gain, float(np.abs(self._model.ideal).max()) / self._largest
        if rule.terms == 0:
            return rule.fixed
        if rule.terms == 1 or self._model.has_equalities or self._random.random() > TWO_TERM_GAIN:
            return 2.0 ** math.ceil(math.log2(filling / FITTING))
        return replace(rule, terms=2).above(filling * 2 ** self._random.random())

    def _solve(
        self,
        start: GraphFilter,
        number: int,
        columns: Array,
        surrogate: Surrogate,
        free: Array,
        multiplier: float,
        breadth: float,
    ) -> Offspring:
        """Adds columns to one bank's graph. The other variables that are marked `free` stay real."""
        bank, gain, places = self._banks[number], start.candidate.gain, free.cumsum() - 1
        part, unit = surrogate.restricted(free, start.candidate.coefficients), gain * self._step
        self._context.work.add_factoring(len(part.centre), 1)
        sizes = [np.linalg.norm(part.centre[places[bank.columns[index].variables]]) for index in columns]
        order = columns[
            np.argsort(np.log1p(np.array(sizes) / unit) + self._random.normal(0, ORDER_JITTER, len(sizes)))
        ]
        variables = bank.variables(order)
        at = places[variables]
        covariance = inverse(part.hessian)[np.ix_(at, at)] * multiplier / unit**2
        leaves = self._beam(bank, breadth).run(
            bank, start.graphs[number], order.tolist(), part.centre[at] / unit, covariance, self._context
        )
        values = np.tile(start.candidate.values, (len(leaves.scores), 1))
        values[:, variables] = self._step * leaves.values
        kept = sum(graph.adders(owner) for graph, owner in zip(start.graphs, self._banks, strict=True))
        adders = leaves.adders + kept + int(signed_digits(np.array(gain))) - 1
        before, after = start.graphs[:number], start.graphs[number + 1 :]
        batch = Batch(values + 0.0, np.full(len(values), gain), adders)
        return Offspring(batch, lambda leaf: (*before, leaves.graph(leaf), *after))

    def _beam(self, bank: Bank, breadth: float) -> ColumnBeam:
        sums = math.ceil(self._scale * (FEWEST_SUMS + SUMS_PER_ROW * (len(bank.rows) - 0.5)))
        width = math.ceil(breadth * BREADTH * self._scale**2 / sums)
        return ColumnBeam(width, sums, log_uniform(self._random, *FOCUSES), self._largest / self._step)
