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
from vdfstudio.core.units import decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.fit import PolynomialT
from vdfstudio.polynomial.pruning.frame import Frame, MatrixForm
from vdfstudio.polynomial.pruning.pattern import InfeasiblePatternError, PatternFit
from vdfstudio.polynomial.pruning.subsets import best_subset
from vdfstudio.polynomial.pruning.surrogate import PeakSurrogate

FIRST_RMS = 0.25  # of the limit. A peak is 2 to 5 times the RMS error, so the first pattern mostly passes
# After a pass the surrogate may grow by this power of the margin. The square would spend all of it.
STRIDE = 1.0
LEAST_WORTH_DB = 0.25  # of a coefficient near the end of a search: sets how many go back after a miss
# Moves of one tabu search: more gain nothing, and a large tableau gets as many as this work buys.
MOVES, MOVE_WORK = (4, 30), 1e7
# Misses at one count that end a search. A trial's work grows as the cube of the coefficients.
PATIENCE, PATIENCE_WORK = (2, 24), 1e8
TRIAL_WORK, FEWEST_TRIALS = 6e9, 7  # likewise for all the trials in a frame; it binds from about 400 up
COMPACTING_SHARE = 0.25  # of the patience, for each step in from an edge of the frame
# Swaps at one count recover a few per cent of the peak. What a miss costs, as the nearest one is wide or close.
HOPELESS, HOPELESS_COST = 1.06, 4.0
PROMISING, PROMISING_COST = 1.015, 0.4


@dataclass(frozen=True)
class PassedPattern(Generic[PolynomialT]):
    """A pattern that meets the limit, with a filter that shows it. The problem's `best` finishes that."""

    kept: Array
    filter: PolynomialT
    problem: SizedProblem[PolynomialT]

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.kept))


class PatternSearch(Generic[PolynomialT]):
    """It keeps what it has learnt from one call to the next."""

    def __init__(self, whole: SizedProblem[PolynomialT], form: MatrixForm, progress: Progress) -> None:
        self._whole, self._progress = whole, progress
        self.frame = Frame(whole.fit, form)
        self._surrogate = PeakSurrogate(self.frame, whole.limit)
        self._random = np.random.default_rng(0)
        self._tried: set[bytes] = set()
        self._points: Constraints | None = None
        self._moves = int(np.clip(MOVE_WORK / len(self.frame.centre) ** 2, *MOVES))
        self._everywhere = np.ones(self.frame.places, bool)

    def descend(self, rival: int) -> Iterator[PassedPattern[PolynomialT]]:
        """Ever sparser patterns, until the misses at one count end it: the sooner, the further from `rival`."""
        start = self._eliminated(self._everywhere, (FIRST_RMS * self._whole.limit) ** 2, is_relative=False)
        most, count = self.frame.places, int(start.sum())
        misses, nearest, retreat = 0.0, math.inf, 0
        while (
            misses < self._patience(count)
            and (kept := self._proposal(start, count, self._everywhere)) is not None
        ):
            peak, trial = self._try(kept)
            if trial is not None:
                yield trial
                start = self._eliminated(kept, peak**-STRIDE, is_relative=True)
                most, misses, nearest, retreat = count - 1, 0, math.inf, 0
                count = min(int(start.sum()), most)
            elif count < most:
                retreat = max(math.ceil(decibels(min(peak, 1e9)) / LEAST_WORTH_DB), 2 * retreat, 1)
                start, count = kept, min(count + retreat, (count + most + 1) // 2)
            else:
                if peak < nearest:
                    start, nearest = kept, peak
                misses += _miss_cost(nearest) * max(count - rival + 2, 1)

    def within(self, allowed: Array, found: PassedPattern[PolynomialT]) -> PassedPattern[PolynomialT] | None:
        """A pattern as sparse as `found` that uses only the `allowed` places, if one turns up."""
        for _ in range(math.ceil(COMPACTING_SHARE * self._patience(found.count))):
            kept = self._proposal(found.kept, found.count, allowed)
            if kept is None:
                return None
            peak, trial = self._try(kept)
            if trial is not None or peak > HOPELESS:
                return trial
        return None

    def _patience(self, count: int) -> float:
        return float(np.clip(PATIENCE_WORK / max(count * self.frame.segments, 1) ** 3, *PATIENCE))

    def _eliminated(self, kept: Array, residual: float, is_relative: bool) -> Array:
        tableau = self._surrogate.tableau(kept)
        tableau.eliminate(residual * (tableau.residual if is_relative else 1.0), self._progress)
        return tableau.kept

    def _proposal(self, start: Array, count: int, allowed: Array) -> Array | None:
        self._progress.check()
        is_spent = len(self._tried) >= max(TRIAL_WORK / max(count * self.frame.segments, 1) ** 3, FEWEST_TRIALS)
        if is_spent or not count or not allowed.any():
            return None
        tableau = self._surrogate.tableau(start)
        tableau.resize(count, allowed)
        return best_subset(tableau, allowed, self._tried, self._moves, self._random)

    def _try(self, kept: Array) -> tuple[float, PassedPattern[PolynomialT] | None]:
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
        return estimate / whole.limit, PassedPattern(kept, fit.filter(y), problem)


def _miss_cost(nearest: float) -> float:
    return HOPELESS_COST if nearest > HOPELESS else PROMISING_COST if nearest < PROMISING else 1.0
