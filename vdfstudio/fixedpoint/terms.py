"""The fewest terms ±y·2ᵉ that sum to a value, and the terms themselves.

In units of the finest step a value is an integer k, and a term is a base integer shifted left. The
count comes from a dynamic program over the shifts, from the largest down. Its state is the carry c:
the cost of forming (k >> shift) + c from the terms of that shift and above. The work is linear in the
bits, where a table of all values would be exponential.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec

UNREACHABLE = 20_000  # above any real count, and still an int16 after the program has added to it
MANTISSA_BITS = 53
STATES_PER_BATCH = 1 << 21  # bounds the memory of the program, whatever the base


class Term(NamedTuple):
    """sign · base · 2^exponent."""

    sign: int
    base: float
    exponent: int

    @property
    def value(self) -> float:
        return math.ldexp(self.sign * self.base, self.exponent)


def fraction_bits(rules: DiscreteSpec) -> int:
    """Fraction bits of a word that holds any coefficient: `bits`, and what the base needs below them."""
    return Alphabet.of(rules).fraction_bits


def count_terms(values: Array, rules: DiscreteSpec) -> Array:
    """The fewest terms in each value. A value outside the set counts its plain signed digits."""
    alphabet = Alphabet.of(rules)
    magnitudes = np.abs(np.asarray(values, float)).ravel()
    counts = signed_digits(magnitudes)
    on_grid = alphabet.is_on_grid(magnitudes)
    exact = alphabet.count_values(magnitudes[on_grid])
    counts[on_grid] = np.where(exact < UNREACHABLE, exact, counts[on_grid])
    return counts.reshape(np.shape(values))


def split_terms(value: float, rules: DiscreteSpec) -> tuple[Term, ...]:
    """As many terms as `count_terms` counts, largest first, whose sum is exactly `value`."""
    alphabet, (numerator, denominator) = Alphabet.of(rules), float(value).as_integer_ratio()
    lowest = 1 - denominator.bit_length()
    plain = tuple(Term(sign, 1.0, lowest + shift) for shift, sign in reversed(csd_digits(numerator)))
    plain_is_fewest = alphabet.base == (1.0,) and all(term.exponent <= rules.top_exponent for term in plain)
    if plain_is_fewest or not alphabet.is_on_grid(np.abs(value)):
        return plain
    return alphabet.split(int(math.ldexp(value, alphabet.fraction_bits))) or plain


def signed_digits(values: Array) -> Array:
    """`digit_count` of each float's mantissa."""
    mantissas = np.ldexp(np.frexp(np.abs(values))[0], MANTISSA_BITS).astype(np.int64)
    return np.bitwise_count(3 * mantissas ^ mantissas).astype(np.int64)


def digit_count(integer: int) -> int:
    """The non-zero digits of the canonical signed-digit form: the fewest signed powers of two with this sum."""
    return (3 * abs(integer) ^ abs(integer)).bit_count()


def csd_digits(integer: int, rng: Random | None = None) -> list[tuple[int, int]]:
    """The shift and sign of each canonical signed digit, lowest first.

    With `rng`, any equally short form: 3 is 4 − 1 and also 2 + 1.
    """
    digits, shift = [], 0
    while integer:
        if integer & 1:
            sign = 2 - integer % 4
            if rng and digit_count(integer + sign) == digit_count(integer - sign) and rng.random() < 0.5:
                sign = -sign
            digits.append((shift, sign))
            integer -= sign
        integer, shift = integer >> 1, shift + 1
    return digits


