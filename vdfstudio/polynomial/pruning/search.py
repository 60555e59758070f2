"""The sparsest pattern in one frame that meets the limit.

Sparse minimax design is combinatorial, so this is a heuristic, which alternates two steps. A tabu search finds
the untried pattern that a least-squares surrogate ranks best. The exchange method then decides whether it
meets the limit, and its duals correct the surrogate. After a pass, backward elimination spends part of the
margin that is left; after a miss, the search stays at that count or moves back towards the last pass.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import SolverError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.fit import PolynomialT
from vdfstudio.polynomial.pruning.frame import Frame, MatrixForm
from vdfstudio.polynomial.pruning.pattern import InfeasiblePatternError, PatternFit
from vdfstudio.polynomial.pruning.subsets import best_subset
from vdfstudio.polynomial.pruning.surrogate import Surrogate

FIRST_RMS = 0.2  # of the limit. A peak is 2 to 5 times the RMS error, so the first pattern mostly passes
# After a pass the surrogate may grow by this power of the margin. The square would spend all of it.
STRIDE = 1.0
# Moves of one tabu search: more gain nothing, and a large tableau gets as many as this work buys.
MOVES, MOVE_WORK = (4, 50), 2e7
# Exchanges at one count recover a few per cent of the peak. A miss past this much is given up sooner.
HOPELESS, HOPELESS_COST = 1.06, 4


@dataclass(frozen=True)
class Trial(Generic[PolynomialT]):
    """A pattern that meets the limit, with a filter that shows it. The problem's `best` finishes that."""

    kept: Array
    filter: PolynomialT
    problem: SizedProblem[PolynomialT]

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.kept))


class PatternSearch(Generic[PolynomialT]):
    """It keeps what it has learnt from one call to the next.

    Attributes:
        nearest_miss: The least peak, in units of the limit, at the count where the search now stands.
    """

    def __init__(self, whole: SizedProblem[PolynomialT], form: MatrixForm, progress: Progress) -> None:
        self._whole, self._progress = whole, progress
        self.frame = Frame(whole.fit, form)
        self._surrogate = Surrogate(self.frame, whole.limit)
        self._random = np.random.default_rng(0)
        self._tried: set[bytes] = set()
        self._points: Constraints | None = None
        self._moves = int(np.clip(MOVE_WORK / len(self.frame.centre) ** 2, *MOVES))
        self._everywhere = np.ones(self.frame.places, bool)
        self._kept = self._eliminated(self._everywhere, (FIRST_RMS * whole.limit) ** 2, is_relative=False)
        self.nearest_miss = math.inf

    def descend(self, most: int, patience: int) -> Iterator[Trial[PolynomialT]]:
        """Ever sparser patterns of at most `most` places, until `patience` misses in a row at one count."""
        most = min(most, self.frame.places)
        count, misses = min(np.count_nonzero(self._kept), most), 0
        while count > 0 and misses < patience:
            kept = self._proposal(self._kept, count, self._everywhere)
            if kept is None:
                return
            peak, trial = self._try(kept)
            if trial is not None:
                yield trial
                self._kept = self._eliminated(kept, peak**-STRIDE, is_relative=True)
                most, misses, self.nearest_miss = count - 1, 0, math.inf
                count = min(np.count_nonzero(self._kept), most)
            elif count < most:
                # A coefficient is worth about half a decibel; a wide miss says little, so go halfway at most.
                count, self._kept = count + (most - count + 1) // 2, kept
            else:
                if peak < self.nearest_miss:
                    self.nearest_miss, self._kept = peak, kept
                misses += HOPELESS_COST if self.nearest_miss > HOPELESS else 1

    def within(self, allowed: Array, found: Trial[PolynomialT], patience: int) -> Trial[PolynomialT] | None:
        """A pattern as sparse as `found` that uses only the `allowed` places, if one turns up."""
        for _ in range(patience):
            kept = self._proposal(found.kept, found.count, allowed)
            if kept is None:
                return None
            peak, trial = self._try(kept)
            if trial is not None or peak > HOPELESS:
                return trial
        return None

    def _eliminated(self, kept: Array, residual: float, is_relative: bool) -> Array:
        tableau = self._surrogate.tableau(kept)
        tableau.eliminate(residual * (tableau.residual if is_relative else 1.0), self._progress)
        return tableau.kept

    def _proposal(self, start: Array, count: int, allowed: Array) -> Array | None:
        self._progress.check()
        tableau = self._surrogate.tableau(start)
        tableau.resize(count, allowed)
        return best_subset(tableau, allowed, self._tried, self._moves, self._random) if tableau.count else None

    def _try(self, kept: Array) -> tuple[float, Trial[PolynomialT] | None]:
        """An estimate of the pattern's least peak, in units of the limit; and the trial, where it passes."""
        self._tried.add(kept.tobytes())
        whole = self._whole
        try:
            fit = PatternFit(self.frame, kept)
            start = None if self._points is None else fit.start_from(self._points)
            problem = SizedProblem(fit, whole.goal, whole.solver, start)
            peak = problem.trial(self._progress)
        except (InfeasiblePatternError, SolverError, UnreachableError):
            return math.inf, None
        exchange = problem.exchange
        y = np.zeros(fit.unknowns) if exchange is None else exchange.y
        if exchange is not None and exchange.goal.peak_floor is not None:
            self._points = fit.frame_points(exchange.constraints)
            self._surrogate.learn(self._points, fit.in_frame(y), problem.estimate)
        if peak > whole.limit:
            return max(peak, problem.estimate) / whole.limit, None
        estimate = max(min(peak, problem.estimate), fit.error_floor)
        return estimate / whole.limit, Trial(kept, fit.filter(y), problem)
