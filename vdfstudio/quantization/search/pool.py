"""The elite pool of a population search: the few best filters, each with the parameters that made it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from vdfstudio.quantization.search.evaluator import Candidate

ParametersT = TypeVar("ParametersT")


@dataclass(frozen=True, eq=False)
class PoolEntry(Generic[ParametersT]):
    candidate: Candidate
    parameters: ParametersT


class ElitePool(Generic[ParametersT]):
    """`entries` rise in `merit`, which may change as the search goes on. A child replaces its parent."""

    def __init__(self, merit: Callable[[Candidate], float], capacity: int) -> None:
        self._merit, self._capacity = merit, capacity
        self.entries: list[PoolEntry[ParametersT]] = []

    def narrow(self, capacity: int) -> None:
        self._capacity = capacity
        self.entries = sorted(self.entries, key=lambda entry: self._merit(entry.candidate))[:capacity]

    def would_take(self, candidate: Candidate, parent: PoolEntry[ParametersT] | None) -> bool:
        if any(np.array_equal(entry.candidate.values, candidate.values) for entry in self.entries):
            return False
        rivals = [parent] if parent else self.entries[self._capacity - 1 :]
        return all(self._merit(candidate) < self._merit(entry.candidate) for entry in rivals)

    def offer(
        self, candidate: Candidate, parameters: ParametersT, parent: PoolEntry[ParametersT] | None = None
    ) -> None:
        if self.would_take(candidate, parent):
            self.entries = [entry for entry in self.entries if entry is not parent]
            self.entries.append(PoolEntry(candidate, parameters))
            self.narrow(self._capacity)
