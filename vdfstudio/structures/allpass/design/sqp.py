"""Sequential quadratic programming on the exact errors, with an exchange of the points that bind.

    merit = objective + ρ₁·(excess over the limits) + ρ₂·(excess of log pole radius)

is an exact penalty function (Fletcher, 1987, chapter 14). Each round minimises its model in `step`. The damping
follows the ratio of the true fall in merit to the predicted one, as in the method of Marquardt (1963).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.design.goal import AllpassGoal, Measured
from vdfstudio.structures.allpass.design.pole_bounds import PoleBound
from vdfstudio.structures.allpass.design.step import LIMITS, POLES, LocalModel, SqpStep
from vdfstudio.structures.allpass.design.working_set import exchanged
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.stability import doubtful_p, is_certified

MAX_ROUNDS = 36
# Further rounds with ever shorter steps, for an iterate that is still outside a limit.
SETTLING_ROUNDS = 6
SETTLING_DAMPING = 20.0
# The relative gain that is not worth a round. It widens with each round, faster where poles bind.
TOLERANCE, WIDENING, WIDENING_AT_RADIUS = 2e-4, 7e-5, 4e-4
USUAL_SIZE = 200  # coefficients; larger rounds cost more, and it widens in step
NEAR_MISS = 1.2  # it does not widen while the value is over the spec's limit by less than this factor
# What a step pays, in shares of the objective, for changing A by all of itself.
FIRST_DAMPING, MIN_DAMPING = 1.0, 1e-2
# Above this damping, one round without a gain does not show convergence.
FREE_DAMPING, QUIET_ROUNDS = 0.25, 3
MAX_RETRIES, RETRY_DAMPING = 6, 8.0
# The weight of the squared error beside a peak. At first it stands in for the points that are still
# missing; in the end it only picks the least of equal optima, at a cost of about 0.02 %.
FIRST_TIE_BREAK, TIE_BREAK_DECAY, LAST_TIE_BREAK = 0.2, 0.45, 5e-4
# Low maxima are constrained too: they are where the error rises when the high ones are pushed down.
CONSTRAINED_SHARE = 0.01
BACKTRACK_SHARES = (0.98, 0.9, 0.75, 0.5, 0.25)


class DampedSqp:
    """Iterates may stray past the limits. `best` never does, where the start is within them."""

    def __init__(
        self,
        goal: AllpassGoal,
        start: AllpassFilter,
        progress: Progress,
        min_damping: float = MIN_DAMPING,
        basis: Basis | None = None,
    ) -> None:
        self.goal, self.progress, self._min_damping = goal, progress, min_damping
        self.basis = basis or Basis.over(goal.region, start.order, start.degree, goal.radius)
        self.best = self.current = Measured.of(start, goal, CONSTRAINED_SHARE)
        self.prediction = 0.0  # the value that the last step predicted
        self._scale = self.value
        self._points = dict(self.current.peaks)
        self._poles = PoleBound(goal.radius)
        self._damping = max(FIRST_DAMPING, min_damping)

    @property
    def value(self) -> float:
        return self.goal.value(self.best.metrics)

    def rounds(self) -> Iterator[int]:
        """Improve `best`, yielding the count of rounds done before each further one."""
        quiet = 0
        for done in range(MAX_ROUNDS + SETTLING_ROUNDS):
            yield done
            if self.value <= self.goal.negligible:
                return
            if done >= MAX_ROUNDS:
                self._damping *= SETTLING_DAMPING
            step = self._trusted_step(done)
            if step is None:
                break
            if self._only_reveals_poles(step):
                continue
            earlier_prediction = self.prediction
            self._take(step)
            quiet = quiet + 1 if self._gained_little(step, earlier_prediction, done) else 0
            # A short step gains little even where there is more to gain.
            if quiet >= (1 if step.damping <= FREE_DAMPING else QUIET_ROUNDS):
                return
            if done >= MAX_ROUNDS and self.best is self.current:
                return
        self._backtrack()

    def after(self, rounds: int) -> AllpassFilter:
        """The best filter after at most this many rounds."""
        for done in self.rounds():
            if done == rounds:
                break
        return self.best.filter

    def _trusted_step(self, done: int) -> SqpStep | None:
        """A step that gains a fair part of what its model promises. Damping rises until one does."""
        tie_break = max(FIRST_TIE_BREAK * TIE_BREAK_DECAY**done, LAST_TIE_BREAK)
        model = LocalModel(
            self.goal,
            self.basis,
            self.current.filter,
            self.current.metrics,
            self._points,
            self._poles,
            scale=self._scale,
            tie_break=tie_break,
        )
        present = model.levels(self.current.filter)
        for _ in range(MAX_RETRIES):
            if (step := model.step(self._damping, self.progress)) is None:
                self._damping *= RETRY_DAMPING
                continue
            weights = np.array([1.0, 1.5 * step.multipliers[LIMITS] + 0.1, self._poles.penalty])
            reached = model.levels(step.filter)
            promised, shortfall = weights @ (present - step.levels), weights @ (reached - step.levels)
            if shortfall <= 0.9 * promised + TOLERANCE / 10 and self._poles.allows(
                reached[POLES], present[POLES]
            ):
                factor = 0.2 if shortfall < promised / 4 else 1.0 if shortfall < 0.6 * promised else 2.0
                self._damping = max(self._damping * factor, self._min_damping)
                return step
            self._damping *= RETRY_DAMPING
        return None

    def _only_reveals_poles(self, step: SqpStep) -> bool:
        """The first step past the radius limit is not taken: it turns on the bounds, which need roots."""
        if self._poles.is_active or is_certified(step.filter, self.goal.tuning, self.goal.radius):
            return False
        self._poles = self._poles.activated(self.goal.region, self.basis.degree)
        return True

    def _take(self, step: SqpStep) -> None:
        goal = self.goal
        suspect = doubtful_p(step.filter, goal.tuning, goal.radius) if self._poles.is_active else None
        self._poles = self._poles.after(step.filter, suspect, step.multipliers[POLES], goal.region)
        self.current, self.prediction = (
            Measured.of(step.filter, goal, CONSTRAINED_SHARE),
            step.value * self._scale,
        )
        self._scale = min(max(self._scale, self.prediction), goal.value(self.current.metrics))
        if suspect is None:
            self._keep_if_better(self.current)
        self._points = {
            metric: exchanged(points, step.usage[metric], self.current.peaks[metric], self.basis, goal.region)
            for metric, points in self._points.items()
        }

    def _keep_if_better(self, candidate: Measured) -> None:
        if self.goal.rank(candidate.metrics) < self.goal.rank(self.best.metrics):
            self.best = candidate

    def _gained_little(self, step: SqpStep, earlier_prediction: float, done: int) -> bool:
        widening = WIDENING_AT_RADIUS if step.multipliers[POLES] > 1e-3 else WIDENING
        is_near_miss = self.goal.wanted < self.value < self.goal.wanted * NEAR_MISS
        widening *= 0 if is_near_miss else max(self.basis.size / USUAL_SIZE, 1)
        slack = (TOLERANCE + widening * done) * self.value + self.goal.negligible
        reachable = self.prediction * (1 - step.multipliers[POLES] * self._poles.spare_margin)
        return self.value - reachable < slack and abs(self.prediction - earlier_prediction) < 3 * slack

    def _backtrack(self) -> None:
        """Where the last iterate is outside a limit, a filter on the way to it may still beat `best`."""
        inside, outside = self.best.filter.coefficients, self.current.filter.coefficients
        for share in BACKTRACK_SHARES if self.best is not self.current else ():
            self.progress.check()
            between = AllpassFilter(inside + share * (outside - inside))
            if is_certified(between, self.goal.tuning, self.goal.radius):
                self._keep_if_better(Measured.of(between, self.goal, CONSTRAINED_SHARE))
