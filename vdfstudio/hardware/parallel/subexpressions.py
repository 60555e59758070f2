"""Common-subexpression elimination for the constant matrix multiplication y = C·x.

The method is greedy elimination of two-term subexpressions, over all rows and columns at once. In signed
digits each row is yᵢ = Σ ±2ˢ·xⱼ, and costs one adder less than it has digits. The pattern xⱼ ± 2ᵈ·xₖ that
recurs most, n times, becomes one adder and a new variable, which saves n − 1 adders. This repeats until none
recurs. Restarts vary the ties and the minimal form of each constant. Rows that are alike are also tried as
yᵢ = ±2ˢ·yₖ + (Cᵢ ∓ 2ˢ·Cₖ)·x, along a minimum spanning tree.
"""

from __future__ import annotations

import heapq
import random
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from vdfstudio.fixedpoint.terms import csd_digits, digit_count

Matrix = tuple[tuple[int, ...], ...]

PAIR_BUDGET = 600_000  # pairs of digits examined over all restarts: about a second
MAX_RESTARTS = 400
MAX_DIGITS_PER_ROW = 400  # the work grows with the square, so longer rows are taken in pieces
MAX_LINK_SHIFT = 4
RESPELL_SHARE = 0.15  # of the constants, in a restart that otherwise keeps the best spelling so far


class Digit(NamedTuple):
    """sign · variable · 2^shift. The first variables are the columns; each shared adder adds one."""

    shift: int
    variable: int
    sign: int


class Pair(NamedTuple):
    """first + sign · second · 2^distance."""

    first: int
    second: int
    distance: int
    sign: int


class Link(NamedTuple):
    """`row` also sums sign · 2^shift times the whole of row `base`."""

    row: int
    base: int
    sign: int
    shift: int


@dataclass(frozen=True)
class AdderGraph:
    """The shared adders, and the digits that each row still has to sum. A base is linked before its users."""

    shared: tuple[Pair, ...]
    rows: tuple[tuple[Digit, ...], ...]
    links: tuple[Link, ...] = ()

    @property
    def adders(self) -> int:
        linked = {link.row for link in self.links}
        return len(self.shared) + sum(max(len(row) + (n in linked) - 1, 0) for n, row in enumerate(self.rows))

    @property
    def cost(self) -> tuple[int, int]:
        """Among graphs with equally many adders, short shifts give narrow ones."""
        return self.adders, sum(pair.distance for pair in self.shared)


