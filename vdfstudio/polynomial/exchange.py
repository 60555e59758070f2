"""Peak-constrained filter design (Dam et al., 2007) as a semi-infinite program, by an exchange method.

    minimise  t + ε·E/2   subject to  W·|H − D| ≤ t in the bands,  |H| ≤ gain limit,  t ≥ floor

H is the response at a point of the region, D the ideal, W the weight and E the mean squared error. With no
floor that is minimax. Once the level t rests on the floor only E is left to minimise, which is peak-constrained
least squares. Each round solves a cone program on a finite set of points, adds the true maxima that come near a
bound, and drops the points that have gone slack (Hettich and Kortanek, 1993). Bounds on the magnitude or the
phase alone are linearised afresh in each round, as in sequential convex programming. Where the phase is
free enough for that to mislead, later rounds take a convex bound from inside, and so cannot oscillate.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.cone_problem import ConeProblem, ConeSolution, level_bound
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.fit import NEAR_TOP, Fit, PeakSearch

MAX_ROUNDS = 50
PEAK_TO_RMS = 2.2  # the usual ratio of the minimax peak to the least-squares RMS error: a first scale
MAX_PEAK_TO_RMS = 8.0  # about the most, where the error is all at band edges that move
ADD_ABOVE = 0.9  # of the level: a maximum this high is likely to bind in the next round
DROP_BELOW = 0.65  # of its bound
DROP_CAUTION = 0.7  # shrinks DROP_BELOW after each round that went backwards, which rules out cycling
FIRST_ENERGY_WEIGHT = 0.2  # of the squared error: a high one steadies the early rounds, which have few points
ENERGY_WEIGHT_DECAY = 0.3
GAP_SHARE = 0.08  # of the excess: solving a round more exactly than its points deserve is wasted
GAP_DECAY = 0.4
ENERGY_RESOLUTION = 3e-4  # of the squared error, where that is the criterion
TIE_RESOLUTION = 0.05  # and where it only breaks ties between minimax filters
MIN_GAP = 1e-9
WARM_SHARE = 0.3  # of the excess: how far inside the cones the next round starts
MAX_DRIFT = 0.03  # of the level: tangents that miss by more, or a level that they move by more, prove nothing
DRIFT_SHARE = 0.1  # of the level's fall in a damped round that counts as excess: the last of it comes slowly
GAIN_MARGINS = (1e-7, 1e-4)  # the least and most, relatively, by which the points aim under the gain limit


@dataclass(frozen=True)
class ExchangeGoal:
    """What to solve for. The peak error is pressed down to `peak_floor`, or ignored where that is None."""

    peak_floor: float | None = 0.0
    gain_limit: float | None = None
    # The true peak may pass the level by this much: 0.006 dB.
    tolerance: float = 7e-4
    # The weight of the squared error beside the level. It picks the least among equal optima, keeps the
    # Cholesky factor regular where there are many, and costs the peak about 0.002 dB.
    energy_weight: float = 8e-3


@dataclass(frozen=True)
class ExchangeRound:
    """One round's filter, with its true peak error and gain; each is 0 where the goal ignores it."""

    y: Array
    level: float  # the peak on the points alone
    peak: float
    gain: float
    excess: float  # how far the true maxima pass the bounds that hold at the points, relatively
    converged: bool
    least_level: float  # later rounds will not end under it; 0 while the squared error still weighs too much
    is_settled: bool = True  # False while the tangents of magnitude and phase still move the level


