"""The best filter of one size, under the spec's criterion and limits.

Each criterion is the least-squares fit, or the program in `exchange` with its own floor and gain limit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from vdfstudio.core.errors import SolverError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.units import decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.solvers import Solver
from vdfstudio.structures.farrow.design.degree_bound import degree_bound
from vdfstudio.structures.farrow.design.exchange import Exchange, ExchangeGoal, ExchangeRound
from vdfstudio.structures.farrow.design.least_squares import LeastSquaresFit
from vdfstudio.structures.farrow.design.powers import stored_filter
from vdfstudio.structures.farrow.response.region import whole_strip
from vdfstudio.structures.farrow.response.series import GRID_DENSITY, Series
from vdfstudio.structures.farrow.spec import FarrowSpec

# For a limit within about 0.01 dB of the optimum, which the usual tolerances would miss.
TIGHT_GOAL = ExchangeGoal(tolerance=5e-5, energy_weight=3e-4)
LIMIT_CLEARANCE = 1.3  # tolerances under the peak limit, so that the true peak ends just inside it
GAIN_CAP = 1.05  # times the largest gain in the bands, or that of least squares
MAX_GAIN_CAP = 2.0  # where least squares needs this much, the gain is buying real accuracy
GAIN_CAP_LOSS = 1.0015  # 0.013 dB of peak error is given up to stay under that gain
LOOSE_BOUND = 0.99  # of the peak: under this, a second kind of bound is tried
FLOOR_MARGIN = 3.0  # an error within this factor of the fit's floor is not worth an exchange


@dataclass(frozen=True)
class SizedDesign:
    """A filter, and for minimax a peak error that none of its size can beat."""

    series: Series
    peak: float
    lower_bound: float | None = None
    converged: bool = True


class SizedProblem:
    """A spec at one size."""

    def __init__(
        self, spec: FarrowSpec, taps: int, subfilters: int, solver: Solver, progress: Progress
    ) -> None:
        self.spec, self.solver = spec, solver
        self.fit = LeastSquaresFit(spec, taps, subfilters, progress)
        self.limit = spec.peak_limit
        self._whole = [whole_strip(taps, subfilters, self.fit.upper_half)]

    def best(self, progress: Progress) -> SizedDesign:
        """The criterion's optimum. Where the peak limit is out of reach, the result is over it."""
        if self.spec.criterion == "least-squares":
            return self._least_squares(progress)
        if self._fit_suffices(self.limit if self.spec.criterion == "peak-constrained" else 0.0):
            return self._unconstrained()
        goal = ExchangeGoal(0.0, self.spec.gain_limit)
        result = self._run(self._under_limit(goal) if self.spec.criterion != "minimax" else goal, progress)
        if result.peak > self.limit > (result.lower_bound or 0.0) and LOOSE_BOUND * result.peak < self.limit:
            again = self._run(self._under_limit(replace(TIGHT_GOAL, gain_limit=goal.gain_limit)), progress)
            return min(result, again, key=lambda candidate: candidate.peak)
        if self.spec.criterion == "minimax" and goal.gain_limit is None:
            return self._gain_capped(result, progress)
        return result

    def trial(self, progress: Progress) -> float:
        """A peak error on the same side of the limit as the optimum's, from no more work than that takes."""
        if self.spec.criterion == "least-squares":
            return self._least_squares(progress).peak
        if self._fit_suffices(self.limit):
            return self._unconstrained().peak
        exchange = Exchange(self.fit, ExchangeGoal(0.0, self.spec.gain_limit), self.solver, progress)
        for latest in exchange:
            within_gain = latest.gain <= (self.spec.gain_limit or math.inf)
            if within_gain and latest.peak <= self.limit and latest.series.peak(self.fit.strips) <= self.limit:
                return latest.peak
            if (bound := exchange.lower_bound()) > self.limit:
                return bound
        return latest.peak if latest.converged else math.inf

    def _fit_suffices(self, limit: float) -> bool:
        """Whether least squares already meets `limit` and the gain limit, or is as exact as can be computed."""
        fit = self.fit
        is_exact = fit.rms <= FLOOR_MARGIN * fit.error_floor
        return (is_exact or (fit.rms <= limit and self._unconstrained().peak <= limit)) and self._gain_holds()

    def _gain_capped(self, result: SizedDesign, progress: Progress) -> SizedDesign:
        """With taps to spare, minimax may buy a thousandth of a decibel with gain outside the bands."""
        in_bands = self.fit.largest_gain + result.peak / self.fit.least_weight
        gain = self._rough_gain(result.series)
        if gain <= GAIN_CAP * in_bands:
            return result
        cap = GAIN_CAP * max(in_bands, self._rough_gain(self.fit.series()))
        if cap > min(gain, MAX_GAIN_CAP * in_bands):
            return result
        try:
            capped = self._run(ExchangeGoal(0.0, cap), progress.muted())
        except (SolverError, UnreachableError):
            return result
        allowed = min(GAIN_CAP_LOSS * result.peak, max(self.limit, result.peak))
        return replace(capped, lower_bound=result.lower_bound) if capped.peak <= allowed else result

    def _rough_gain(self, series: Series) -> float:
        return float(series.on_grid(self._whole[0], GRID_DENSITY).max())

    def _under_limit(self, goal: ExchangeGoal) -> ExchangeGoal:
        return replace(goal, peak_floor=self.limit / (1 + LIMIT_CLEARANCE * goal.tolerance))

    def _unconstrained(self) -> SizedDesign:
        series = self.fit.series()
        return SizedDesign(series, series.peak(self.fit.strips))

    def _gain_holds(self) -> bool:
        """Whether the least-squares fit is within the gain limit as it stands."""
        limit = self.spec.gain_limit
        return limit is None or self.fit.series().peak(self._whole) < limit * (1 - 1e-9)

    def _least_squares(self, progress: Progress) -> SizedDesign:
        if self._gain_holds():
            return self._unconstrained()
        return self._run(ExchangeGoal(None, self.spec.gain_limit), progress)

    def _run(self, goal: ExchangeGoal, progress: Progress) -> SizedDesign:
        exchange = Exchange(self.fit, goal, self.solver, progress)
        best, fraction = None, 0.0
        try:
            for latest in exchange:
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
            bound = max(bound, degree_bound(self.spec, self.fit.taps, self.fit.subfilters))
        return replace(best, lower_bound=min(bound, best.peak))

    def _gain_out_of_reach(self) -> UnreachableError:
        series = self.fit.series()
        return UnreachableError(
            f"gain_limit: no filter of this size is exact where asked and also under the limit; "
            f"least squares reaches a gain of {series.peak(self._whole):.4g}; "
            "raise the limit, add subfilters, or turn the exactness off",
            Outcome(stored_filter(self.spec, series)),
        )

    def _within_gain_limit(self, latest: ExchangeRound, limit: float) -> SizedDesign | None:
        """The round's filter, scaled down if it must be; None where that would spoil an exact condition."""
        if latest.gain <= limit:
            return SizedDesign(
                latest.series, latest.peak or latest.series.peak(self.fit.strips), None, latest.converged
            )
        if self.fit.is_constrained:
            return None
        series = Series(latest.series.rows * (limit / latest.gain * (1 - 1e-7)))
        return SizedDesign(series, series.peak(self.fit.strips), converged=False)

    def _report(self, best: SizedDesign | None, fraction: float, progress: Progress) -> None:
        message = "Bounding the gain" if self.spec.criterion == "least-squares" else "Levelling the peaks"
        if best is None:
            progress.update(fraction, message)
            return
        objective = decibels(best.peak) if self.spec.criterion == "minimax" else None
        progress.update(fraction, message, objective, Outcome(stored_filter(self.spec, best.series)))
