"""What the search needs to know about an error. A structure whose error is not linear brings its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.gains import NO_GAIN, GainRule
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import Problem, Surface
from vdfstudio.quantization.search.evaluator import Batch, Candidate, Judge, Merits
from vdfstudio.quantization.search.parameters import Recipe
from vdfstudio.quantization.search.surrogate import Bowl
from vdfstudio.quantization.search.surrogate_builder import Modeller


class Scorer(Protocol):
    """See `Judge`. Errors and scores are powers."""

    def rank(self, batch: Batch, merits: Merits = ...) -> list[Candidate]: ...

    def at_gain(self, values: Array, gain: float, terms: int) -> Candidate: ...

    def confirm(self, candidate: Candidate, fit_gain: bool = ...) -> Candidate: ...


class BowlMaker(Protocol):
    """See `Modeller`. A bowl is in the units of the error."""

    def settle(self, ideal_error: float, check: Callable[[], None]) -> float: ...

    def restart(self, recipe: Recipe) -> None: ...

    def learn(self, bowl: Bowl | None, candidates: Sequence[Candidate]) -> None: ...

    def bowl(self, recipe: Recipe, is_priced: bool) -> Bowl: ...


@dataclass(frozen=True)
class Toolkit:
    """Serves one search. The judge and the modeller charge their steps to `work`."""

    ideal: Array
    work: Work
    judge: Scorer
    modeller: BowlMaker
    # Whether `learn` changes the next bowl, so that repeating a pass is worth it.
    learns: bool
    gain: GainRule = NO_GAIN
    has_limits: bool = False
    has_equalities: bool = False

    @classmethod
    def of(cls, problem: Problem, rules: DiscreteSpec) -> Toolkit:
        work = Work.allowed(rules.effort, len(problem.ideal))
        return cls(
            problem.ideal,
            work,
            Judge(problem, work),
            Modeller(problem, work),
            isinstance(problem.error, Surface),
            problem.gain,
            bool(problem.limits),
            problem.equalities is not None,
        )
