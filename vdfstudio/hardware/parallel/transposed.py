"""The product y = C·x by the transpose of an adder graph that builds the columns of C.

Such a graph computes Cᵀ·z. By the transposition theorem, reversing its edges gives C·x: each fork becomes a
sum, and each sum a fork. With A adders, n columns and m rows in use, the transpose has A + n − m adders.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from vdfstudio.core.outcome import AdderSteps
from vdfstudio.fixedpoint.terms import csd_digits
from vdfstudio.hardware.parallel.subexpressions import Digit, Matrix

MAX_NODE_BITS = 128  # far beyond any coefficient; bounds the work on a damaged project's graph
Vector = tuple[int, ...]


@dataclass(frozen=True)
class TransposedGraph:
    """The later variables that each node sums. The first nodes are the rows, and the columns follow the last.

    Where `is_complete` is false, some columns were not in the graph, and enter the rows digit by digit.
    """

    addends: tuple[tuple[Digit, ...], ...]
    is_complete: bool

    @classmethod
    def of(cls, matrix: Matrix, steps: AdderSteps) -> TransposedGraph | None:
        """None where there are no steps, or they are no graph."""
        if not steps or (vectors := _vectors(len(matrix), steps)) is None:
            return None
        nodes = {odd: (node, shift, sign) for node, (odd, shift, sign) in enumerate(map(_odd_part, vectors))}
        addends, is_complete = [list[Digit]() for _ in vectors], True
        for variable, column in enumerate(zip(*matrix, strict=True), len(vectors)):
            odd, shift, sign = _odd_part(column)
            if any(odd) and odd in nodes:
                node, node_shift, node_sign = nodes[odd]
                addends[node].append(Digit(shift - node_shift, variable, sign * node_sign))
                continue
            is_complete = False
            for row, value in enumerate(column):
                addends[row] += [Digit(place, variable, digit) for place, digit in csd_digits(value)]
        for node, (first, second, distance, sign) in reversed(list(enumerate(steps, len(matrix)))):
            if addends[node]:
                addends[first].append(Digit(0, node, 1))
                addends[second].append(Digit(distance, node, sign))
        return cls(tuple(map(tuple, addends)), is_complete)

    @property
    def adders(self) -> int:
        return sum(max(len(terms) - 1, 0) for terms in self.addends)


def _vectors(rows: int, steps: AdderSteps) -> list[Vector] | None:
    vectors = [tuple(int(row == unit) for row in range(rows)) for unit in range(rows)]
    for first, second, distance, sign in steps:
        is_earlier = 0 <= first < len(vectors) and 0 <= second < len(vectors)
        if not (is_earlier and 0 <= distance <= MAX_NODE_BITS and abs(sign) == 1):
            return None
        pairs = zip(vectors[first], vectors[second], strict=True)
        vectors.append(tuple(a + (sign * b << distance) for a, b in pairs))
        if max(map(abs, vectors[-1])).bit_length() > MAX_NODE_BITS:
            return None
    return vectors


def _odd_part(vector: Sequence[int]) -> tuple[Vector, int, int]:
    """The vector as odd · 2^shift · sign, where the first non-zero entry of `odd` is positive."""
    common = math.gcd(*vector) or 1
    shift, sign = (common & -common).bit_length() - 1, -1 if next(filter(None, vector), 0) < 0 else 1
    return tuple(sign * value >> shift for value in vector), shift, sign
