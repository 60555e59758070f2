"""One step of the exact design: the problem linearised at a filter, on a working set of points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.basis import Basis, minimiser, triangle
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.design.pole_bounds import PoleBound, pole_rows, trust_region_norm
from vdfstudio.structures.allpass.design.subproblem import Subproblem, solve
from vdfstudio.structures.allpass.figures import KIND, PEAK_METRICS, RMS_DELAY, RMS_PHASE
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import SignedPeaks
from vdfstudio.structures.allpass.response.errors import Response

# Limits are aimed at by this share inside, so that the exchange of points ends within them.
LIMIT_MARGIN = 1e-4
# The step pays this much for each unit over a limit, so that it always has a solution.
EXCESS_PENALTY = 1e3
# A step aims no lower than this share of the present peak: the first working sets are too thin for more.
MIN_OBJECTIVE = 0.25
# The levels: the objective relative to its present value, the excess over the limits and over the radius.
OBJECTIVE, LIMITS, POLES = range(3)


@dataclass(frozen=True)
class SqpStep:
    """`levels` are those that the linear model predicts, with the Lagrange multiplier of each."""

    filter: AllpassFilter
    damping: float
    value: float
    levels: Array
    multipliers: Array
    usage: Mapping[str, Array]  # the predicted error at each working point, as a share of its bound


class LocalModel:
    """The errors and poles of `filter` to first order, scaled so that every bound is about 1."""

    def __init__(
        self,
        goal: AllpassGoal,
        basis: Basis,
        filter: AllpassFilter,
        metrics: Mapping[str, float],
        points: Mapping[str, SignedPeaks],
        poles: PoleBound,
        *,
        scale: float,
        tie_break: float,
    ) -> None:
        self.goal, self.basis, self.filter, self.points, self.poles = goal, basis, filter, points, poles
        self.tie_break = tie_break
        self.units = {metric: unit * scale for metric, unit in goal.objective.items()}
        self.units |= {metric: limit * (1 - LIMIT_MARGIN) for metric, limit in goal.limits.items()}
        self.nodes = goal.region.gauss_nodes(2 * basis.order + 20, basis.degree + 6)
        self.is_least_squares = not any(metric in PEAK_METRICS for metric in goal.objective)
        self.energy_metric = RMS_DELAY if "delay" in map(KIND.get, goal.objective) else RMS_PHASE
        response = Response.on_grid(filter, self.nodes.omega, self.nodes.p)
        # Each RMS is scaled to agree with the measured value, which takes many more nodes.
        self.rms_scales, self.systems = {}, {}
        for metric in {self.energy_metric, *goal.metrics} - set(PEAK_METRICS):
            error = response.error(KIND[metric])
            share = metrics[metric] / self.units[metric] if metric in self.units else 1.0
            self.rms_scales[metric] = share / max(self.nodes.rms(error), 1e-300)
            system = basis.compressed(response.gradient(KIND[metric]), error, self.nodes.weights, self.nodes.p)
            self.systems[metric] = self.rms_scales[metric] * system
        self.step_norm = trust_region_norm(filter, basis, goal.region, goal.radius)
        self.blocks = [self._peak_block(metric) for metric in points]
        if poles.is_active:
            values, rows = pole_rows(filter, basis, poles.samples, poles.target)
            self.blocks.append((POLES, values, rows))

    def _level_of(self, metric: str) -> int:
        return OBJECTIVE if metric in self.goal.objective else LIMITS

    def _peak_block(self, metric: str) -> tuple[int, Array, Array]:
        points, level = self.points[metric], self._level_of(metric)
        response = Response.at(self.filter, points.omega, points.p)
        scale = np.sign(points.error) / self.units[metric]
        rows = self.basis.rows(response.gradient(KIND[metric]) * scale[:, None], points.p)
        return level, response.error(KIND[metric]) * scale - (level == LIMITS), rows

    def levels(self, filter: AllpassFilter) -> Array:
        """The true levels of any filter on the working set."""
        shares = {
            metric: np.max(
                np.sign(points.error) * Response.at(filter, points.omega, points.p).error(KIND[metric])
            )
            / self.units[metric]
            for metric, points in self.points.items()
        }
        response = Response.on_grid(filter, self.nodes.omega, self.nodes.p)
        shares |= {m: scale * self.nodes.rms(response.error(KIND[m])) for m, scale in self.rms_scales.items()}
        return self._levels(shares, self.poles.excess(filter))

    def _levels(self, shares: Mapping[str, float], pole_excess: float) -> Array:
        objective = max(shares[metric] for metric in self.goal.objective)
        tie_break = 0.0 if self.is_least_squares else self.tie_break * shares[self.energy_metric] ** 2 / 2
        excess = max((shares[metric] - 1 for metric in self.goal.limits), default=0.0)
        return np.array([objective + tie_break, max(excess, 0.0), pole_excess])

    def step(self, damping: float, progress: Progress) -> SqpStep:
        """The best step, where one that changes A by all of itself costs `damping`."""
        size = self.basis.size
        energy = self.systems[self.energy_metric] * np.sqrt(1.0 if self.is_least_squares else self.tie_break)
        system = triangle(energy, np.c_[np.sqrt(damping) * self.step_norm, np.zeros(size)])
        multipliers = np.array([1.0, 0.0, 0.0])
        if self.blocks or self._bounds_rms_phase:
            whitening = solve_triangular(system[:size, :size], np.eye(size), check_finite=False)
            whitening *= np.sqrt(1.0 if self.is_least_squares else self.tie_break)
            problem = self._subproblem(whitening, system[:size, size])
            solution, duals = solve(problem, progress)
            change = whitening @ solution[:size]
            multipliers[1:] = -(duals[3:] @ problem.rows[3:, size + 1 :])
        else:
            change = minimiser(system)
        return self._predicted(change, damping, multipliers)

    @property
    def _bounds_rms_phase(self) -> bool:
        return RMS_PHASE in self.goal.limits or (RMS_PHASE in self.goal.objective and not self.is_least_squares)

    def _subproblem(self, whitening: Array, residual: Array) -> Subproblem:
        """In the unknowns [whitened step, levels]. The first rows keep the levels from going negative."""
        size, selectors = len(whitening), -np.eye(3)
        rows, bounds, quadratic = (
            [np.c_[np.zeros((3, size)), selectors]],
            [np.array([-MIN_OBJECTIVE, 0.0, 0.0])],
            None,
        )
        for level, values, gradients in self.blocks:
            rows.append(np.c_[gradients @ whitening, np.tile(selectors[level], (len(values), 1))])
            bounds.append(-values)
        if self._bounds_rms_phase:
            # (rms² + 1) / 2 stands in for the RMS: it has the same value and slope at 1.
            level, system = self._level_of(RMS_PHASE), self.systems[RMS_PHASE]
            slopes, offsets = system[:, :-1] @ whitening, system[:, -1]
            quadratic = np.pad(slopes.T @ slopes, (0, 3))
            rows.append(np.r_[offsets @ slopes, selectors[level]][None])
            bounds.append(np.array([(level == LIMITS) - (offsets @ offsets + 1) / 2]))
        weight = 1.0 if self.is_least_squares else self.tie_break
        curvature = np.r_[np.full(size, weight), np.zeros(3)]
        cost = np.r_[np.sqrt(weight) * residual, 1.0, EXCESS_PENALTY, self.poles.penalty]
        return Subproblem(curvature, cost, np.vstack(rows), np.concatenate(bounds), quadratic)

    def _predicted(self, change: Array, damping: float, multipliers: Array) -> SqpStep:
        values = [offsets + rows @ change + (level == LIMITS) for level, offsets, rows in self.blocks]
        shares = {metric: float(value.max()) for metric, value in zip(self.points, values, strict=False)}
        shares |= {m: float(np.linalg.norm(system @ np.r_[change, 1.0])) for m, system in self.systems.items()}
        levels = self._levels(shares, values[-1].max(initial=0.0) if self.poles.is_active else 0.0)
        usage = {
            metric: value / (levels[OBJECTIVE] if metric in self.goal.objective else 1.0)
            for metric, value in zip(self.points, values, strict=False)
        }
        filter = AllpassFilter(self.filter.coefficients + self.basis.coefficients(change))
        return SqpStep(
            filter, damping, max(shares[metric] for metric in self.goal.objective), levels, multipliers, usage
        )
