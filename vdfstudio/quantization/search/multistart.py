"""Multi-start search around several linearisation points, for an error that is not linear in the values.

A surrogate holds only near its own point, and the best discrete filter need not lie near the best
full-precision one. So each point gets a short search, and the one that did best gets the rest of the work.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.quantization.adders.graph import Bank
from vdfstudio.quantization.adders.search import fewest_adders
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.quantizer import FilterT, SearchGoal
from vdfstudio.quantization.search.engine import fewest_terms, search
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.interface import SearchModel

PROBE_SHARE, FINAL_SHARE = 0.07, 0.7  # of the work that `effort` allows
USUAL_PROBES = 6  # paces the progress bar
# Lower is better: the score down to what is enough, the terms where they are the cost, and the score itself.
Standing = tuple[float, int, float]


@dataclass(frozen=True)
class LinearisationPoint(Generic[FilterT]):
    """The model around a full-precision filter, discrete values to start from, and the filter of any values."""

    model: Callable[[Work], SearchModel]
    start: Array
    filter: Callable[[Array], FilterT]
    banks: Sequence[Bank]


class MultiStart(Generic[FilterT]):
    """`size` sets the work. Unless `goal` is "error", the models meet the limits at a score of 1."""

    # Both are set by the first probe.
    best: Candidate
    _point: LinearisationPoint[FilterT]

    def __init__(
        self, rules: DiscreteSpec, goal: SearchGoal, size: int, progress: Progress[Outcome[FilterT]]
    ) -> None:
        self._rules, self._goal, self._progress = rules, goal, progress
        self._allowance, self._enough = Work.allowed(rules.effort, size).allowance, float(goal != "error")
        self._probes, self._standing = 0, (float("inf"), 0, 0.0)

    @property
    def is_done(self) -> bool:
        return self._goal == "limits" and self.best.score <= self._enough

    def probe(self, point: LinearisationPoint[FilterT]) -> Standing:
        """Searches briefly around a point. Returns how well that went."""
        self._probes += 1
        view = self._progress.part(_fraction(self._probes - 1), _fraction(self._probes))
        return self._search(point, point.start, PROBE_SHARE, view)

    def finish(self) -> Outcome[FilterT]:
        if not self.is_done:
            view = self._progress.part(_fraction(self._probes), 1)
            self._search(self._point, self.best.values, FINAL_SHARE, view)
        return self._outcome

    @property
    def _outcome(self) -> Outcome[FilterT]:
        return Outcome(self._point.filter(self.best.values), adder_graphs=self.best.adder_graphs)

    def _search(
        self,
        point: LinearisationPoint[FilterT],
        start: Array,
        share: float,
        progress: Progress[Outcome[FilterT]],
    ) -> Standing:
        def reported(event: ProgressEvent[Candidate]) -> ProgressEvent[Outcome[FilterT]]:
            if event.partial is None:
                return ProgressEvent(event.fraction, event.message)
            self._keep(point, event.partial)
            error = self.best.error**0.5 if self._goal == "error" else None
            outcome = self._outcome if self._goal != "adders" or self.best is event.partial else None
            return ProgressEvent(event.fraction, event.message, error, outcome)

        rules, enough, view = self._rules, self._enough, progress.mapped(reported)
        model = point.model(Work(share * self._allowance))
        if self._goal == "adders":
            return self._keep(point, fewest_adders(model, point.banks, rules, enough, view))
        best = model.evaluator.measured(start, 1.0, int(count_terms(start, rules).sum()))
        self._keep(point, best)
        if self._goal != "terms" or best.score > enough:
            best = search(model, rules, view, [best], enough)
        if self._goal == "terms" and best.score <= enough:
            best = fewest_terms(point.model(Work(share * self._allowance)), rules, best, enough, view)
        return self._keep(point, best)

    def _keep(self, point: LinearisationPoint[FilterT], found: Candidate) -> Standing:
        standing = (
            max(found.score, self._enough),
            found.terms * (self._goal in ("terms", "adders")),
            found.score,
        )
        if standing < self._standing:
            self.best, self._point, self._standing = found, point, standing
        return standing


def _fraction(probes: int) -> float:
    return (1 - FINAL_SHARE) * min(probes / USUAL_PROBES, 1)
