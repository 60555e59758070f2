"""Runs `method` and `minimize` for every structure, through its `Quantizer`.

A cost that the structure's search does not minimise itself is found by bisection on its budget: the least
count at which the method meets the spec's limits. A search that succeeds returns early and one that fails
uses up its work, so the bisection runs at quick effort and only the last steps at the effort asked for.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.remedies import remedies
from vdfstudio.core.spec import Spec
from vdfstudio.core.structure import Structure
from vdfstudio.core.units import decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.fixedpoint.sets import fewest_bits
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.numerics.bisection import least_passing
from vdfstudio.quantization.quantizer import FilterT, Quantizer, RulesT, SearchGoal

SpecT = TypeVar("SpecT", bound=Spec)

USUAL_ATTEMPTS = 7  # of a bisection; only paces the progress bar
SPLIT = 2 / 3  # a failure costs more than a success, so bisection leans to success
LAST_STEP = 0.015  # of the count, in each of the last steps
# A quick search that misses by less is repeated at full effort: in the last steps, and for one row's words.
NEAR_MISS_DB, ROW_NEAR_MISS_DB = 2.0, 0.09


@dataclass(frozen=True)
class Cost:
    """A value of `minimize`. `key` is its budget in the rules, and `spent` counts it for the stored rows."""

    key: str
    noun: str
    spent: Callable[[Sequence[Array], DiscreteSpec], int]
    least: Callable[[DiscreteSpec], int] = lambda rules: 1


COSTS = {
    "bits": Cost("bits", "fraction bits", lambda rows, rules: rules.bits, fewest_bits),
    "terms": Cost("total_terms", "terms", lambda rows, rules: sum(count_terms(r, rules).sum() for r in rows)),
}
# Only the workflow can count a core's adders. Where no search builds their graph, the terms stand in for them.
COSTS["adders"] = COSTS["terms"]


def excess_db(structure: Structure[Any, Any], spec: Spec, metrics: Mapping[str, float]) -> float:
    """By how much the worst of the spec's limits is exceeded; negative where all have room."""
    excesses = (
        metrics[key] - limit if structure.metric(key).unit == "dB" else decibels(metrics[key] / limit)
        for key, limit in spec.limits().items()
    )
    return max(excesses, default=-math.inf)


@dataclass(frozen=True)
class _Attempt(Generic[FilterT, RulesT]):
    """A filter, the rules that it meets, a clause for each miss, and the largest excess over a limit."""

    outcome: Outcome[FilterT]
    rules: RulesT
    misses: list[str]
    excess_db: float


