"""The linearisation points of the all-pass filter's multi-start search.

An optimum often buys its last gains with large, cancelling coefficients, or sits right on a limit, and then
quantizes badly. So the search also tries designs with tighter limits, with Tikhonov regularisation r·‖b‖² of
the coefficients, and with a lower degree.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.adders.graph import Bank
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.quantizer import SearchGoal
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.multistart import LinearisationPoint, MultiStart, Standing
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.design.linearised import starting_design
from vdfstudio.structures.allpass.design.nonlinear import optimum
from vdfstudio.structures.allpass.design.sqp import DampedSqp
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import measure_errors
from vdfstudio.structures.allpass.quantize.evaluator import AllpassEvaluator
from vdfstudio.structures.allpass.quantize.rounding import rounded_stably
from vdfstudio.structures.allpass.quantize.surrogate import AllpassSurrogateBuilder
from vdfstudio.structures.allpass.response.stability import is_certified

# Where a probe's error power is within this factor of the ideal's, no other point can gain much.
NEAR_IDEAL = 1.25
# The search stops at a point's own error if that is near its floor, so the other points get a lower floor.
OTHER_POINT_ROOM = 1.3
# Ridges run from a tenth of the finest step, which suits plain words, to one that suits few terms.
RIDGE_COUNT, RIDGE_PER_STEP, WEAKEST_RIDGE, SPARSE_RIDGE = 3, 0.1, 1e-7, 3e-3
# Steps this heavily damped even out the error and reach the limits without undoing the ridge.
SQP_ROUNDS, SQP_DAMPING, SQP_RIDGE = 4, 100.0, 0.01
# Limits are drawn in by these parts of plain rounding's overshoot, within these shares of themselves.
OVERSHOOT_SHARES, TIGHTENINGS = np.array([0.03, 0.15, 0.6]), (1e-3, 0.3)


def allpass_banks(filter: AllpassFilter, degree: int) -> list[Bank]:
    """In a datapath of this degree, whose row 0 is the plain delay. Each column takes x[n−N+k] − y[n−k]."""
    variables = np.arange(filter.coefficients.size)
    rows, taps = np.divmod(variables, filter.order)
    return [Bank.of("y", degree + 1, rows + 1, taps, np.full(len(taps), 2), variables)]


class AllpassSearch:
    def __init__(
        self,
        goal: AllpassGoal,
        ideal: AllpassFilter,
        rules: DiscreteSpec,
        until: SearchGoal,
        progress: Progress[Outcome[AllpassFilter]],
    ) -> None:
        self.goal, self.ideal, self.rules, self.progress = goal, ideal, rules, progress.muted()
        self.ideal_error = goal.value(measure_errors(ideal, goal.region)) ** 2
        self._starts = MultiStart(rules, until, ideal.coefficients.size, progress)
        self._near_ideal = NEAR_IDEAL * self.ideal_error if until == "error" else 0.0

    def run(self) -> Outcome[AllpassFilter]:
        self._probe(self.ideal)
        for probes in (self._probe_tightened, self._probe_regularised):
            if self._starts.best.score > self._near_ideal and not self._starts.is_done:
                probes()
        return self._starts.finish()

    def _probe_tightened(self) -> None:
        """Optima for limits that leave a share of themselves as room for the rounding."""
        goal = self.goal
        if not (goal.limits and is_certified(self.ideal, goal.tuning, goal.radius)):
            return
        overshoot = goal.excess(measure_errors(self._rounded(self.ideal), goal.region))
        for share in np.unique(np.clip(overshoot * OVERSHOOT_SHARES, *TIGHTENINGS)) if overshoot else ():
            limits = {metric: (1 - share) * limit for metric, limit in goal.limits.items()}
            self._probe(optimum(replace(goal, limits=limits), self.ideal, self.progress))

    def _probe_regularised(self) -> None:
        step, standings = 2.0**-self.rules.bits, {}
        ends = max(RIDGE_PER_STEP * step, WEAKEST_RIDGE), max(step, SPARSE_RIDGE)
        for ridge in np.geomspace(*ends, RIDGE_COUNT).tolist():
            standings[ridge] = self._probe(self._regularised(self.ideal.degree, ridge))
            if self._starts.is_done:
                return
        ridge = min(standings, key=standings.__getitem__)
        # Terms spread over fewer rows often do more, and each row left out saves a multiplier.
        for degree in range(self.ideal.degree - 1, 0, -1):
            previous, standings[ridge] = standings[ridge], self._probe(self._regularised(degree, ridge))
            if self._starts.is_done or standings[ridge] > previous:
                return

    def _regularised(self, degree: int, ridge: float) -> AllpassFilter:
        """The linearised design with a ridge on its coefficients, moved a little towards the goal."""
        goal = self.goal
        basis = Basis.over(goal.region, self.ideal.order, degree, goal.radius)
        start = starting_design(basis, goal.region, goal.radius, self.progress, ridge).filter
        wary = replace(basis, cancellation=SQP_RIDGE * basis.to_powers)
        return DampedSqp(goal, start, self.progress, SQP_DAMPING, wary).after(SQP_ROUNDS)

    def _rounded(self, filter: AllpassFilter) -> AllpassFilter:
        return rounded_stably(filter, self.goal, self.rules, self.progress.check).filter

    def _probe(self, point: AllpassFilter) -> Standing:
        shape, floor = (
            (point.degree, point.order),
            self.ideal_error / (1 if point is self.ideal else OTHER_POINT_ROOM),
        )

        def model(work: Work) -> SearchModel:
            evaluator = AllpassEvaluator(self.goal, shape, work)
            builder = AllpassSurrogateBuilder(evaluator, point, floor)
            return SearchModel(builder.problem.ideal, work, evaluator, builder)

        def filter(values: Array) -> AllpassFilter:
            return AllpassFilter(values.reshape(shape) + 0.0).padded(self.ideal.order, self.ideal.degree)

        start, banks = self._rounded(point).coefficients.ravel(), allpass_banks(point, self.ideal.degree)
        return self._starts.probe(LinearisationPoint(model, start, filter, banks))
