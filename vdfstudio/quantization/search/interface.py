"""What the search needs to know about an error. A structure whose error is not linear brings its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.gains import NO_GAIN, GainRule
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import Problem
from vdfstudio.quantization.search.evaluator import Candidate, Evaluator, LinearEvaluator
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.surrogate_builder import SurrogateBuilder


class SurrogateSource(Protocol):
    """See `SurrogateBuilder`. A surrogate is in the units of the error."""

    # Whether `learn` changes the next surrogate, so that repeating a pass is worth it.
    learns: bool

    def settle(self, ideal_error: float, check: Callable[[], None]) -> float: ...

    def restart(self, parent: Candidate | None) -> None: ...

    def learn(self, candidates: Sequence[Candidate]) -> None: ...

    def surrogate(self, parameters: SearchParameters, counts_terms: bool) -> Surrogate: ...


@dataclass(frozen=True)
class SearchModel:
    """Serves one search. The evaluator and the builder charge their steps to `work`."""

    ideal: Array
    work: Work
    evaluator: Evaluator
    builder: SurrogateSource
    gain: GainRule = NO_GAIN
    has_limits: bool = False
    has_equalities: bool = False

    @classmethod
    def of(cls, problem: Problem, rules: DiscreteSpec) -> SearchModel:
        work = Work.allowed(rules.effort, len(problem.ideal))
        evaluator, builder = LinearEvaluator(problem, work), SurrogateBuilder(problem, work)
        has_limits, has_equalities = bool(problem.limits), problem.equalities is not None
        return cls(problem.ideal, work, evaluator, builder, problem.gain, has_limits, has_equalities)
