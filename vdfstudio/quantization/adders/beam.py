"""The M-algorithm over the columns of one bank, in which every node of the search has its own adder graph.

It minimises (k − c)ᵀA(k − c) + adders. Columns are fixed one at a time. With A⁻¹ = LLᵀ in that order, column j
has the conditional mean mⱼ = cⱼ + Σᵢ Lⱼᵢzᵢ over the earlier i, and adds |zⱼ|² = |Lⱼⱼ⁻¹(kⱼ − mⱼ)|² to the score.
Its candidates are the sums that matching pursuit finds among the nodes so far: a value that the graph already
has costs no node, and a sum of t has t − 1 new ones, which later columns may use.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import cholesky
from vdfstudio.quantization.adders.graph import NO_NODE, Bank, BankColumn, ColumnGraph
from vdfstudio.quantization.adders.pursuit import TWINS, UNUSABLE, Pursuit, finest_factors
from vdfstudio.quantization.search.m_algorithm import SearchContext

MAX_LAG = 3.0  # adders: a node this far behind the best is dropped
MAX_TERMS_PER_ROW = 12  # ends the pursuit of a target that the grid cannot meet
OUT_OF_RANGE = 1e12  # added to the score of a value that is too large, which is then chosen last


@dataclass
class Leaves:
    """Graphs under construction, padded to one size. The first axis of every array is the leaf."""

    scores: Array
    adders: Array
    values: Array
    whitened: Array
    ends: Array
    sizes: Array
    vectors: Array
    operands: Array
    factors: Array

    @classmethod
    def root(cls, graph: ColumnGraph, variables: int) -> Leaves:
        start = 0.0, 0, np.zeros(variables), np.zeros(variables), graph.ends, len(graph.vectors)
        return cls(*(np.array([part]) for part in (*start, graph.vectors, graph.operands, graph.factors)))

    def chosen(self, leaves: Array, room: int) -> Leaves:
        """Copies of some, with room for this many nodes."""
        copy = Leaves(*(getattr(self, field.name)[leaves] for field in fields(self)))
        if (more := room - self.vectors.shape[1]) > 0:
            copy.vectors, copy.operands, copy.factors = (
                np.concatenate([part, np.zeros((len(part), more, part.shape[2]), part.dtype)], axis=1)
                for part in (copy.vectors, copy.operands, copy.factors)
            )
        return copy

    def graph(self, leaf: int) -> ColumnGraph:
        nodes = leaf, slice(self.sizes[leaf])
        return ColumnGraph(self.vectors[nodes], self.operands[nodes], self.factors[nodes], self.ends[leaf])


@dataclass(frozen=True)
class ColumnBeam:
    """`width` is M. `sums` and `focus` go to the pursuit. No value is above `largest`."""

    width: int
    sums: int
    focus: float
    largest: float

    def run(
        self,
        bank: Bank,
        graph: ColumnGraph,
        order: Sequence[int],
        centre: Array,
        covariance: Array,
        context: SearchContext,
    ) -> Leaves:
        """Adds the columns `order` to a graph. `centre`, `covariance` (A⁻¹) and the values follow it."""
        lower, leaves, start = cholesky(covariance), Leaves.root(graph, len(centre)), 0
        for index in order:
            context.check()
            column = bank.columns[index]
            block = slice(start, start := start + len(column.rows))
            means = centre[block] + leaves.whitened[:, : block.start] @ lower[block, : block.start].T
            whitening = np.linalg.inv(lower[block, block])
            pursuit = self._pursuit(leaves, column, means, whitening.T @ whitening)
            scores = self._scores(pursuit, leaves.scores, column, context)
            leaves, parents = self._children(leaves, pursuit, scores, column, index, block)
            leaves.whitened[:, block] = (leaves.values[:, block] - means[parents]) @ whitening.T
        return leaves

    def _pursuit(self, leaves: Leaves, column: BankColumn, means: Array, precision: Array) -> Pursuit:
        vectors = leaves.vectors[:, : leaves.sizes.max()]
        atoms = vectors[..., column.rows]
        finest = finest_factors(atoms)
        if len(column.rows) < vectors.shape[2]:
            finest[np.delete(vectors, column.rows, axis=2).any(axis=2)] = UNUSABLE
        return Pursuit(means, precision, atoms, finest, self.sums, self.focus)

    def _scores(self, pursuit: Pursuit, scores: Array, column: BankColumn, context: SearchContext) -> Array:
        """Of each child, indexed [terms, parent, sum]. The pursuit goes on while a longer sum could be kept."""
        table, bar = [], np.inf
        for terms in range(MAX_TERMS_PER_ROW * len(column.rows) + 1):
            adders = column.adders + terms - 1 if terms else 0
            if scores.min() + adders >= bar:
                break
            if terms:
                pursuit.extend()
                context.work.add_pursuit(len(scores), self.sums, pursuit.itself, len(column.rows))
            found = scores[:, None] + adders + pursuit.distances()
            found += OUT_OF_RANGE * (np.abs(pursuit.sums[-1]) > self.largest).any(axis=2)
            table.append(np.full((len(scores), self.sums), np.inf))
            table[-1][:, : found.shape[1]] = found
            if terms and (stuck := pursuit.history[-1][2] == 0).any():
                table[-1][:, : found.shape[1]][stuck] = np.inf
            bar = min(bar, found.min() + MAX_LAG)
            if found.size > self.width:
                bar = min(bar, np.partition(found.ravel(), self.width)[self.width])
        return np.array(table)

    def _children(
        self, leaves: Leaves, pursuit: Pursuit, scores: Array, column: BankColumn, index: int, block: slice
    ) -> tuple[Leaves, Array]:
        """The best children, in rising order, and their parents."""
        places = np.argsort(scores, axis=None, kind="stable")[: 2 * self.width]
        places = places[scores.take(places) <= scores.min() + MAX_LAG]
        rising = scores.take(places)
        places = places[np.diff(rising, prepend=-np.inf) > TWINS][: self.width]
        terms, parents, states = np.unravel_index(places, scores.shape)
        new_nodes = np.maximum(terms - 1, 0)
        children = leaves.chosen(parents, int((leaves.sizes[parents] + new_nodes).max()))
        children.scores = scores.take(places)
        children.adders += new_nodes + column.adders * (terms > 0)
        _add_nodes(children, pursuit, (terms, parents, states), column, index, block)
        children.sizes += new_nodes
        return children, parents


def _add_nodes(
    children: Leaves, pursuit: Pursuit, places: tuple[Array, ...], column: BankColumn, index: int, block: slice
) -> None:
    """Traces each child's sum back, term by term. The sum of t terms is its new node number t − 2."""
    terms, parents, states = places
    children.ends[:, index] = np.where(terms > 1, children.sizes + terms - 2, NO_NODE)
    for count in range(terms.max(), 0, -1):
        who = np.flatnonzero(terms >= count)
        at = parents[who], states[who]
        sums, (sources, atoms, factors) = (
            pursuit.sums[count][at],
            (part[at] for part in pursuit.history[count - 1]),
        )
        is_last = terms[who] == count
        children.values[who[is_last], block], states[who] = sums[is_last], sources
        if count == 1:
            children.ends[who[is_last], index] = atoms[is_last]
            continue
        nodes = children.sizes[who] + count - 2
        shorter, scale = nodes - 1, np.ones(len(who))
        if count == 2:
            shorter, scale = (part[parents[who], sources] for part in pursuit.history[0][1:])
        is_itself = atoms == pursuit.itself
        children.vectors[who[:, None], nodes[:, None], column.rows] = sums
        children.operands[who, nodes] = np.column_stack([shorter, np.where(is_itself, shorter, atoms)])
        children.factors[who, nodes] = np.column_stack([scale, np.where(is_itself, scale, 1) * factors])
