"""The values that one coefficient may take, in the form that a search needs: those around a number."""

from __future__ import annotations

import math
from functools import cached_property, lru_cache

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.terms import UNREACHABLE, Alphabet

# Fills the unused places among the neighbours. Any distance to it is too large to be chosen.
ABSENT = 1e9
# Larger lists cost more to build than they save.
MAX_LISTED_STEPS = 1 << 14
MAX_LISTED_SUMS = 200_000


def coefficient_set(rules: DiscreteSpec, largest: float | None = None) -> CoefficientSet:
    """The set that the rules allow, up to a magnitude. A small `largest` makes it faster to search."""
    largest = min(largest or math.inf, rules.largest_value)
    return _build(Alphabet.of(rules), rules.terms_per_coefficient, largest)


def fewest_bits(rules: DiscreteSpec) -> int:
    """The fewest bits at which the smallest term of the base is still a legal coefficient."""
    return next(bits for bits in range(1, rules.bits + 1) if min(rules.base) <= rules.largest_value * 2**bits)


@lru_cache(maxsize=16)
def _build(alphabet: Alphabet, max_terms: int | None, largest: float) -> CoefficientSet:
    chained = CoefficientSet(alphabet, max_terms, largest)
    if largest / chained.step <= MAX_LISTED_STEPS:
        last = int(largest / chained.step)
        return ListedSet(alphabet, max_terms, largest, chained.step * np.arange(-last, last + 1))
    if max_terms and math.comb(len(chained.terms) + max_terms, max_terms) <= MAX_LISTED_SUMS:
        sums = np.zeros(1)
        for _ in range(max_terms):
            sums = np.unique(sums[:, None] + chained.terms)
        return ListedSet(alphabet, max_terms, largest, sums[np.abs(sums) <= largest])
    return chained


