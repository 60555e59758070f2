"""A constant matrix as the search for the fewest adders sees it: columns that an adder graph builds.

Each node of the graph is a vector over the rows, and is the sum of two earlier nodes, each times a signed power
of two. Each column is zero, or a node times such a power. The hardware is the transpose of the graph, so it has
one adder for each node, one for each column that is not zero, and one more where that column folds two taps.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import AdderSteps

NO_NODE = -1
NONE = np.zeros(0, int)


@dataclass(frozen=True, eq=False)
class BankColumn:
    """The stored coefficients `variables`, in these `rows` of a bank. It costs `adders` unless it is zero."""

    variables: Array
    rows: Array
    adders: int


@dataclass(frozen=True, eq=False)
class Bank:
    """Columns that can share nodes. They lie in these `rows` of the `height` that a datapath's stage has."""

    stage: str
    height: int
    rows: Array
    columns: tuple[BankColumn, ...]

    @classmethod
    def of(cls, stage: str, height: int, rows: Array, taps: Array, adders: Array, variables: Array) -> Bank:
        """From each variable's row, its tap, and the adders that its column costs."""
        used, places = np.unique(rows, return_inverse=True)
        masks = (taps == tap for tap in np.unique(taps))
        columns = (BankColumn(variables[mask], places[mask], int(adders[mask].max())) for mask in masks)
        return cls(stage, height, used, tuple(columns))

    def variables(self, columns: Array) -> Array:
        return np.concatenate([self.columns[index].variables for index in columns])


def difficulty(banks: Sequence[Bank]) -> int:
    """The coefficients, each times the rows of its bank. The work of a pass grows with about its square."""
    return sum(len(bank.rows) * len(column.rows) for bank in banks for column in bank.columns)


@dataclass(frozen=True, eq=False)
class ColumnGraph:
    """One bank's graph, in units of the finest step. The first nodes are the unit vectors.

    Node n is `factors[n] @ vectors[operands[n]]`. Column c is a multiple of node `ends[c]`, or has `NO_NODE`.
    """

    vectors: Array
    operands: Array
    factors: Array
    ends: Array

    @classmethod
    def empty(cls, bank: Bank) -> ColumnGraph:
        rows = len(bank.rows)
        return cls(
            np.eye(rows), np.zeros((rows, 2), int), np.zeros((rows, 2)), np.full(len(bank.columns), NO_NODE)
        )

    def adders(self, bank: Bank) -> int:
        in_use = (column.adders for column, end in zip(bank.columns, self.ends, strict=True) if end != NO_NODE)
        return len(self.vectors) - len(bank.rows) + sum(in_use)

    def fan_outs(self) -> Array:
        """How many nodes and columns use each node."""
        users = np.r_[self.operands[self.vectors.shape[1] :].ravel(), self.ends[self.ends != NO_NODE]]
        return np.bincount(users, minlength=len(self.vectors))

    def without(self, columns: Array, spared: Array = NONE) -> ColumnGraph:
        """With these columns zero, and without the nodes that neither another column nor `spared` needs."""
        ends, units = self.ends.copy(), self.vectors.shape[1]
        ends[columns] = NO_NODE
        needed = np.arange(len(self.vectors)) < units
        needed[ends[ends != NO_NODE]] = needed[spared] = True
        for node in range(len(needed) - 1, units - 1, -1):
            needed[self.operands[node]] |= needed[node]
        places = needed.cumsum() - 1
        ends = np.where(ends == NO_NODE, NO_NODE, places[ends])
        return ColumnGraph(self.vectors[needed], places[self.operands[needed]], self.factors[needed], ends)


def stage_steps(banks: Sequence[Bank], graphs: Iterable[ColumnGraph]) -> dict[str, AdderSteps]:
    """The graphs of each stage as one, in the form that the hardware takes."""
    stages: dict[str, list[tuple[int, int, int, int]]] = {}
    for bank, graph in zip(banks, graphs, strict=True):
        steps = stages.setdefault(bank.stage, [])
        # For each node: its number in the stage, and the multiple that it is of the vector built there.
        built = [(row, 1.0) for row in bank.rows.tolist()]
        for node in range(len(bank.rows), len(graph.vectors)):
            pairs = zip(graph.operands[node], graph.factors[node].tolist(), strict=True)
            addends = [(built[operand][0], factor * built[operand][1]) for operand, factor in pairs]
            (first, smaller), (second, larger) = sorted(addends, key=lambda addend: abs(addend[1]))
            built.append((bank.height + len(steps), smaller))
            steps.append(
                (first, second, round(math.log2(abs(larger / smaller))), 1 if larger * smaller > 0 else -1)
            )
    return {stage: tuple(steps) for stage, steps in stages.items()}
