"""The elite pool of a population search: the few best filters, each with the parameters that made it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from vdfstudio.quantization.search.evaluator import Candidate

ParametersT = TypeVar("ParametersT")

# Filters with nearly one gain and mostly the same values are one family, of which only the best is kept.
KIN_GAIN, KIN_SHARED_VALUES = 0.01, 0.5


@dataclass(frozen=True, eq=False)
class PoolEntry(Generic[ParametersT]):
    candidate: Candidate
    parameters: ParametersT


class ElitePool(Generic[ParametersT]):
    """`entries` rise in `merit`, which may change as the search goes on."""

    def __init__(self, merit: Callable[[Candidate], float], capacity: int) -> None:
        self._merit, self._capacity = merit, capacity
        self.entries: list[PoolEntry[ParametersT]] = []

    def narrow(self, capacity: int) -> None:
        self._capacity = capacity
        self.entries = sorted(self.entries, key=lambda entry: self._merit(entry.candidate))[:capacity]

    def would_take(self, candidate: Candidate, parent: PoolEntry[ParametersT] | None) -> bool:
        rivals = self._family(candidate, parent)
        if any(np.array_equal(entry.candidate.values, candidate.values) for entry in rivals):
            return False
        rivals = rivals or self.entries[self._capacity - 1 :]
        return all(self._merit(candidate) < self._merit(entry.candidate) for entry in rivals)

    def offer(
        self, candidate: Candidate, parameters: ParametersT, parent: PoolEntry[ParametersT] | None = None
    ) -> None:
        """Adds a filter in place of its family, if it is better than they are."""
        if self.would_take(candidate, parent):
            self.put(candidate, parameters, self._family(candidate, parent))

    def put(
        self, candidate: Candidate, parameters: ParametersT, replaced: list[PoolEntry[ParametersT]]
    ) -> None:
        self.entries = [
            *(entry for entry in self.entries if entry not in replaced),
            PoolEntry(candidate, parameters),
        ]
        self.narrow(self._capacity)

    def _family(
        self, candidate: Candidate, parent: PoolEntry[ParametersT] | None
    ) -> list[PoolEntry[ParametersT]]:
        return [entry for entry in self.entries if entry is parent or _are_kin(entry.candidate, candidate)]


def _are_kin(first: Candidate, second: Candidate) -> bool:
    """A gain of twice the size with values of half the size is the same filter."""
    octaves = math.log2(first.gain / second.gain)
    shared = np.mean(first.values * 2.0 ** round(octaves) == second.values)
    return abs(octaves - round(octaves)) < KIN_GAIN and bool(shared >= KIN_SHARED_VALUES)