class _Schedule:
    """How exactly the next round works. Early rounds are rough, since their points will be replaced."""

    def __init__(self, goal: ExchangeGoal) -> None:
        self._goal = goal
        self._final_weight = 1.0 if goal.peak_floor is None else goal.energy_weight
        self._least_excess = math.inf
        self.energy_weight = max(FIRST_ENERGY_WEIGHT, self._final_weight)
        self.excess, self.gap, self.drop_below = 1.0, GAP_SHARE, DROP_BELOW
        self.is_final = self.is_fine = False

    def advance(self, excess: float, energy: float) -> None:
        """`energy` is the mean squared error, in units of the level."""
        if excess >= self._least_excess:
            self.drop_below *= DROP_CAUTION
        self.excess, self._least_excess = excess, min(self._least_excess, excess)
        # The squared error is a small part of the objective, so it takes a small gap to resolve it.
        resolution = TIE_RESOLUTION if self._goal.peak_floor == 0 else ENERGY_RESOLUTION
        needed_gap = max(resolution * self._final_weight * energy, MIN_GAP)
        gap = min(self.gap * GAP_DECAY, GAP_SHARE * excess)
        if excess - self.gap <= self._goal.tolerance:  # the points are good already
            self.energy_weight, gap = self._final_weight, 0.0
        self.energy_weight = max(self._final_weight, self.energy_weight * ENERGY_WEIGHT_DECAY)
        self.is_final = self.energy_weight == self._final_weight and gap <= needed_gap
        self.gap = max(gap, min(needed_gap, GAP_SHARE * self._goal.tolerance))


