"""The protocol between the driver and a structure: how one full-precision filter is made discrete."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Generic, Literal, TypeVar

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress

FilterT = TypeVar("FilterT", bound=Filter)
RulesT = TypeVar("RulesT", bound=DiscreteSpec)

# What a search returns: the least error, the first filter within the spec's limits, or the cheapest that is.
SearchGoal = Literal["error", "limits", "terms", "adders"]
Method = Callable[[RulesT, Progress[Outcome[FilterT]]], Outcome[FilterT]]


class Quantizer(ABC, Generic[FilterT, RulesT]):
    """Serves one spec and its full-precision filter, under whatever rules the driver tries.

    Methods report each new best filter as a partial `Outcome`, and return the nearest miss where they cannot
    meet the limits. The driver reads `method` and `minimize`, measures, counts, and words the misses.
    """

    # The values of `minimize` that `searched` takes as its goal. The driver bisects on the others.
    searched_costs: tuple[SearchGoal, ...] = ()

    @abstractmethod
    def rounded(self, rules: RulesT, progress: Progress[Outcome[FilterT]]) -> Outcome[FilterT]:
        """The filter of `method = "round"`."""

    @abstractmethod
    def searched(
        self, rules: RulesT, goal: SearchGoal, progress: Progress[Outcome[FilterT]]
    ) -> Outcome[FilterT]:
        """The filter of `method = "search"`."""

    def builds_graphs(self, rules: RulesT) -> bool:
        """Whether `searched` takes "adders" as its goal. If not, the fewest terms stand in for them."""
        return False

    def own_methods(self) -> Mapping[str, Method[RulesT, FilterT]]:
        """The structure's further values of `method`."""
        return {}

    def broken_rules(self, filter: FilterT) -> list[str]:
        """Clauses for what the filter should keep and does not, other than the limits on its metrics."""
        return []

    def capped(self, rules: RulesT, key: str, count: int) -> RulesT:
        """The rules with one budget lowered, along with any that depend on it."""
        return rules.replace(**{key: count})

    def shorter_words(self, rules: RulesT) -> Mapping[str, RulesT]:
        """Where rows have word lengths of their own: by a row's label, the rules with one bit less there."""
        return {}