@dataclass
class Driver(Generic[SpecT, FilterT, RulesT]):
    """One run of the `[discrete]` table `rules`."""

    structure: Structure[SpecT, FilterT]
    spec: SpecT
    rules: RulesT
    quantizer: Quantizer[FilterT, RulesT]
    progress: Progress[Outcome[FilterT]]

    def __post_init__(self) -> None:
        self._attempts: dict[RulesT, _Attempt[FilterT, RulesT]] = {}

    def run(self) -> Outcome[FilterT]:
        """The discrete filter. It and every partial outcome carry the rules that they really meet.

        Raises `UnreachableError` where `minimize` names a cost and even the ceiling misses the limits.
        """
        rules = self.rules
        if rules.minimize == "error":
            return self._quantized(rules, "error", self.progress)
        goal: SearchGoal | None = "adders"
        if rules.minimize != "adders" or not self.quantizer.builds_graphs(rules):
            stand_in = "terms" if rules.minimize == "adders" else rules.minimize
            goal = next((cost for cost in self.quantizer.searched_costs if cost == stand_in), None)
        if goal is not None and rules.method == "search":
            self._start_from(self._measured(self._quantized(rules, goal, self.progress), rules))
        else:
            self._start_from(self._attempt(rules, f"Trying {rules.bits} fraction bits"))
            self._descend()
        return self._result

    def _quantized(
        self, rules: RulesT, goal: SearchGoal, progress: Progress[Outcome[FilterT]]
    ) -> Outcome[FilterT]:
        def with_rules(outcome: Outcome[FilterT]) -> Outcome[FilterT]:
            return replace(outcome, rules=self._met(outcome.filter, rules))

        view: Progress[Outcome[FilterT]] = progress.mapped(
            lambda event: replace(event, partial=event.partial and with_rules(event.partial))
        )
        if rules.method == "search":
            return with_rules(self.quantizer.searched(rules, goal, view))
        method = {"round": self.quantizer.rounded, **self.quantizer.own_methods()}[rules.method]
        return with_rules(method(rules, view))

    def _met(self, filter: FilterT, tried: RulesT) -> RulesT:
        """The rules tried, with the minimised budget lowered to what the filter spends."""
        if (cost := COSTS.get(self.rules.minimize)) is None:
            return tried
        spent = max(int(cost.spent(self.structure.stored(self.spec, filter), tried)), 1)
        return self.quantizer.capped(tried.replace(minimize="error", effort=self.rules.effort), cost.key, spent)

    def _measured(self, outcome: Outcome[FilterT], tried: RulesT) -> _Attempt[FilterT, RulesT]:
        metrics = self.structure.measure(self.spec, outcome.filter)
        misses = self.structure.missed_limits(self.spec, metrics) or self.quantizer.broken_rules(outcome.filter)
        excess = max(excess_db(self.structure, self.spec, metrics), 0.0)
        return _Attempt(outcome, self._met(outcome.filter, tried), misses, excess)

    def _start_from(self, ceiling: _Attempt[FilterT, RulesT]) -> None:
        if ceiling.misses:
            raise UnreachableError(
                f"no filter with {self.rules.bits} fraction bits was found that meets the limits: at best the "
                f"{', and the '.join(ceiling.misses)}; {remedies(self.rules)}",
                replace(ceiling.outcome, rules=None),
            )
        self._best, self._cost = ceiling, COSTS[self.rules.minimize]

    @property
    def _spent(self) -> int:
        return int(getattr(self._best.rules, self._cost.key))

    @property
    def _result(self) -> Outcome[FilterT]:
        note = f"The fewest {self._cost.noun} found to meet the limits: {self._spent}."
        return replace(self._best.outcome, notes=(*self._best.outcome.notes, note))

    def _descend(self) -> None:
        cost, least = self._cost, self._cost.least(self.rules)

        def suffices(count: int, near_miss_db: float = 0.0) -> bool:
            trial = self.quantizer.capped(self._best.rules, cost.key, min(count, self._spent))
            return count >= self._spent or self._improves(trial, f"Trying {count} {cost.noun}", near_miss_db)

        least_passing(suffices, range(least, self._spent + 1), split=SPLIT)
        while self.rules.method == "search" and self.rules.effort != "quick":
            count = self._spent - math.ceil(LAST_STEP * self._spent)
            if count < least or not suffices(count, NEAR_MISS_DB):
                break
        for label in self.quantizer.shorter_words(self._best.rules) if cost.key == "bits" else ():
            while shorter := self.quantizer.shorter_words(self._best.rules).get(label):
                if not self._improves(shorter, f"Shortening the words: {label}", ROW_NEAR_MISS_DB):
                    break

    def _improves(self, trial: RulesT, message: str, near_miss_db: float) -> bool:
        """Whether a filter under these rules meets the limits. If so it becomes the best."""
        status = f"{self._spent} {self._cost.noun} meet the limits"
        self.progress.update(self._fraction(0), status, partial=self._result)
        found = self._attempt(trial.replace(effort="quick") if trial.method == "search" else trial, message)
        if found.misses and found.excess_db < near_miss_db:
            found = self._attempt(trial, message)
        if not found.misses:
            self._best = found
        return not found.misses

    def _attempt(self, trial: RulesT, message: str) -> _Attempt[FilterT, RulesT]:
        def relabel(event: ProgressEvent[Outcome[FilterT]]) -> ProgressEvent[Outcome[FilterT]]:
            # Once a filter meets the limits, a stop should keep it and not a trial that may miss them.
            kept = replace(event, best=None, partial=None) if self._attempts else event
            return replace(kept, fraction=self._fraction(event.fraction), message=message)

        if trial not in self._attempts:
            view = self.progress.mapped(relabel)
            view.update(0, message)
            self._attempts[trial] = self._measured(self._quantized(trial, "limits", view), trial)
        return self._attempts[trial]

    def _fraction(self, within: float) -> float:
        return 1 - (1 - 1 / USUAL_ATTEMPTS) ** (2 * (len(self._attempts) + within))