class CoefficientSet:
    """Sums of at most `max_terms` terms. Neighbours are built term by term, so the set may be huge."""

    def __init__(self, alphabet: Alphabet, max_terms: int | None, largest: float) -> None:
        self.alphabet, self.max_terms = alphabet, max_terms
        # Every value is a multiple of this.
        self.step = math.ldexp(math.gcd(*alphabet.units), -alphabet.fraction_bits)
        self.largest = largest // self.step * self.step
        sizes = np.outer(alphabet.base, 2.0 ** np.arange(-alphabet.bits, alphabet.top_exponent + 1))
        # The single terms and zero, in rising order.
        self.terms = np.unique(np.r_[-sizes.ravel(), 0.0, sizes.ravel()]) + 0.0
        self._midpoints = (self.terms[1:] + self.terms[:-1]) / 2

    def cost(self, values: Array) -> Array:
        """The fewest terms in each of a vector of members."""
        return self.alphabet.count_values(values)

    def nearest(self, targets: Array) -> Array:
        """Rounds each of a vector of numbers to the set."""
        values = self.around(targets, 0.0, counts_terms=False)[0]
        return np.take_along_axis(values, np.abs(values - targets).argmin(axis=0)[None], 0)[0] + 0.0

    def nearest_term(self, targets: Array) -> Array:
        """The single term nearest to each number, or zero where that is nearer."""
        return self.terms[self._midpoints.searchsorted(targets)]

    def spacing(self, targets: Array) -> Array:
        """The gap between members near each number."""
        if self.max_terms is None:
            return np.full(len(targets), self.step)
        # One more term shrinks the gaps by a factor of about three for each base value and the sign.
        shrink = (3.0 * (1 + len(self.alphabet.base))) ** self.max_terms
        return np.maximum(self.step, 4 * np.abs(targets) / shrink)

    def around(self, targets: Array, tolerance: float, counts_terms: bool) -> tuple[Array, Array]:
        """Members near each target (a column each) and bounds on their terms, padded with `ABSENT`.

        With `counts_terms`, the columns hold the nearest members for each count of terms, zero
        included. Members that only get closer than `tolerance` may be left out.
        """
        targets = targets.clip(-self.largest, self.largest)
        if self.max_terms is None and not counts_terms:
            values = (np.floor(targets / self.step) + np.arange(-1, 3)[:, None]) * self.step
            costs = np.zeros(values.shape, np.int64)
        else:
            values, costs = self._chain(targets, max(tolerance, self.step / 2))
        values[np.abs(values) > self.largest] = ABSENT
        return values, costs

    def _chain(self, targets: Array, tolerance: float) -> tuple[Array, Array]:
        """Adds the nearest term again and again. Each step also offers the term on the other side."""
        rests, places, rest = list[Array](), list[Array](), targets
        while not places or (len(places) != self.max_terms and self._goes_on(rest, places[-1], tolerance)):
            places.append(self._midpoints.searchsorted(rest))
            rest = rest - self.terms[places[-1]]
            rests.append(rest)
        chosen = np.array(places)
        added = self.terms[chosen]
        other = self.terms.take(chosen + np.where(np.array(rests) < 0, -1, 1), mode="clip")
        sums = added.cumsum(axis=0)
        is_repeat = (other == 0) | (other == added)
        is_repeat[1:] |= added[:-1] == 0
        near, far = np.where(added == 0, ABSENT, sums), np.where(is_repeat, ABSENT, sums - added + other)
        values = np.concatenate([np.zeros((1, len(targets))), near, far])
        counts = np.arange(1, len(places) + 1)
        return values, np.concatenate([[0], counts, counts]).repeat(len(targets)).reshape(values.shape)

    def _goes_on(self, rest: Array, last_places: Array, tolerance: float) -> bool:
        return bool(((np.abs(rest) > tolerance) & (last_places != len(self.terms) // 2)).any())


class ListedSet(CoefficientSet):
    """A set small enough to list, so that its neighbours are exact and come from one look-up."""

    def __init__(self, alphabet: Alphabet, max_terms: int | None, largest: float, candidates: Array) -> None:
        super().__init__(alphabet, max_terms, largest)
        costs = super().cost(candidates)
        allowed = costs <= (max_terms or UNREACHABLE - 1)
        self.values, self._costs = candidates[allowed] + 0.0, costs[allowed]

    def cost(self, values: Array) -> Array:
        return self._costs.take(self.values.searchsorted(values), mode="clip")

    def spacing(self, targets: Array) -> Array:
        above = self.values.searchsorted(targets)
        span = self.values.take(above + 1, mode="clip") - self.values.take(above - 2, mode="clip")
        return np.maximum(span / 3, self.step)

    def around(self, targets: Array, tolerance: float, counts_terms: bool) -> tuple[Array, Array]:
        values, costs = self._table_by_terms if counts_terms else self._plain_table
        gaps = self.values.searchsorted(targets)
        return values.take(gaps, axis=1), costs.take(gaps, axis=1)

    @cached_property
    def _plain_table(self) -> tuple[Array, Array]:
        return self._table(self._two_each_side())

    @cached_property
    def _table_by_terms(self) -> tuple[Array, Array]:
        places, rows = np.arange(len(self.values)), [self._two_each_side()]
        for count in np.unique(self._costs):
            cheap = np.r_[-1, places[self._costs <= count], -1]
            above = cheap[1:-1].searchsorted(np.arange(len(places) + 1)) + 1
            rows.append(cheap[[above - 1, above]])
        return self._table(np.concatenate(rows))

    def _two_each_side(self) -> Array:
        return np.arange(len(self.values) + 1) + np.arange(-2, 2)[:, None]

    def _table(self, places: Array) -> tuple[Array, Array]:
        """Values and costs for each gap between members, from places that may repeat or lie outside."""
        outside = len(self.values)
        places = np.sort(np.where((places < 0) | (places > outside), outside, places), axis=0)
        places[1:][places[1:] == places[:-1]] = outside
        places = np.sort(places, axis=0)
        places = places[(places < outside).any(axis=1)]
        return np.r_[self.values, ABSENT][places], np.r_[self._costs, 0][places]