@dataclass(frozen=True)
class Alphabet:
    """The terms that some rules allow. Integers here are in units of 2^−fraction_bits."""

    base: tuple[float, ...]
    bits: int
    top_exponent: int
    largest_value: float

    @staticmethod
    def of(rules: DiscreteSpec) -> Alphabet:
        return _shared(tuple(sorted(set(rules.base))), rules.bits, rules.top_exponent, rules.largest_value)

    @cached_property
    def fraction_bits(self) -> int:
        return self.bits + max(value.as_integer_ratio()[1] for value in self.base).bit_length() - 1

    @cached_property
    def units(self) -> tuple[int, ...]:
        """The smallest term of each base value."""
        return tuple(int(math.ldexp(value, self.fraction_bits - self.bits)) for value in self.base)

    @property
    def top_shift(self) -> int:
        return self.bits + self.top_exponent

    def is_on_grid(self, magnitudes: Array) -> Array:
        scaled = np.ldexp(np.minimum(magnitudes, self.largest_value), self.fraction_bits)
        return (magnitudes <= self.largest_value) & (scaled == np.rint(scaled))

    def count_values(self, values: Array) -> Array:
        """`count`, for a vector of values on the grid."""
        return self.count(np.ldexp(values, self.fraction_bits).astype(np.int64))

    def count(self, integers: Array) -> Array:
        """The fewest terms in each of a vector of integers; `UNREACHABLE` where there is no sum."""
        distinct, places = np.unique(np.abs(integers), return_inverse=True)
        counts = np.empty(len(distinct), np.int64)
        batch = max(1, STATES_PER_BATCH // (4 * self._reach))
        for start in range(0, len(distinct), batch):
            for costs in self._stages(distinct[start : start + batch]):
                counts[start : start + batch] = costs[len(costs) // 2]
        return np.minimum(counts, UNREACHABLE)[places]

    def split(self, integer: int) -> tuple[Term, ...]:
        """The fewest terms that sum to an integer; none where there is no sum."""
        rest, sign = abs(integer), 1 if integer > 0 else -1
        stages = [costs[:, 0] for costs in self._stages(np.array([rest]))]

        def cost(stage: Array, carry: int) -> int:
            return int(stage[len(stage) // 2 + carry]) if abs(carry) <= len(stage) // 2 else UNREACHABLE

        if cost(stages[-1], 0) >= UNREACHABLE:
            return ()
        terms, values = [], list(zip(self.base, self.units, strict=True))
        for shift in range(self.top_shift):
            prefix = abs(integer) >> shift
            for base, unit in reversed(values):
                wanted = cost(stages.pop(), rest - prefix)
                digit = next(
                    d for d in (0, 1, -1) if cost(stages[-1], rest - d * unit - prefix) + abs(d) == wanted
                )
                terms += [Term(sign * digit, base, shift - self.bits)] * abs(digit)
                rest -= digit * unit
            stages.pop()
            rest //= 2
        while rest:
            _, base, unit, digit = min(
                (cost(self._top_costs, rest - d * unit), base, unit, d)
                for base, unit in values
                for d in (1, -1)
            )
            terms.append(Term(sign * digit, base, self.top_exponent))
            rest -= digit * unit
        return tuple(sorted(terms, key=lambda term: -abs(term.value)))

    @property
    def _reach(self) -> int:
        """The largest carry: below the top shift, no base value is worth using twice."""
        return sum(self.units) + 1

    @cached_property
    def _top_costs(self) -> Array:
        """The cost of each integer around 0 at the top shift, where a term may repeat."""
        largest = int(math.ldexp(self.largest_value, self.fraction_bits - self.top_shift))
        half = largest + 3 * self._reach
        costs = np.full(2 * half + 1, UNREACHABLE, np.int32)
        costs[half] = 0
        while True:
            before = costs
            for unit in self.units:
                for doubling in range((half // unit).bit_length()):
                    costs = _with_term(costs, unit << doubling, 1 << doubling)
            if np.array_equal(costs, before):
                return costs.astype(np.int16)

    def _stages(self, integers: Array) -> Iterator[Array]:
        """Costs by carry (rows, centred on 0) and integer, after each step of the program."""
        reach = self._reach
        carries = np.arange(-reach, reach + 1)[:, None]
        costs = self._top_costs[len(self._top_costs) // 2 + (integers >> self.top_shift) + carries]
        yield costs
        for shift in reversed(range(self.top_shift)):
            middle = len(costs) // 2
            above = costs[middle - reach : middle + reach + 1]
            is_odd = (integers >> shift) & 1 == 1
            costs = np.empty((4 * reach + 1, len(integers)), np.int16)
            costs[0::2] = np.where(is_odd, UNREACHABLE, above)
            costs[1::2] = np.where(is_odd, above[1:], UNREACHABLE)
            yield costs
            for unit in self.units:
                costs = _with_term(costs, unit, 1)
                yield costs


_shared = lru_cache(maxsize=64)(Alphabet)


def _with_term(costs: Array, size: int, price: int) -> Array:
    """The costs once one more term, ±size, may be added."""
    paid, result = costs + price, costs.copy()
    np.minimum(result[size:], paid[:-size], out=result[size:])
    np.minimum(result[:-size], paid[size:], out=result[:-size])
    return result
