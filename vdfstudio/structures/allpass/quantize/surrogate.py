"""The all-pass problem linearised at a full-precision filter b₀, as in a Gauss-Newton step.

Each error becomes e(b₀) + J·(b − b₀), and so does the log radius of each outer pole. Limits also get a
quadratic penalty, whose weight adapts to how the filters seen keep them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import solve
from vdfstudio.numerics.quadrature import cosine_grid
from vdfstudio.quantization.problem import ErrorRows, PeakError, PeakLimit, Problem, Quadratic
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.surrogate_builder import SurrogateBuilder
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.design.pole_bounds import pole_rows
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import find_peaks, percent_scale
from vdfstudio.structures.allpass.quantize.evaluator import AllpassEvaluator
from vdfstudio.structures.allpass.response.errors import Response
from vdfstudio.structures.allpass.response.metric_keys import KIND, PEAK_METRICS, RMS_PHASE
from vdfstudio.structures.allpass.response.poles import largest_radius

# The least distance from a limit at which the search aims, as a share of it.
PEAK_MARGIN, RADIUS_MARGIN = 2e-3, 2e-4
# The poles get a wall of their own where the largest is past this share of the limit.
WALLED_RADIUS = 0.95
# The weight of a limit's penalty, relative to the error. It grows faster than it decays, so that most
# filters end up within the limit.
FIRST_STRENGTH, STRENGTHS, GROWTH, DECAY = 1.0, (1e-3, 1e6), 1.6, 0.8
# Rounding noise matters most where an error is already near its limit.
NEARNESS_EXPONENT, MIN_NEARNESS = 4, 0.01


class Linearisation:
    """The errors and poles near `ideal`, in the forms that `quantization.problem` has."""

    def __init__(self, evaluator: AllpassEvaluator, ideal: AllpassFilter) -> None:
        self.evaluator, self.goal, self.filter = evaluator, evaluator.goal, ideal
        self.ideal, self.basis = ideal.coefficients.ravel(), Basis.plain(ideal.order, ideal.degree)
        self.response = Response.on_grid(ideal, evaluator.nodes.omega, evaluator.nodes.p)

    def problem(self) -> Problem:
        goal = self.goal
        peaks = {metric: unit for metric, unit in goal.objective.items() if metric in PEAK_METRICS}
        error = (
            self._peak_error(self._points(peaks)) if peaks else self.energy(*next(iter(goal.objective.items())))
        )
        limits = [
            PeakLimit(self._peak_error(self._points({metric: limit})), 1.0, PEAK_MARGIN)
            for metric, limit in goal.limits.items()
            if metric in PEAK_METRICS
        ]
        return Problem(self.ideal, error, limits=(*limits, *self._pole_limits()))

    def energy(self, metric: str, unit: float) -> Quadratic:
        """(RMS error / unit)²."""
        rows, errors = self._rows(metric, unit / percent_scale(self.goal.region, metric))
        return Quadratic.of_squares(rows, errors, self.evaluator.nodes.weights.ravel())

    def penalty(self, metric: str, limit: float) -> Quadratic:
        """For an RMS its energy. For a peak only the Hessian counts: it keeps rounding noise off that error."""
        if metric not in PEAK_METRICS:
            return self.energy(metric, limit)
        rows, errors = self._rows(metric, limit)
        nearness = np.minimum(np.abs(errors), 1) ** NEARNESS_EXPONENT + MIN_NEARNESS
        return Quadratic.of_squares(rows, errors, nearness / nearness.sum())

    def _rows(self, metric: str, unit: float) -> tuple[Array, Array]:
        nodes, kind = self.evaluator.nodes, KIND[metric]
        gradient = self.response.gradient(kind).reshape(-1, self.filter.order) / unit
        return self.basis.rows(gradient, np.repeat(nodes.p, len(nodes.omega))), self.response.error(
            kind
        ).ravel() / unit

    def _points(self, units: Mapping[str, float]) -> ErrorRows:
        """Each error in its unit, on the grid and at the true peaks, which the grid reads too low."""
        blocks = []
        for metric, unit in units.items():
            peaks = find_peaks(self.filter, self.goal.region, KIND[metric])
            gradient = Response.at(self.filter, peaks.omega, peaks.p).gradient(KIND[metric])
            blocks += [
                self._rows(metric, unit),
                (self.basis.rows(gradient / unit, peaks.p), peaks.error / unit),
            ]
        rows, errors = zip(*blocks, strict=True)
        return self._linear(np.vstack(rows), np.concatenate(errors))

    def _linear(self, rows: Array, values: Array) -> ErrorRows:
        return ErrorRows(rows[None], (rows @ self.ideal - values)[None])

    def _peak_error(self, points: ErrorRows) -> PeakError:
        """The search asks for a true peak only to see whether a filter beats the ideal."""

        def true_peak(values: Array, level: float) -> tuple[float, ErrorRows]:
            return self.evaluator.measured(values, 1.0).score ** 0.5, points[:0]

        return PeakError(points, true_peak)

    def _pole_limits(self) -> list[PeakLimit]:
        goal = self.goal
        radius, p = largest_radius(self.filter, goal.tuning)
        if not WALLED_RADIUS * goal.radius < radius < goal.radius / WALLED_RADIUS:
            return []
        samples = np.r_[p, goal.region.p_at(cosine_grid(3 * self.filter.degree + 4))]
        values, rows = pole_rows(self.filter, self.basis, samples, goal.radius)
        near = values > np.log(WALLED_RADIUS) * 3
        return [PeakLimit(self._peak_error(self._linear(rows[near], 1 + values[near])), 1.0, RADIUS_MARGIN)]


class AllpassSurrogateBuilder(SurrogateBuilder):
    """Adds a penalty for each limit, whose weight follows how the filters seen keep it.

    `least_error` is that of the best full-precision filter known.
    """

    def __init__(self, evaluator: AllpassEvaluator, point: AllpassFilter, least_error: float) -> None:
        linearisation, goal = Linearisation(evaluator, point), evaluator.goal
        super().__init__(linearisation.problem(), evaluator.work)
        self._evaluator, self._least_error = evaluator, least_error
        self._units = dict(goal.limits)
        if RMS_PHASE in goal.objective and len(goal.objective) > 1:
            self._units[RMS_PHASE] = goal.objective[RMS_PHASE]
        self._penalties = {metric: linearisation.penalty(metric, unit) for metric, unit in self._units.items()}
        self._strengths = dict.fromkeys(self._units, FIRST_STRENGTH)

    def settle(self, ideal_error: float, check: Callable[[], None]) -> float:
        return min(super().settle(ideal_error, check), self._least_error)

    def learn(self, candidates: Sequence[Candidate]) -> None:
        super().learn(candidates)
        if not self._units:
            return
        middle = candidates[len(candidates) // 2]
        metrics = self._evaluator.metrics(middle.values[None])
        bound = 1.0 if self._evaluator.goal.limits else (1 - PEAK_MARGIN) * middle.error**0.5
        for metric, unit in self._units.items():
            factor = GROWTH if metrics[metric][0] > bound * unit else DECAY
            self._strengths[metric] = float(np.clip(self._strengths[metric] * factor, *STRENGTHS))

    def surrogate(self, parameters: SearchParameters, counts_terms: bool) -> Surrogate:
        surrogate = super().surrogate(parameters, counts_terms)
        if not self._units:
            return surrogate
        scale = self._least_error if self._evaluator.goal.limits else 1.0
        hessian, slope = surrogate.hessian, np.zeros(len(surrogate.centre))
        for metric, penalty in self._penalties.items():
            weight = scale * self._strengths[metric]
            hessian = hessian + weight * penalty.hessian
            if metric not in PEAK_METRICS:
                slope += weight * (penalty.gradient + penalty.hessian @ (surrogate.centre - self.problem.ideal))
        self.work.add_factoring(len(slope), 0)
        return Surrogate(hessian, surrogate.centre - solve(hessian, slope), surrogate.curvature)
