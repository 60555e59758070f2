"""The fewest terms or bits that meet a spec's limits, around any way of quantizing."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.unreachable import UnreachableError

RulesT = TypeVar("RulesT", bound=DiscreteSpec)

# Bisection finds the answer in about this many attempts; it only paces the progress bar.
USUAL_ATTEMPTS = 7
LAST_STEP = 0.015  # of the count, in each of the steps at full effort


@dataclass(frozen=True)
class Attempt:
    """One quantized filter. `shortfall` is empty if it meets the limits, else its figure and the limit."""

    outcome: Outcome
    terms: int
    shortfall: str = ""


def find_fewest(
    rules: RulesT, attempt: Callable[[RulesT, Progress], Attempt], progress: Progress, scouts: bool = False
) -> Outcome:
    """Bisects on `total_terms` or `bits`, as `rules.minimize` says, below the ceiling that the rules set.

    `attempt` gets rules with `minimize = "error"`, and should return as soon as it meets the limits. A miss
    uses up all its work, so if it `scouts`, the bisection is at quick effort and only the last steps are not.
    Raises `UnreachableError` where even the ceiling misses the limits.
    """
    descent = _Descent(rules, attempt, progress)
    effort = "quick" if scouts else rules.effort
    too_few = least = fewest_bits(rules) - 1 if rules.minimize == "bits" else 0
    while descent.enough - too_few > 1:
        # A success returns early and a failure does not, so lean to the side of success.
        count = min(descent.enough - 1, (too_few + 2 * descent.enough) // 3)
        if not descent.suffices(count, effort):
            too_few = count
    while effort != rules.effort:
        count = descent.enough - math.ceil(LAST_STEP * descent.enough)
        if count <= least or not descent.suffices(count, rules.effort):
            break
    return descent.outcome


class _Descent(Generic[RulesT]):
    """The cheapest filter so far that meets the limits. It starts at the ceiling."""

    def __init__(
        self, rules: RulesT, attempt: Callable[[RulesT, Progress], Attempt], progress: Progress
    ) -> None:
        self._rules, self._attempt, self._progress, self._done = rules, attempt, progress, 0
        self._key, self._noun = _minimized(rules)
        self._best = self._run({}, f"Trying {rules.bits} fraction bits")
        if self._best.shortfall:
            raise unreachable(rules, self._best)
        self.enough = rules.bits if self._key == "bits" else self._best.terms

    @property
    def outcome(self) -> Outcome:
        return noted(self._best.outcome, self._rules, self.enough)

    def suffices(self, count: int, effort: str) -> bool:
        self._progress.update(
            self._fraction(0), f"{self.enough} {self._noun} meet the limits", partial=self.outcome
        )
        trial = self._run({self._key: count, "effort": effort}, f"Trying {count} {self._noun}")
        if not trial.shortfall:
            self._best, self.enough = trial, count if self._key == "bits" else min(count, trial.terms)
        return not trial.shortfall

    def _fraction(self, within: float) -> float:
        return 1 - (1 - 1 / USUAL_ATTEMPTS) ** (2 * (self._done + within))

    def _run(self, changes: dict[str, object], message: str) -> Attempt:
        def relabel(event: ProgressEvent) -> ProgressEvent:
            # Once a filter meets the limits, a stop should keep it and not a trial that may miss them.
            kept = ProgressEvent(0, "") if self._done else event
            return replace(kept, fraction=self._fraction(event.fraction), message=message)

        view = self._progress.mapped(relabel)
        view.update(0, message)
        result = self._attempt(self._rules.replace(minimize="error", **changes), view)
        self._done += 1
        return result


def noted(outcome: Outcome, rules: DiscreteSpec, count: int) -> Outcome:
    """The outcome, saying how few terms or bits it takes. Its details hold the count by the spec's key."""
    key, noun = _minimized(rules)
    note = f"The fewest {noun} found to meet the limits: {count}."
    return replace(outcome, notes=(*outcome.notes, note), details={**outcome.details, key: count})


def _minimized(rules: DiscreteSpec) -> tuple[str, str]:
    return ("bits", "fraction bits") if rules.minimize == "bits" else ("total_terms", "terms")


def unreachable(rules: DiscreteSpec, nearest: Attempt) -> UnreachableError:
    """The error for limits that the ceiling of the rules does not meet."""
    keys = ["bits", "total_terms", "terms_per_coefficient", "gain_terms"]
    ceilings = " or ".join(f"discrete.{key}" for key in keys if getattr(rules, key, None) is not None)
    return UnreachableError(
        f"no filter with {rules.bits} fraction bits was found that meets the limits: {nearest.shortfall}; "
        f"raise {ceilings}, enlarge the filter, or relax the limit",
        nearest.outcome,
    )


def fewest_bits(rules: DiscreteSpec) -> int:
    """The fewest bits at which the smallest term of the base is still a legal coefficient."""
    return next(bits for bits in range(1, rules.bits + 1) if min(rules.base) <= rules.largest_value * 2**bits)
