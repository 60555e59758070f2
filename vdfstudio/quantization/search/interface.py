"""What the search needs to know about an error. A structure whose error is not linear brings its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.gains import NO_GAIN, GainRule
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import PeakError, Problem
from vdfstudio.quantization.search.evaluator import Batch, Candidate, LinearEvaluator, Merits
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.surrogate_builder import SurrogateBuilder


class Evaluator(Protocol):
    """See `LinearEvaluator`. Errors and scores are powers."""

    def rank(self, batch: Batch, merits: Merits = ...) -> list[Candidate]: ...

    def at_gain(self, values: Array, gain: float, terms: int) -> Candidate: ...

    def confirm(self, candidate: Candidate, fit_gain: bool = ...) -> Candidate: ...


class SurrogateSource(Protocol):
    """See `SurrogateBuilder`. A surrogate is in the units of the error."""

    def settle(self, ideal_error: float, check: Callable[[], None]) -> float: ...

    def restart(self, parameters: SearchParameters) -> None: ...

    def learn(self, surrogate: Surrogate | None, candidates: Sequence[Candidate]) -> None: ...

    def surrogate(self, parameters: SearchParameters, counts_terms: bool) -> Surrogate: ...


@dataclass(frozen=True)
class SearchModel:
    """Serves one search. The evaluator and the builder charge their steps to `work`."""

    ideal: Array
    work: Work
    evaluator: Evaluator
    builder: SurrogateSource
    # Whether `learn` changes the next surrogate, so that repeating a pass is worth it.
    learns: bool
    gain: GainRule = NO_GAIN
    has_limits: bool = False
    has_equalities: bool = False

    @classmethod
    def of(cls, problem: Problem, rules: DiscreteSpec) -> SearchModel:
        work = Work.allowed(rules.effort, len(problem.ideal))
        return cls(
            problem.ideal,
            work,
            LinearEvaluator(problem, work),
            SurrogateBuilder(problem, work),
            isinstance(problem.error, PeakError),
            problem.gain,
            bool(problem.limits),
            problem.equalities is not None,
        )
