"""Runs the method that a `[discrete]` table names, once or until the fewest terms or bits are found."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.quantization.fewest import Attempt, find_fewest, noted, unreachable
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.metrics import measure_farrow
from vdfstudio.structures.farrow.quantize.least_squares_tree import LeastSquaresTree
from vdfstudio.structures.farrow.quantize.problem import FarrowProblem
from vdfstudio.structures.farrow.quantize.rounding import greedy, rounded, scaled_greedy
from vdfstudio.structures.farrow.quantize.search import FarrowSearch
from vdfstudio.structures.farrow.spec import FarrowSpec

if TYPE_CHECKING:
    from vdfstudio.structures.farrow.quantize.minimax_tree import MinimaxTree

OTHER_METHODS = '"search", "round", "greedy" or "scaled-greedy"'
FIRST_SHARE = 0.1  # of the progress bar, for the filter that a later stage starts from
MAX_RELAXED = 300  # coefficients in minimax branch and bound: past this one linear program takes seconds


def quantize_farrow(
    spec: FarrowSpec, ideal: FarrowFilter, progress: Progress, structure: object = None
) -> Outcome:
    """The discrete filter for `spec.discrete`. Each new best is reported as a partial outcome.

    With `minimize`, raises `UnreachableError` where even the ceiling of the rules misses the limits.
    """
    rules = spec.discrete
    assert rules is not None
    _check(spec, rules)
    if not (ideal.gain and ideal.coefficients.any()):
        return Outcome(FarrowFilter(0 * ideal.coefficients + 0.0))
    quantizer = _Quantizer(FarrowProblem(spec, ideal, progress))
    if rules.minimize == "error":
        return quantizer.once(rules, progress)
    if rules.minimize == "terms" and quantizer.searches_for_limits(rules):
        return quantizer.fewest_terms(rules, progress)
    return find_fewest(rules, quantizer.attempt, progress)


def _check(spec: FarrowSpec, rules: FarrowDiscreteSpec) -> None:
    if rules.minimize != "error" and (spec.peak_limit_db is None or not spec.band):
        missing = "peak_limit_db" if spec.band else "a [[band]] and peak_limit_db"
        raise InputError(
            f'"{rules.minimize}" needs a limit to meet; give {missing}, or minimize the error',
            "discrete.minimize",
        )
    if rules.method == "branch-and-bound" and spec.criterion not in ("least-squares", "minimax"):
        raise InputError(
            f'"branch-and-bound" applies to the least-squares and minimax criteria; for {spec.criterion} '
            f"use {OTHER_METHODS}",
            "discrete.method",
        )


class _Quantizer:
    def __init__(self, farrow: FarrowProblem) -> None:
        self._farrow = farrow

    @cached_property
    def _search(self) -> FarrowSearch:
        return FarrowSearch(self._farrow)

    def searches_for_limits(self, rules: FarrowDiscreteSpec) -> bool:
        return rules.method == "search" and self._farrow.minimizes_peak

    def once(self, rules: FarrowDiscreteSpec, progress: Progress) -> Outcome:
        farrow = self._farrow
        plain = farrow.outcome(*(greedy if "greedy" in rules.method else rounded)(farrow, rules), rules)
        if rules.method in ("round", "greedy"):
            return plain
        progress.update(0, "Preparing", partial=plain)
        view = farrow.reporting(progress, rules)
        if rules.method == "branch-and-bound":
            return self._branch_and_bound(rules, view)
        if rules.method == "scaled-greedy":
            return self._outcome(scaled_greedy(farrow, farrow.problem, rules, view), rules)
        best = self._search.least_error(rules, view)
        if not (farrow.follows_ideal and farrow.spec.band and farrow.problem.equalities is None):
            return self._outcome(best, rules)
        # The search followed Lagrange's response, so a plainer method may by chance have the lower peak.
        baseline = scaled_greedy(farrow, farrow.problem, rules, progress.muted())
        return min(self._outcome(best, rules), self._outcome(baseline, rules), plain, key=self._standing)

    def attempt(self, rules: FarrowDiscreteSpec, progress: Progress) -> Attempt:
        if not self.searches_for_limits(rules):
            return self._judged(self.once(rules, progress), rules)
        return self._within_limits(rules, progress)[1]

    def fewest_terms(self, rules: FarrowDiscreteSpec, progress: Progress) -> Outcome:
        start, attempt = self._within_limits(rules, progress.part(0, FIRST_SHARE))
        if attempt.shortfall:
            raise unreachable(rules, attempt)
        terms = start.terms

        def with_terms(event: ProgressEvent) -> ProgressEvent:
            nonlocal terms
            terms = terms if event.partial is None else event.partial.terms
            return replace(event, message=f"{terms} terms meet the limits")

        view = self._farrow.reporting(progress.part(FIRST_SHARE, 1), rules).mapped(with_terms)
        best = self._search.fewest_terms(rules, start, view)
        return noted(self._outcome(best, rules), rules, best.terms)

    def _within_limits(self, rules: FarrowDiscreteSpec, progress: Progress) -> tuple[Candidate, Attempt]:
        progress.update(0, "Preparing", partial=self._farrow.outcome(*rounded(self._farrow, rules), rules))
        best = self._search.within_limits(rules, self._farrow.reporting(progress, rules))
        attempt = self._judged(self._outcome(best, rules), rules)
        if not attempt.shortfall and not best.keeps_rules:
            attempt = replace(attempt, shortfall="the best is not exact where the spec asks it to be")
        return best, attempt

    def _branch_and_bound(self, rules: FarrowDiscreteSpec, progress: Progress) -> Outcome:
        farrow = self._farrow
        make_tree = self._minimax_tree() if farrow.minimizes_peak else LeastSquaresTree
        start = scaled_greedy(farrow, farrow.problem, rules, progress.part(0, FIRST_SHARE))
        tree = make_tree(farrow.problem, rules, start)
        tree.run(progress.part(FIRST_SHARE, 1))
        outcome = self._outcome(tree.best, rules)
        stopped = f"Branch and bound stopped at its limit of {tree.limit} nodes; raise node_limit to go on."
        notes = outcome.notes if tree.is_complete else (*outcome.notes, stopped)
        if tree.unsolved:
            notes += (
                f"The solver failed on {tree.unsolved} of the relaxations, so branch and bound left those "
                'branches out; method = "search" does not need it.',
            )
        return replace(outcome, notes=notes, details={"nodes": tree.nodes})

    def _minimax_tree(self) -> type[MinimaxTree]:
        if (size := len(self._farrow.stored)) > MAX_RELAXED:
            raise InputError(
                f'"branch-and-bound" on the peak error can take {MAX_RELAXED} stored coefficients and this '
                f"filter has {size}; use {OTHER_METHODS}",
                "discrete.method",
            )
        from vdfstudio.structures.farrow.quantize.minimax_tree import MinimaxTree  # HiGHS is slow to import

        return MinimaxTree

    def _outcome(self, candidate: Candidate, rules: FarrowDiscreteSpec) -> Outcome:
        return self._farrow.outcome(candidate.values, candidate.gain, rules)

    def _standing(self, outcome: Outcome) -> tuple[bool, float]:
        metrics, limit = measure_farrow(self._farrow.spec, outcome.filter), self._farrow.spec.gain_limit
        return limit is not None and metrics["peak_gain"] > limit, metrics["peak_error_db"]

    def _judged(self, outcome: Outcome, rules: FarrowDiscreteSpec) -> Attempt:
        spec, filter = self._farrow.spec, outcome.filter
        metrics, misses = measure_farrow(spec, filter), []
        if spec.peak_limit_db is not None and (peak := metrics["peak_error_db"]) > spec.peak_limit_db:
            shown = math.ceil(100 * peak) / 100  # upwards, so that a near miss does not read as the limit
            misses.append(f"the best peak error is {shown:.2f} dB, against {spec.peak_limit_db:g} dB")
        if spec.gain_limit is not None and (gain := metrics["peak_gain"]) > spec.gain_limit:
            misses.append(f"the gain reaches {gain:.6g}, against {spec.gain_limit:g}")
        terms = self._farrow.count(filter.coefficients.ravel()[self._farrow.mirroring.first], rules)
        return Attempt(outcome, terms, ", and ".join(misses))
