"""A polynomial filter's side of `vdfstudio.quantization.driver`, for one piece."""

from __future__ import annotations

from functools import cached_property
from typing import TypeVar

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.polynomial.quantize.problem import PolynomialProblem, PolynomialT
from vdfstudio.polynomial.quantize.rounding import rounded
from vdfstudio.polynomial.quantize.search import PolynomialSearch
from vdfstudio.quantization.adders.search import can_build
from vdfstudio.quantization.quantizer import Quantizer, SearchGoal
from vdfstudio.quantization.search.evaluator import Candidate

RulesT = TypeVar("RulesT", bound=PolynomialDiscreteSpec)


class PolynomialQuantizer(Quantizer[PolynomialT, RulesT]):
    def __init__(self, piece: PolynomialProblem[PolynomialT], rules: RulesT) -> None:
        self._piece = piece
        self.searched_costs = ("terms",) if piece.minimizes_peak else ()
        self._searches_limits = piece.minimizes_peak and rules.method == "search"

    @cached_property
    def _search(self) -> PolynomialSearch[PolynomialT]:
        return PolynomialSearch(self._piece)

    def rounded(self, rules: RulesT, progress: Progress[Outcome[PolynomialT]]) -> Outcome[PolynomialT]:
        return self._piece.outcome(*rounded(self._piece, rules), rules)

    def searched(
        self, rules: RulesT, goal: SearchGoal, progress: Progress[Outcome[PolynomialT]]
    ) -> Outcome[PolynomialT]:
        view = self._piece.reporting(progress, rules, self.rounded(rules, progress))
        if goal == "adders":
            return self._outcome(self._search.fewest_adders(rules, view), rules)
        if goal != "error" and self._piece.minimizes_peak:
            search = self._search.fewest_terms if goal == "terms" else self._search.within_limits
            return self._outcome(search(rules, view), rules)
        return self._outcome(self._search.least_error(rules, view), rules)

    def builds_graphs(self, rules: RulesT) -> bool:
        return self._piece.minimizes_peak and can_build(rules, self._piece.mirroring.banks())

    def broken_rules(self, filter: PolynomialT) -> list[str]:
        if not self._searches_limits or self._search.keeps_exactness(self._piece.mirroring.stored(filter)):
            return []
        return ["filter is not exact where the spec asks it to be"]

    def _outcome(self, candidate: Candidate, rules: RulesT) -> Outcome[PolynomialT]:
        return self._piece.outcome_of(candidate, rules)
