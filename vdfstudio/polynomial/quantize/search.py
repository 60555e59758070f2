"""The stages of `method = "search"` on a polynomial filter, around `vdfstudio.quantization.search.engine`.

For the least error: scaled-greedy gives the start; a phase-one search for the least peak leads inside a peak
limit; the main search follows; and a last one drops the terms that the error does not need.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Generic

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.polynomial.quantize.problem import PolynomialProblem, PolynomialT
from vdfstudio.polynomial.quantize.rounding import rounded, scaled_greedy
from vdfstudio.quantization.adders.search import fewest_adders
from vdfstudio.quantization.problem import Problem
from vdfstudio.quantization.search.engine import NEGLIGIBLE, fewest_terms, search
from vdfstudio.quantization.search.evaluator import Candidate, LinearEvaluator
from vdfstudio.quantization.search.interface import SearchModel

BASELINE_SHARE, FEASIBLE_SHARE, WAY_IN_SHARE, THRIFT_SHARE = 0.05, 0.1, 0.3, 0.15  # of the progress bar
GOAL_MARGIN = 1 - 1e-5  # of the limit's power: two searches for one peak agree to about 1e-7
HAIR, RETRIES = 1.03, 2  # a miss of under 0.13 dB at the ceiling is tried with this many more seeds


class PolynomialSearch(Generic[PolynomialT]):
    """Gives up the exactness options, once and for all attempts, if the first search cannot keep them."""

    def __init__(self, piece: PolynomialProblem[PolynomialT]) -> None:
        self._piece, self._is_first = piece, True
        self._problem = problem = piece.problem
        if problem.equalities is not None and problem.gain.terms:
            # An exact 1 needs a gain whose reciprocal is a binary fraction too.
            self._problem = replace(problem, gain=GainRule(1))

    @property
    def goal(self) -> float:
        return GOAL_MARGIN * self._piece.peak_limit**2

    def least_error(self, rules: PolynomialDiscreteSpec, progress: Progress[Candidate]) -> Candidate:
        baseline = scaled_greedy(self._piece, rules, progress.part(0, BASELINE_SHARE).mapped(_quiet))
        view = progress.part(BASELINE_SHARE, 1 - THRIFT_SHARE)
        if self._piece.limits_peak and not baseline.keeps_rules:
            best = self._through_peak_limit(rules, view, baseline)
        else:
            best = self._keeping_exactness(rules, view, [baseline], 0.0)
        return self._without_idle_terms(rules, best, baseline, progress.part(1 - THRIFT_SHARE, 1))

    def within_limits(self, rules: PolynomialDiscreteSpec, progress: Progress[Candidate]) -> Candidate:
        """Any filter that meets the limits, or else the nearest miss."""
        if self._is_first:
            return self._at_ceiling(rules, progress)
        return _search(self._problem, rules, progress, [], self.goal)

    def fewest_terms(self, rules: PolynomialDiscreteSpec, progress: Progress[Candidate]) -> Candidate:
        """The filter with fewest terms that meets the limits, or else the nearest miss."""
        start = self.within_limits(rules, progress.part(0, FEASIBLE_SHARE))
        if not start.keeps_rules or start.error > self._piece.peak_limit**2:
            return start
        view = _labelled(progress.part(FEASIBLE_SHARE, 1), "Dropping terms")
        return fewest_terms(SearchModel.of(self._problem, rules), rules, start, self.goal, view)

    def fewest_adders(self, rules: PolynomialDiscreteSpec, progress: Progress[Candidate]) -> Candidate:
        """The filter with fewest adders that meets the limits, or else the nearest miss."""
        model = SearchModel.of(self._problem, rules)
        return fewest_adders(model, self._piece.mirroring.banks(), rules, self.goal, progress)

    def keeps_exactness(self, coefficients: Array) -> bool:
        """Whether the exactness options hold, unless they were given up."""
        return self._problem.equalities is None or bool(self._problem.equalities.hold(coefficients))

    def _without_idle_terms(
        self, rules: PolynomialDiscreteSpec, best: Candidate, baseline: Candidate, progress: Progress[Candidate]
    ) -> Candidate:
        """A few coefficients set a peak, and the rest can often lose terms at no cost worth the name."""
        plain = LinearEvaluator(self._problem).measured(*rounded(self._piece, rules))
        goal = min(NEGLIGIBLE * best.score, baseline.score, plain.score)
        if not (best.keeps_rules and 0 < best.score <= goal):
            return best
        view = _labelled(progress.mapped(_quiet), "Dropping idle terms")
        brief = rules.replace(effort="quick")
        return fewest_terms(SearchModel.of(self._problem, brief), brief, best, goal, view)

    def _through_peak_limit(
        self, rules: PolynomialDiscreteSpec, progress: Progress[Candidate], start: Candidate
    ) -> Candidate:
        """A barrier cannot steer from far outside it, so a search for the least peak leads the way in."""
        peak_limit, *others = self._problem.limits
        by_peak = replace(self._problem, error=peak_limit.surface, limits=tuple(others))
        view = progress.part(0, WAY_IN_SHARE).mapped(self._rescoring)
        lowest = _search(by_peak, rules, view, [_rescored(start, by_peak)], self.goal)
        starts = [_rescored(lowest, self._problem), start]
        if lowest.error > HAIR * self.goal:
            return min(starts, key=lambda candidate: candidate.score)
        return self._keeping_exactness(rules, progress.part(WAY_IN_SHARE, 1), starts, 0.0)

    def _rescoring(self, event: ProgressEvent[Candidate]) -> ProgressEvent[Candidate]:
        return replace(event, partial=event.partial and _rescored(event.partial, self._problem))

    def _at_ceiling(self, rules: PolynomialDiscreteSpec, progress: Progress[Candidate]) -> Candidate:
        """A miss here ends in an error, so one by a hair is worth a few more seeds."""
        best = self._keeping_exactness(rules, progress.part(0, 0.5), [], self.goal)
        for retry in range(RETRIES):
            if not self.goal < best.score <= HAIR * self.goal:
                break
            view = progress.part(0.5, 1).part(retry / RETRIES, (retry + 1) / RETRIES)
            best = _search(self._problem, rules.replace(seed=rules.seed ^ (retry + 1)), view, [best], self.goal)
        return best

    def _keeping_exactness(
        self,
        rules: PolynomialDiscreteSpec,
        progress: Progress[Candidate],
        starts: list[Candidate],
        enough: float,
    ) -> Candidate:
        self._is_first, equalities = False, self._problem.equalities
        if equalities is None:
            return _search(self._problem, rules, progress, starts, enough)
        best = _search(self._problem, rules, progress.part(0, 0.8), starts, enough)
        if equalities.hold(best.coefficients):
            return best
        self._problem = replace(self._piece.problem, equalities=None)
        starts = [_rescored(start, self._problem) for start in (best, *starts)]
        return _search(self._problem, rules, progress.part(0.8, 1), starts, enough)


def _search(
    problem: Problem,
    rules: PolynomialDiscreteSpec,
    progress: Progress[Candidate],
    starts: list[Candidate],
    enough: float,
) -> Candidate:
    return search(SearchModel.of(problem, rules), rules, progress, starts, enough)


def _rescored(candidate: Candidate, problem: Problem) -> Candidate:
    """The same filter, as another problem scores it."""
    return LinearEvaluator(problem).measured(candidate.values, candidate.gain, candidate.terms)


def _quiet(event: ProgressEvent[Candidate]) -> ProgressEvent[Candidate]:
    """The first gains tried may be worse than the rounded filter that is already on show."""
    return replace(event, partial=None)


def _labelled(progress: Progress[Candidate], message: str) -> Progress[Candidate]:
    return progress.mapped(lambda event: replace(event, message=message))
