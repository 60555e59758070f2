"""The best filter of one size, under a criterion and limits.

Each criterion is the least-squares fit, or the program in `exchange` with its own floor and gain limit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Generic

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import SolverError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.units import decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.exchange import Exchange, ExchangeGoal, ExchangeRound
from vdfstudio.polynomial.fit import Fit, PeakSearch, PolynomialT

# For a limit within about 0.01 dB of the optimum, which the usual tolerances would miss.
TIGHT_GOAL = ExchangeGoal(tolerance=5e-5, energy_weight=3e-4)
LIMIT_CLEARANCE = 1.3  # tolerances under the peak limit, so that the true peak ends just inside it
GAIN_CAP = 1.05  # times the largest gain in the bands, or that of least squares
MAX_GAIN_CAP = 2.0  # where least squares needs this much, the gain is buying real accuracy
GAIN_CAP_LOSS = 1.0015  # 0.013 dB of peak error is given up to stay under that gain
LOOSE_BOUND = 0.99  # of the peak: under this, a second kind of bound is tried
FLOOR_MARGIN = 3.0  # an error within this factor of the fit's floor is not worth an exchange
LEVEL_RISE = 0.09  # about the most after the first round; each later round leaves a third of it
FAR_MISS = 3.0  # times the limit: a bound this high counts even where its tangents have not settled
ROUGH = PeakSearch(share=1.0, tolerance=1.0, fine=False)


@dataclass(frozen=True)
class Goal:
    """The criterion is "minimax", "peak-constrained" or "least-squares"; `limit` bounds the weighted peak."""

    criterion: str = "minimax"
    limit: float = math.inf
    gain_limit: float | None = None


@dataclass(frozen=True)
class SizedDesign(Generic[PolynomialT]):
    """A filter with its place in the fit, and for minimax a peak error that none of its size can beat."""

    filter: PolynomialT
    y: Array
    peak: float
    lower_bound: float | None = None
    converged: bool = True


class SizedProblem(Generic[PolynomialT]):
    """A goal at one size. `start` stands in for the fit's first points.

    Attributes:
        exchange: The latest run of the exchange method; None while least squares has been enough.
        estimate: Of the peak error of `best`, after a `trial`.
    """

    def __init__(
        self, fit: Fit[PolynomialT], goal: Goal, solver: Solver, start: Constraints | None = None
    ) -> None:
        self.fit, self.goal, self.solver, self.limit = fit, goal, solver, goal.limit
        self.exchange: Exchange | None = None
        self.estimate = math.inf
        self._start, self._minimax = start, ExchangeGoal(0.0, goal.gain_limit)
        self._paused: ExchangeRound | None = None

    def best(self, progress: Progress) -> SizedDesign[PolynomialT]:
        """The criterion's optimum. Where the peak limit is out of reach, the result is over it."""
        criterion, goal = self.goal.criterion, self._minimax
        if criterion == "least-squares":
            return self._least_squares(progress)
        if self._fit_suffices(self.limit if criterion == "peak-constrained" else 0.0):
            return self._unconstrained
        result = self._run(self._under_limit(goal) if criterion != "minimax" else goal, progress)
        if result.peak > self.limit > (result.lower_bound or 0.0) and LOOSE_BOUND * result.peak < self.limit:
            again = self._run(self._under_limit(replace(TIGHT_GOAL, gain_limit=goal.gain_limit)), progress)
            return min(result, again, key=lambda candidate: candidate.peak)
        if criterion == "minimax" and goal.gain_limit is None and self.fit.largest_gain:
            return self._gain_capped(result, progress)
        return result

    def trial(self, progress: Progress, hopeful: bool = False) -> float:
        """A peak error on the same side of the limit as the optimum's, from no more work than that takes.

        A `hopeful` trial proves only a miss: it ends as soon as the points alone meet the limit with
        room for the level to rise. Another trial, and for minimax `best`, carries on from where this one stops.
        """
        if self.goal.criterion == "least-squares":
            self.estimate = self._least_squares(progress).peak
            return self.estimate
        if self._paused is None and self._fit_suffices(0.0 if hopeful else self.limit):
            self.estimate = self._unconstrained.peak
            return self.estimate
        exchange, earlier = self._resumed(self._minimax, progress.muted(), self.limit)
        for rounds, latest in enumerate(chain(earlier, exchange)):
            self._paused, self.estimate = latest, latest.level
            if hopeful and latest.is_settled and latest.level * (1 + LEVEL_RISE / 3**rounds) <= self.limit:
                return latest.level
            within_gain = latest.gain <= (self.goal.gain_limit or math.inf)
            if within_gain and latest.peak <= self.limit and self.fit.peak(latest.y) <= self.limit:
                return latest.peak
            if latest.least_level > self.limit:
                return latest.least_level
            # The bound is never above the level, and costs as much as a step of the solver.
            missed = self.limit * (1 if latest.is_settled else FAR_MISS)
            if latest.level > missed and (bound := exchange.lower_bound()) > missed:
                return bound
        return latest.peak if latest.converged else math.inf

    def latest_filter(self) -> PolynomialT:
        """As far as the trials have got, with no promise that it meets a limit."""
        return self.fit.filter(self._origin if self.exchange is None else self.exchange.y)

    def _fit_suffices(self, limit: float) -> bool:
        """Whether least squares already meets `limit` and the gain limit, or is as exact as can be computed."""
        fit = self.fit
        is_exact = fit.rms <= FLOOR_MARGIN * fit.error_floor
        return (is_exact or (fit.least_peak < limit and self._fit_is_under(limit))) and self._gain_holds

    def _fit_is_under(self, limit: float) -> bool:
        """The rough peak is never too high, and mostly settles it."""
        return self.fit.maxima(self._origin, ROUGH, False)[0] <= limit and self._unconstrained.peak <= limit

    def _gain_capped(self, result: SizedDesign[PolynomialT], progress: Progress) -> SizedDesign[PolynomialT]:
        """With taps to spare, minimax may buy a thousandth of a decibel with gain outside the bands."""
        in_bands = self.fit.largest_gain + result.peak / self.fit.least_weight
        gain = self._rough_gain(result.y)
        if gain <= GAIN_CAP * in_bands:
            return result
        cap = GAIN_CAP * max(in_bands, self._rough_gain(self._origin))
        if cap > min(gain, MAX_GAIN_CAP * in_bands):
            return result
        try:
            capped = self._run(ExchangeGoal(0.0, cap), progress.muted())
        except (SolverError, UnreachableError):
            return result
        allowed = min(GAIN_CAP_LOSS * result.peak, max(self.limit, result.peak))
        return replace(capped, lower_bound=result.lower_bound) if capped.peak <= allowed else result

    def _rough_gain(self, y: Array) -> float:
        return self.fit.maxima(y, ROUGH, is_gain=True)[0]

    def _under_limit(self, goal: ExchangeGoal) -> ExchangeGoal:
        return replace(goal, peak_floor=self.limit / (1 + LIMIT_CLEARANCE * goal.tolerance))

    @property
    def _origin(self) -> Array:
        return np.zeros(self.fit.unknowns)

    @cached_property
    def _unconstrained(self) -> SizedDesign[PolynomialT]:
        return SizedDesign(self.fit.filter(self._origin), self._origin, self.fit.peak(self._origin))

    @cached_property
    def _gain_holds(self) -> bool:
        """Whether the least-squares fit is within the gain limit as it stands."""
        limit = self.goal.gain_limit
        return limit is None or self.fit.peak(self._origin, is_gain=True) < limit * (1 - 1e-9)

    def _least_squares(self, progress: Progress) -> SizedDesign[PolynomialT]:
        if self._gain_holds:
            return self._unconstrained
        return self._run(ExchangeGoal(None, self.goal.gain_limit), progress)

    def _resumed(
        self, goal: ExchangeGoal, progress: Progress, expected_peak: float = 0.0
    ) -> tuple[Exchange, list[ExchangeRound]]:
        """The trial's run and its latest round, where that was for this goal; otherwise a new run."""
        paused, self._paused = self._paused, None
        if self.exchange is not None and paused is not None and self.exchange.goal == goal:
            return self.exchange, [paused]
        bounds_the_same = goal.peak_floor is not None and goal.gain_limit == self.goal.gain_limit
        start = self._start if bounds_the_same else None
        self.exchange = Exchange(self.fit, goal, self.solver, progress, start, expected_peak)
        return self.exchange, []

    def _run(self, goal: ExchangeGoal, progress: Progress) -> SizedDesign[PolynomialT]:
        exchange, earlier = self._resumed(goal, progress)
        best, fraction = None, 0.0
        try:
            for latest in chain(earlier, exchange):
                result = self._within_gain_limit(latest, goal.gain_limit or math.inf)
                if result is not None and (best is None or latest.converged or result.peak < best.peak):
                    best = result
                fraction = max(fraction, math.log(latest.excess) / math.log(goal.tolerance))
                self._report(best, fraction, progress)
        except SolverError:
            # Only exact conditions can make a gain limit infeasible; anything else is a breakdown.
            if best is None and not (self.fit.is_constrained and goal.gain_limit):
                raise
        if best is None:
            raise self._gain_out_of_reach()
        if goal.peak_floor is None or (goal.peak_floor and best.peak <= self.limit):
            return best
        bound = exchange.lower_bound()
        if bound < LOOSE_BOUND * best.peak:
            bound = max(bound, self.fit.degree_bound())
        return replace(best, lower_bound=min(bound, best.peak))

    def _gain_out_of_reach(self) -> UnreachableError:
        return UnreachableError(
            f"gain_limit: no filter of this size is exact where asked and also under the limit; "
            f"least squares reaches a gain of {self.fit.peak(self._origin, is_gain=True):.4g}; "
            "raise the limit, add subfilters, or turn the exactness off",
            Outcome(self.fit.filter(self._origin)),
        )

    def _within_gain_limit(self, latest: ExchangeRound, limit: float) -> SizedDesign[PolynomialT] | None:
        """The round's filter, scaled down if it must be; None where that would spoil an exact condition."""
        fit = self.fit
        if latest.gain > limit and fit.is_constrained:
            return None
        filter, peak = fit.filter(latest.y), latest.peak or fit.peak(latest.y)
        if latest.gain <= limit:
            return SizedDesign(filter, latest.y, peak, None, latest.converged)
        scale = limit / latest.gain * (1 - 1e-7)
        at_most = scale * peak + (1 - scale) * fit.largest_gain * fit.most_weight
        return SizedDesign(
            replace(filter, coefficients=scale * filter.coefficients), latest.y, at_most, None, False
        )

    def _report(self, best: SizedDesign[PolynomialT] | None, fraction: float, progress: Progress) -> None:
        criterion = self.goal.criterion
        message = "Bounding the gain" if criterion == "least-squares" else "Levelling the peaks"
        if best is None:
            progress.update(fraction, message)
            return
        objective = decibels(best.peak) if criterion == "minimax" else None
        progress.update(fraction, message, objective, Outcome(best.filter))
