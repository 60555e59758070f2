"""A few good filters that differ from each other."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.parameters import SearchParameters

# Filters with nearly one gain and mostly the same values are one family, of which only the best is kept.
KIN_GAIN = 0.01
KIN_SHARED_VALUES = 0.5


@dataclass(frozen=True, eq=False)
class PoolEntry:
    candidate: Candidate
    parameters: SearchParameters


class ElitePool:
    """Entries in rising order of `merit`, which may change as the search goes on."""

    def __init__(self, merit: Callable[[Candidate], float], capacity: int) -> None:
        self._merit, self._capacity = merit, capacity
        self._entries: list[PoolEntry] = []

    def narrow(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries = sorted(self._entries, key=lambda entry: self._merit(entry.candidate))[:capacity]

    def draw(self, random: np.random.Generator) -> PoolEntry:
        return self._entries[random.integers(len(self._entries))]

    def would_take(self, candidate: Candidate, parent: PoolEntry | None) -> bool:
        rivals = self._family(candidate, parent)
        if any(np.array_equal(entry.candidate.values, candidate.values) for entry in rivals):
            return False
        merit = self._merit(candidate)
        return all(
            merit < self._merit(entry.candidate) for entry in rivals or self._entries[self._capacity - 1 :]
        )

    def offer(self, entry: PoolEntry, parent: PoolEntry | None) -> None:
        if self.would_take(entry.candidate, parent):
            family = self._family(entry.candidate, parent)
            self._entries = [*(other for other in self._entries if other not in family), entry]
            self.narrow(self._capacity)

    def _family(self, candidate: Candidate, parent: PoolEntry | None) -> list[PoolEntry]:
        return [entry for entry in self._entries if entry is parent or _are_kin(entry.candidate, candidate)]


def _are_kin(first: Candidate, second: Candidate) -> bool:
    """A gain of twice the size with values of half the size is the same filter."""
    octaves = math.log2(first.gain / second.gain)
    shared = np.mean(first.values * 2.0 ** round(octaves) == second.values)
    return abs(octaves - round(octaves)) < KIN_GAIN and bool(shared >= KIN_SHARED_VALUES)
