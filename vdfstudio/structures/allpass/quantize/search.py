"""Probes a few linearisation_points with short searches, then searches in earnest around the best of them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import PeakError
from vdfstudio.quantization.search.engine import fewest_terms, search
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.structures.allpass.design.goal import Goal
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import measure_errors
from vdfstudio.structures.allpass.quantize import linearisation_points
from vdfstudio.structures.allpass.quantize.evaluator import AllpassEvaluator
from vdfstudio.structures.allpass.quantize.rounding import rounded_stably
from vdfstudio.structures.allpass.quantize.surrogate import AllpassSurrogateBuilder
from vdfstudio.structures.allpass.response.stability import is_certified

# Shares of the work that `effort` allows.
PROBE_SHARE, FINAL_SHARE = 0.07, 0.7
USUAL_PROBES = 6  # paces the progress bar
# Where the first probe's error power is within this factor of the ideal's, no other point can gain much.
NEAR_IDEAL = 1.25
# The search stops at an point's own error if that is near its floor, so other linearisation_points get a lower floor.
OTHER_POINT_ROOM = 1.3


@dataclass(frozen=True)
class _Find:
    """The best discrete filter that was found around an point."""

    point: AllpassFilter
    candidate: Candidate
    filter: AllpassFilter


class AnchoredSearch:
    """`minimize` is a value of `discrete.minimize`. Unless it is "error", the goal is met at a value of 1."""

    def __init__(
        self, goal: Goal, ideal: AllpassFilter, rules: DiscreteSpec, minimize: str, progress: Progress
    ) -> None:
        self.goal, self.ideal, self.rules, self.minimize, self.progress = goal, ideal, rules, minimize, progress
        self.enough = 0.0 if minimize == "error" else 1.0
        self.ideal_error = goal.value(measure_errors(ideal, goal.region)) ** 2
        self._best: _Find | None = None
        self._probes = 0

    def run(self) -> AllpassFilter:
        self._probe(self.ideal)
        if self._has_room and self.goal.limits:
            self._probe_tightened()
        if self._has_room:
            self._probe_shrunk()
        assert self._best is not None
        if not self._is_done(self._best):
            self._search(
                self._best.point, FINAL_SHARE, self.progress.part(self._fraction, 1), self._best.filter
            )
        return self._best.filter

    @property
    def _has_room(self) -> bool:
        assert self._best is not None
        is_near = self.minimize == "error" and self._best.candidate.score <= NEAR_IDEAL * self.ideal_error
        return not (is_near or self._is_done(self._best))

    def _is_done(self, find: _Find) -> bool:
        return self.minimize == "bits" and find.candidate.score <= self.enough

    def _probe_shrunk(self) -> None:
        goal, order, degree = self.goal, self.ideal.order, self.ideal.degree
        keys = {}
        for ridge in linearisation_points.ridges(self.rules):
            find = self._probe(linearisation_points.shrunk(goal, order, degree, ridge, self.progress))
            if self._is_done(find):
                return
            keys[ridge] = self._key(find)
        ridge = min(keys, key=keys.__getitem__)
        # Terms spread over fewer rows often do more, and each row left out saves a multiplier.
        for lower in range(degree - 1, 0, -1):
            find = self._probe(linearisation_points.shrunk(goal, order, lower, ridge, self.progress))
            if self._is_done(find) or self._key(find) > keys[ridge]:
                return
            keys[ridge] = self._key(find)

    def _probe_tightened(self) -> None:
        """Draws the limits in by several parts of what plain rounding overshoots."""
        if not is_certified(self.ideal, self.goal.tuning, self.goal.radius):
            return
        rounded = rounded_stably(self.ideal, self.goal, self.rules, self.progress).filter
        overshoot = self.goal.excess(measure_errors(rounded, self.goal.region))
        for share in linearisation_points.tightenings(overshoot):
            self._probe(linearisation_points.tightened(self.goal, self.ideal, share, self.progress))

    @property
    def _fraction(self) -> float:
        return (1 - FINAL_SHARE) * min(self._probes / USUAL_PROBES, 1)

    def _probe(self, point: AllpassFilter) -> _Find:
        start = self._fraction
        self._probes += 1
        rounded = rounded_stably(point, self.goal, self.rules, self.progress).filter
        return self._search(point, PROBE_SHARE, self.progress.part(start, self._fraction), rounded)

    def _search(self, point: AllpassFilter, share: float, progress: Progress, start: AllpassFilter) -> _Find:
        model = self._model(point, share)
        values = start.coefficients[: point.degree].ravel()
        best = model.evaluator.confirm(
            model.evaluator.at_gain(values, 1.0, int(count_terms(values, self.rules).sum()))
        )
        self._keep(point, best)
        view = progress.mapped(lambda event: self._reported(point, event))
        if self.minimize != "terms" or best.score > self.enough:
            best = search(model, self.rules, view, [best], self.enough)
        if self.minimize == "terms" and best.score <= self.enough:
            best = fewest_terms(self._model(point, share), self.rules, best, self.enough, view)
        return self._keep(point, best)

    def _model(self, point: AllpassFilter, share: float) -> SearchModel:
        work = Work(share * Work.allowed(self.rules.effort, self.ideal.coefficients.size).allowance)
        evaluator = AllpassEvaluator(self.goal, (point.degree, point.order), work)
        builder = AllpassSurrogateBuilder(
            evaluator, point, self.ideal_error / (1 if point is self.ideal else OTHER_POINT_ROOM)
        )
        return SearchModel(
            builder.problem.ideal, work, evaluator, builder, isinstance(builder.problem.error, PeakError)
        )

    def _key(self, find: _Find) -> tuple[float, ...]:
        score, terms = find.candidate.score, find.candidate.terms
        return (max(score, self.enough), terms, score) if self.minimize == "terms" else (score,)

    def _keep(self, point: AllpassFilter, candidate: Candidate) -> _Find:
        filter = AllpassFilter(candidate.values.reshape(point.coefficients.shape) + 0.0)
        find = _Find(point, candidate, filter.padded(self.ideal.order, self.ideal.degree))
        if self._best is None or self._key(find) < self._key(self._best):
            self._best = find
        return find

    def _reported(self, point: AllpassFilter, event: ProgressEvent) -> ProgressEvent:
        if event.partial is None:
            return event
        self._keep(point, event.partial)
        assert self._best is not None
        level = self._best.candidate.error**0.5 if self.minimize == "error" else None
        return replace(event, best=level, partial=Outcome(self._best.filter))
