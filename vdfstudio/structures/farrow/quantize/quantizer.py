"""The Farrow filter's side of `vdfstudio.quantization.driver`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.quantization.driver import Driver
from vdfstudio.quantization.quantizer import Method, Quantizer, SearchGoal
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


Report = Progress[Outcome[FarrowFilter]]


def quantize_farrow(
    spec: FarrowSpec, ideal: FarrowFilter, progress: Report, structure: Structure[FarrowSpec, FarrowFilter]
) -> Outcome[FarrowFilter]:
    rules = spec.discrete
    assert rules is not None
    _check(spec, rules)
    if not (ideal.gain and ideal.coefficients.any()):
        return Outcome(FarrowFilter(0 * ideal.coefficients + 0.0))
    quantizer = FarrowQuantizer(FarrowProblem(spec, ideal, progress.muted()), rules)
    return Driver(structure, spec, rules, quantizer, progress).run()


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


class FarrowQuantizer(Quantizer[FarrowFilter, FarrowDiscreteSpec]):
    def __init__(self, farrow: FarrowProblem, rules: FarrowDiscreteSpec) -> None:
        self._farrow = farrow
        self.searched_costs = ("terms",) if farrow.minimizes_peak else ()
        self._searches_limits = farrow.minimizes_peak and rules.method == "search"

    @cached_property
    def _search(self) -> FarrowSearch:
        return FarrowSearch(self._farrow)

    def own_methods(self) -> Mapping[str, Method[FarrowDiscreteSpec, FarrowFilter]]:
        return {
            "greedy": self._greedy,
            "scaled-greedy": self._scaled_greedy,
            "branch-and-bound": self._branch_and_bound,
        }

    def rounded(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        return self._farrow.outcome(*rounded(self._farrow, rules), rules)

    def searched(self, rules: FarrowDiscreteSpec, goal: SearchGoal, progress: Report) -> Outcome[FarrowFilter]:
        farrow, plain = self._farrow, self.rounded(rules, progress)
        view = farrow.reporting(progress, rules, plain)
        if goal != "error" and farrow.minimizes_peak:
            search = self._search.fewest_terms if goal == "terms" else self._search.within_limits
            return self._outcome(search(rules, view), rules)
        best = self._outcome(self._search.least_error(rules, view), rules)
        if not (farrow.follows_ideal and farrow.spec.band and farrow.problem.equalities is None):
            return best
        # The search followed Lagrange's response, so a plainer method may by chance have the lower peak.
        return min(best, self._scaled_greedy(rules, progress.muted()), plain, key=self._standing)

    def broken_rules(self, filter: FarrowFilter) -> list[str]:
        if not self._searches_limits or self._search.keeps_exactness(self._farrow.mirroring.stored(filter)):
            return []
        return ["filter is not exact where the spec asks it to be"]

    def _greedy(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        return self._farrow.outcome(*greedy(self._farrow, rules), rules)

    def _scaled_greedy(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        view = self._farrow.reporting(progress, rules, self._greedy(rules, progress))
        return self._outcome(scaled_greedy(self._farrow, rules, view), rules)

    def _branch_and_bound(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        farrow, view = self._farrow, self._farrow.reporting(progress, rules, self.rounded(rules, progress))
        make_tree = self._minimax_tree() if farrow.minimizes_peak else LeastSquaresTree
        start = scaled_greedy(farrow, rules, view.part(0, FIRST_SHARE))
        tree = make_tree(farrow.problem, rules, start)
        tree.run(view.part(FIRST_SHARE, 1))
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

    def _outcome(self, candidate: Candidate, rules: FarrowDiscreteSpec) -> Outcome[FarrowFilter]:
        return self._farrow.outcome(candidate.values, candidate.gain, rules)

    def _standing(self, outcome: Outcome[FarrowFilter]) -> tuple[bool, float]:
        metrics, limit = measure_farrow(self._farrow.spec, outcome.filter), self._farrow.spec.gain_limit
        return limit is not None and metrics["peak_gain"] > limit, metrics["peak_error_db"]