@lru_cache(maxsize=32)
def share_adders(matrix: Matrix) -> AdderGraph:
    """The cheapest graph found for matrix · columns. The same matrix always gives the same graph."""
    differences, links = _linked(matrix)
    if not links or len(_pieces(matrix)) > 1:  # a large matrix is not worth a second search
        return _in_pieces(matrix, PAIR_BUDGET)
    direct = _in_pieces(matrix, PAIR_BUDGET // 2)
    linked = replace(_in_pieces(differences, PAIR_BUDGET // 2), links=links)
    return linked if linked.adders < direct.adders else direct


def _linked(matrix: Matrix) -> tuple[Matrix, tuple[Link, ...]]:
    """The rows, each less a multiple of another where that saves digits: a spanning tree, by Prim's method."""
    rows, links = list(matrix), {}
    waiting = {index: sum(map(digit_count, row)) for index, row in enumerate(matrix)}
    order = []
    while waiting:
        del waiting[base := min(waiting, key=waiting.__getitem__)]
        order.append(base)
        for index, sign, shift in product(list(waiting), (1, -1), range(MAX_LINK_SHIFT + 1)):
            rest = tuple(a - (sign * b << shift) for a, b in zip(matrix[index], matrix[base], strict=True))
            if (digits := 1 + sum(map(digit_count, rest))) < waiting[index]:
                waiting[index], rows[index], links[index] = digits, rest, Link(index, base, sign, shift)
    return tuple(rows), tuple(links[index] for index in order if index in links)


def _in_pieces(matrix: Matrix, budget: int) -> AdderGraph:
    pieces = _pieces(matrix)
    columns = len(matrix[0])
    shared: list[Pair] = []
    rows: list[list[Digit]] = [[] for _ in matrix]
    for piece in pieces:
        graph = _search(tuple(row[piece] for row in matrix), budget // len(pieces))
        start = columns + len(shared)
        variables = [*range(columns)[piece], *range(start, start + len(graph.shared))]
        shared += [Pair(variables[a], variables[b], distance, sign) for a, b, distance, sign in graph.shared]
        for row, digits in zip(rows, graph.rows, strict=True):
            row += [digit._replace(variable=variables[digit.variable]) for digit in digits]
    return AdderGraph(tuple(shared), tuple(map(tuple, rows)))


def _pieces(matrix: Matrix) -> list[slice]:
    starts, digits = [0], 0
    for index, column in enumerate(zip(*matrix, strict=True)):
        if digits > MAX_DIGITS_PER_ROW:
            starts.append(index)
            digits = 0
        digits += max(map(digit_count, column))
    return [slice(start, end) for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _search(matrix: Matrix, budget: int) -> AdderGraph:
    rng = random.Random(0)
    columns = len(matrix[0])
    pairs = sum(sum(map(digit_count, row)) ** 2 // 2 for row in matrix)
    spelling = [[_spell(value, column) for column, value in enumerate(row)] for row in matrix]
    best = _Elimination(spelling, columns, rng).run()
    for _ in range(min(MAX_RESTARTS, budget // (pairs + 1), pairs)):
        trial = [
            [
                _spell(value, column, rng) if rng.random() < RESPELL_SHARE else spelled[column]
                for column, value in enumerate(row)
            ]
            for row, spelled in zip(matrix, spelling, strict=True)
        ]
        graph = _Elimination(trial, columns, rng).run()
        if graph.adders <= best.adders:
            spelling, best = trial, min(best, graph, key=lambda candidate: candidate.cost)
    return best


def _spell(value: int, column: int, rng: random.Random | None = None) -> list[Digit]:
    return [Digit(shift, column, sign) for shift, sign in csd_digits(value, rng)]


class _Elimination:
    """One greedy run. A pair's count can only fall, so the queue is corrected when a pair reaches its head."""

    def __init__(self, spelling: list[list[list[Digit]]], columns: int, rng: random.Random) -> None:
        self.rng = rng
        self.rows = [{digit for constant in row for digit in constant} for row in spelling]
        # For each variable, its sign at each (row, shift).
        self.places: list[dict[tuple[int, int], int]] = [{} for _ in range(columns)]
        for index, row in enumerate(self.rows):
            for shift, variable, sign in sorted(row):
                self.places[variable][index, shift] = sign
        self.queue: list[tuple[int, float, Pair]] = []
        self._enqueue([digits for row in self.rows for digits in combinations(sorted(row), 2)])

    def run(self) -> AdderGraph:
        shared = []
        while self.queue:
            promised, tie_break, pair = heapq.heappop(self.queue)
            found = self._occurrences(pair)
            if len(found) >= -promised:
                shared.append(pair)
                self._substitute(pair, found)
            elif len(found) > 1:
                heapq.heappush(self.queue, (-len(found), tie_break, pair))
        return AdderGraph(tuple(shared), tuple(tuple(sorted(row)) for row in self.rows))

    def _enqueue(self, ordered_digits: list[tuple[Digit, Digit]]) -> None:
        counts = Counter([(a[1], b[1], b[0] - a[0], a[2] * b[2]) for a, b in ordered_digits])
        for pair, count in counts.items():
            if count > 1:
                heapq.heappush(self.queue, (-count, self.rng.random(), Pair(*pair)))

    def _occurrences(self, pair: Pair) -> dict[tuple[int, int], int]:
        """The places and signs of the pair's first digit. No digit is used twice."""
        first, second, distance, relative_sign = pair
        partners = self.places[second]
        found: dict[tuple[int, int], int] = {}
        for (row, shift), sign in self.places[first].items():
            is_taken = first == second and (row, shift - distance) in found
            if not is_taken and partners.get((row, shift + distance)) == sign * relative_sign:
                found[row, shift] = sign
        return found

    def _substitute(self, pair: Pair, found: dict[tuple[int, int], int]) -> None:
        for (row, shift), sign in found.items():
            del self.places[pair.first][row, shift], self.places[pair.second][row, shift + pair.distance]
            self.rows[row].remove(Digit(shift, pair.first, sign))
            self.rows[row].remove(Digit(shift + pair.distance, pair.second, sign * pair.sign))
        new_pairs = []
        for (row, shift), sign in found.items():
            new = Digit(shift, len(self.places), sign)
            new_pairs += [(old, new) if old < new else (new, old) for old in sorted(self.rows[row])]
            self.rows[row].add(new)
        self.places.append(found)
        self._enqueue(new_pairs)
