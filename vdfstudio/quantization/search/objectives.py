"""The two objectives: the least error within a budget of terms, or the fewest terms within an error.

Both use a penalty method, so the search may pass through infeasible filters that promise enough. The penalty
grows as the work runs out, and only a feasible filter becomes the result.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.quantization.problem import TINY
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.m_algorithm import LOG_POWER_PER_TERM, NO_BUDGET

# Spending 1 % over the budget must lower the rounding error by this many %, at the start and at the end.
OVERSPENDING_COST = (8.0, 80.0)
# A spare margin counts for less than its worth in terms, and a miss for more, which holds filters at the goal.
MARGIN_WORTH = 0.4
MISS_COST = (1.5, 8.0)


@dataclass(frozen=True)
class Objective(ABC):
    """`floor` is a lower bound on the error, and `ceiling` the most terms that a result may have."""

    floor: float
    ceiling: int | None

    @property
    @abstractmethod
    def counts_terms(self) -> bool:
        """Whether fewer terms are worth anything."""

    @abstractmethod
    def merits(self, scores: Array, terms: Array, fraction: float) -> Array:
        """Lower is better. Being on the wrong side counts for more as the work's `fraction` grows."""

    @abstractmethod
    def beats(self, candidate: Candidate, best: Candidate) -> bool:
        """Whether the candidate is a better result than the best so far."""

    @abstractmethod
    def is_done(self, best: Candidate) -> bool:
        """Whether more work would be wasted."""

    @abstractmethod
    def surplus(self, candidate: Candidate) -> float:
        """About how many terms the candidate has too many; negative where it should have more."""

    @abstractmethod
    def budget(self, parent: Candidate | None) -> int | None:
        """The terms that a child of `parent` may have, or a filter made from scratch."""

    @abstractmethod
    def hoped_error(self, best: Candidate) -> float:
        """The error that the next pass should reckon with."""


@dataclass(frozen=True)
class LeastError(Objective):
    enough: float

    @property
    def counts_terms(self) -> bool:
        return self.ceiling is not None

    def merits(self, scores: Array, terms: Array, fraction: float) -> Array:
        if self.ceiling is None:
            return scores
        overspent = np.maximum(terms / self.ceiling - 1, 0)
        return scores + np.maximum(scores - self.floor, 0) * overspent * _between(OVERSPENDING_COST, fraction)

    def beats(self, candidate: Candidate, best: Candidate) -> bool:
        return candidate.score < best.score and candidate.terms <= (self.ceiling or NO_BUDGET)

    def is_done(self, best: Candidate) -> bool:
        return best.score <= self.enough

    def surplus(self, candidate: Candidate) -> float:
        return 0 if self.ceiling is None else candidate.terms - self.ceiling

    def budget(self, parent: Candidate | None) -> int | None:
        return self.ceiling

    def hoped_error(self, best: Candidate) -> float:
        return best.error


@dataclass(frozen=True)
class FewestTerms(Objective):
    """`goal` is the largest score allowed, and `size` the number of coefficients."""

    goal: float
    size: int

    @property
    def counts_terms(self) -> bool:
        return True

    def merits(self, scores: Array, terms: Array, fraction: float) -> Array:
        lacking = self._lacking(scores, terms)
        return terms + lacking * np.where(lacking > 0, _between(MISS_COST, fraction), MARGIN_WORTH)

    def beats(self, candidate: Candidate, best: Candidate) -> bool:
        return candidate.score <= self.goal and (candidate.terms, candidate.score) < (best.terms, best.score)

    def is_done(self, best: Candidate) -> bool:
        return best.terms == 0

    def surplus(self, candidate: Candidate) -> float:
        return -float(self._lacking(np.array(candidate.score), np.array(candidate.terms)))

    def budget(self, parent: Candidate | None) -> int | None:
        if parent is None:
            return NO_BUDGET
        surplus = self.surplus(parent)
        wanted = parent.terms - (math.ceil(surplus / 2) if surplus >= 0 else math.ceil(surplus))
        return max(0, min(wanted, parent.terms + self.size))

    def hoped_error(self, best: Candidate) -> float:
        return self.goal

    def _lacking(self, scores: Array, terms: Array) -> Array:
        """The further terms that would bring each score to the goal. Rounding adds to a peak's amplitude."""
        room = max(self.goal**0.5 - self.floor**0.5, 1e-4 * self.goal**0.5)
        excess = np.maximum((np.sqrt(scores) - self.goal**0.5) / (room + TINY), -0.99)
        return np.log1p(excess) * np.clip(terms / 2, 1, self.size) / LOG_POWER_PER_TERM


def _between(ends: tuple[float, float], fraction: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * min(fraction, 1.0)
