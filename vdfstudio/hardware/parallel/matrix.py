"""A constant matrix times a vector of taps, exactly: pre-adders, then shared adders or `*`, then trees.

Taps whose constants differ only in sign are folded as in a linear-phase FIR filter: c·a ± c·b = c·(a ± b).
Each row's terms are then summed two shallowest first, as in building a Huffman tree: terms
that are ready after dₖ adders give the least depth possible, ⌈log₂ Σₖ 2^dₖ⌉.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import AdderSteps
from vdfstudio.fixedpoint.formats import exact_code, finest_bit
from vdfstudio.hardware.builder import NetlistBuilder, Wire
from vdfstudio.hardware.parallel.subexpressions import Matrix, share_adders
from vdfstudio.hardware.parallel.transposed import TransposedGraph


class Column(NamedTuple):
    """A signal, and the constant by which it enters each row."""

    wire: Wire
    constants: Array


def apply_matrix(
    builder: NetlistBuilder,
    columns: Sequence[Column],
    row_names: Sequence[str],
    prefix: str,
    multiply: bool,
    steps: AdderSteps = (),
) -> list[Wire | None]:
    """Each row's sum. With `multiply`, constants are written with `*`.

    `steps` are those of a graph that is known to build the columns, or most of them.
    """
    if not columns:
        return [None] * len(row_names)
    folded = list(_folded(builder, columns, prefix))
    matrix, exponent = as_integers(np.array([column.constants for column in folded]).T)
    wires = [column.wire.scaled(1, exponent) for column in folded]
    if not multiply:
        known = TransposedGraph.of(matrix, steps)
        if known and (known.is_complete or known.adders < share_adders(matrix).adders):
            return _transposed_rows(builder, wires, known, row_names, prefix)
        return _shared_rows(builder, wires, matrix, row_names, prefix)
    rows = []
    for name, row in zip(row_names, matrix, strict=True):
        terms = [times(builder, wires[n], value, f"{name}_product{n}") for n, value in enumerate(row) if value]
        rows.append(adder_tree(builder, terms, name))
    return rows


def as_integers(values: Array) -> tuple[Matrix, int]:
    """Integers and an exponent such that values = integers · 2^exponent, as any floats allow."""
    bits = finest_bit(values)
    return tuple(tuple(exact_code(value, bits) for value in row) for row in values.tolist()), -bits


def times(builder: NetlistBuilder, wire: Wire, value: int, name: str) -> Wire:
    """The product with an integer other than 0, by `*` unless it is a power of two."""
    shift = (value & -value).bit_length() - 1
    odd, scaled = abs(value) >> shift, wire.scaled(1 if value > 0 else -1, shift)
    return scaled if odd == 1 else builder.multiply(scaled, builder.constant(odd, 0), name)


def adder_tree(builder: NetlistBuilder, terms: Sequence[Wire], name: str) -> Wire | None:
    """Sums the earliest terms first, for the least depth, and those of like size, for narrow adders."""

    def entry(wire: Wire) -> tuple[int, int, Wire]:
        return builder.depths[wire.node], wire.exponent + builder.nodes[wire.node].width, wire

    waiting = sorted(map(entry, terms))
    for number in range(1, len(terms)):
        first, second = heapq.heappop(waiting)[-1], heapq.heappop(waiting)[-1]
        heapq.heappush(waiting, entry(builder.sum(first, second, f"{name}_part{number}" if waiting else name)))
    return waiting[0][-1] if waiting else None


def _folded(builder: NetlistBuilder, columns: Sequence[Column], prefix: str) -> Iterator[Column]:
    """Columns that differ only in signs, as mirrored taps do, become their sum and their difference."""
    alike = defaultdict(list)
    for column in columns:
        alike[np.abs(column.constants).tobytes()].append(column)
    number = 0
    for group in alike.values():
        while len(group) > 1:
            first, second = group.pop(0), group.pop()
            for sign, word in ((1, "sum"), (-1, "diff")):
                constants = np.where(first.constants == sign * second.constants, first.constants, 0.0)
                if constants.any():
                    name = f"{prefix}fold{number}_{word}"
                    yield Column(builder.sum(first.wire, second.wire.scaled(sign), name), constants)
            number += 1
        yield from group


def _shared_rows(
    builder: NetlistBuilder, wires: list[Wire], matrix: Matrix, row_names: Sequence[str], prefix: str
) -> list[Wire | None]:
    graph, variables = share_adders(matrix), list(wires)
    links = {link.row: link for link in graph.links}
    unlinked = [index for index in range(len(matrix)) if index not in links]
    whole_rows = {graph.rows[n][0].variable: row_names[n] for n in unlinked if len(graph.rows[n]) == 1}
    for number, (first, second, distance, sign) in enumerate(graph.shared, 1):
        name = whole_rows.get(len(variables), f"{prefix}shared{number}")
        variables.append(builder.sum(variables[first], variables[second].scaled(sign, distance), name))
    rows: list[Wire | None] = [None] * len(matrix)
    for index in [*unlinked, *links]:
        terms = [variables[variable].scaled(sign, shift) for shift, variable, sign in graph.rows[index]]
        if (link := links.get(index)) and (base := rows[link.base]):
            terms.append(base.scaled(link.sign, link.shift))
        rows[index] = adder_tree(builder, terms, row_names[index])
    return rows


def _transposed_rows(
    builder: NetlistBuilder, wires: list[Wire], graph: TransposedGraph, row_names: Sequence[str], prefix: str
) -> list[Wire | None]:
    rows, count = len(row_names), len(graph.addends)
    names = [*row_names, *(f"{prefix}shared{number}" for number in range(count - rows, 0, -1))]
    variables: list[Wire | None] = [*[None] * count, *wires]
    for node in reversed(range(count)):
        terms = [
            wire.scaled(sign, shift)
            for shift, source, sign in graph.addends[node]
            if (wire := variables[source])
        ]
        variables[node] = adder_tree(builder, terms, names[node])
    return variables[:rows]