class Exchange:
    """Iterate over it for the rounds; the last has converged, unless `MAX_ROUNDS` were too few.

    A loop that is left can be resumed by another. `start` stands in for the fit's first points, and
    `expected_peak` scales the first round where it is of a likely size.

    Attributes:
        y: The latest round's filter.
        constraints: The points that it was solved on, with their multipliers.
    """

    def __init__(
        self,
        fit: Fit,
        goal: ExchangeGoal,
        solver: Solver,
        progress: Progress,
        start: Constraints | None = None,
        expected_peak: float = 0.0,
    ) -> None:
        self._fit, self.goal, self._solver, self._progress = fit, goal, solver, progress
        self._bounded = [False] * (goal.peak_floor is not None) + [True] * bool(goal.gain_limit)
        self.y = np.zeros(fit.unknowns)
        shortfall = max(fit.largest_gain - (goal.gain_limit or math.inf), 0.0) * fit.rms_weight
        likely = min(max(expected_peak, PEAK_TO_RMS * fit.rms), MAX_PEAK_TO_RMS * fit.rms)
        self._scale = max(likely, goal.peak_floor or 0.0, shortfall, fit.error_floor)
        if start is None:
            start = Constraints.join(self._sized(fit.first_constraints(kind), kind) for kind in self._bounded)
        self.constraints = start
        # An error of zero, whose bound 0 ≤ level − floor holds the level up. It is always the first row.
        layout = fit.layout
        self._floor = Constraints.of(np.zeros((1, layout.real)), np.zeros((1, layout.imaginary)), np.zeros(1))
        self._is_damped, self._drift = False, 0.0
        self._rounds = self._run()

    def __iter__(self) -> Iterator[ExchangeRound]:
        return self._rounds

    def _run(self) -> Iterator[ExchangeRound]:
        points, schedule = Constraints.join([self._floor, self.constraints]), _Schedule(self.goal)
        for _ in range(MAX_ROUNDS):
            problem, solution = self._solve(points, schedule)
            points = replace(points, multipliers=solution.multipliers.T)
            self.constraints = points[1:]
            latest, added = self._find_maxima(schedule)
            if latest.converged and not schedule.is_fine:
                schedule.is_fine = True
                latest, added = self._find_maxima(schedule)
            yield latest
            if latest.converged:
                return
            schedule.advance(latest.excess, (self._rms() / self._scale) ** 2)
            bounds = problem.allowance + problem.share * solution.level
            kept = np.abs(problem.errors.at(solution.y)) >= schedule.drop_below * bounds
            kept[0] = True  # the floor
            points = Constraints.join([points[kept], *added])

    def lower_bound(self) -> float:
        """A peak error that no filter of this size can beat under the gain limit, from the latest round."""
        fit, (problem, solution, scale) = self._fit, self._latest
        limit = (self.goal.gain_limit or 0.0) * fit.rms_weight / scale
        problem = replace(problem, allowance=(1 - problem.share) * limit)
        if self._is_damped:
            errors = Constraints.join([self._floor, self.constraints]).linearised(fit.layout, self.y)
            problem = replace(problem, errors=replace(errors, offset=errors.offset / scale))
        multipliers = np.r_[0.0, solution.multipliers[0, 1:]]
        # The mean square is one more weighting of the errors, and the one that the ridge stood for.
        average = replace(fit.energy, offset=fit.energy.offset / scale).errors(fit.layout)
        return scale * level_bound(problem, multipliers, solution.level, average, problem.ridge)

    def _sized(self, points: Constraints, is_gain: bool) -> Constraints:
        """Gains are weighted like the errors, so that both are of one size."""
        return points.weighted(self._fit.rms_weight) if is_gain else points

    def _solve(self, points: Constraints, schedule: _Schedule) -> tuple[ConeProblem, ConeSolution]:
        """Solve on the points, and take the solution's level (or its RMS error) as the next scale."""
        scale, self._gain_target = self._scale, self._tightened_gain_limit()
        has_level = self.goal.peak_floor is not None
        errors = points.linearised(self._fit.layout, self.y, self._is_damped * scale)
        allowance = points.is_gain * (self._gain_target * self._fit.rms_weight / scale)
        allowance[0] = -(self.goal.peak_floor or 0.0) / scale
        problem = ConeProblem(
            replace(errors, offset=errors.offset / scale),
            allowance,
            1.0 - points.is_gain,
            schedule.energy_weight,
        )
        start = ConeSolution(self.y / scale, float(has_level), points.multipliers.T)
        solution = self._solver.solve(
            problem, start, WARM_SHARE * schedule.excess, schedule.gap, self._progress
        )
        self._latest = problem, solution, scale
        self.y = scale * solution.y
        self._scale = max(scale * solution.level if has_level else self._rms(), self._fit.error_floor)
        if self._is_damped:
            self._drift = abs(self._scale / scale - 1)
        elif has_level and points.measure.any():
            missed = points.true_errors(self._fit.layout, self.y) - np.abs(errors.at(self.y))
            self._drift = float(np.abs(missed).max()) / self._scale
            self._is_damped = self._drift > MAX_DRIFT
        # The weight and the gap are relative to the scale, so they count only if it was about right.
        self._was_scaled = 0.5 < self._scale / scale < 2
        return problem, solution

    def _rms(self) -> float:
        return math.sqrt(self._fit.rms**2 + abs(self.y @ self._fit.layout.energy_gradient(self.y)))

    def _find_maxima(self, schedule: _Schedule) -> tuple[ExchangeRound, list[Constraints]]:
        """The latest filter's true maxima, and constraints at those that come near their bounds."""
        goal = self.goal
        # While the excess is large the peaks will move again, and need not be found exactly.
        error_tolerance = max(goal.tolerance / 20, schedule.excess**2 / 50)
        searches = (self._scale, error_tolerance), (self._gain_target, GAIN_MARGINS[0] / 100)
        highest, overshoot, added = [0.0, 0.0], 0.0, []
        for is_gain in self._bounded:
            bound, tolerance = searches[is_gain]
            search = PeakSearch(NEAR_TOP, tolerance, bound, schedule.is_fine, ADD_ABOVE * bound)
            highest[is_gain], points = self._fit.maxima(self.y, search, is_gain)
            overshoot = max(overshoot, highest[is_gain] / bound - 1)
            added.append(self._sized(points, is_gain))
        (peak, gain), excess = highest, min(overshoot + schedule.gap, 1.0)
        excess = max(excess, min(DRIFT_SHARE * self._drift, 1.0))
        holds = excess <= goal.tolerance and gain <= (goal.gain_limit or math.inf)
        is_weighed = schedule.energy_weight == goal.energy_weight and self._was_scaled and not self._is_damped
        least = is_weighed * self._scale * (1 - schedule.gap - goal.tolerance)
        converged = holds and schedule.is_final and self._was_scaled
        return ExchangeRound(
            self.y, self._scale, peak, gain, excess, converged, least, self._drift <= MAX_DRIFT
        ), added

    def _tightened_gain_limit(self) -> float:
        """Just under the limit. Where the limit binds in a passband, the margin adds to the error."""
        limit = self.goal.gain_limit
        if limit is None:
            return 0.0
        harmless = max((limit - self._fit.largest_gain) / 100, self._scale / self._fit.rms_weight / 2000)
        return limit * (1 - float(np.clip(harmless / limit, *GAIN_MARGINS)))
