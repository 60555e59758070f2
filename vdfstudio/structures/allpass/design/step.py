"""The subproblem of one SQP step: a Gauss-Newton model (Nocedal and Wright, 2006, chapters 10 and 18).

    minimise    t₀ + ρ₁t₁ + ρ₂t₂ + ε·‖e + JΔ‖²/2 + damping·‖RΔ‖²/2
    subject to  each linearised peak of the objective ≤ t₀, of a limited error ≤ 1 + t₁,
                and each linearised log(|pole| / radius) ≤ t₂,   t₁, t₂ ≥ 0

Δ is the step, e + JΔ the linearised error on Gauss nodes and R the trust-region norm. Errors are in units of
their bounds. For least squares ε = 1; otherwise it is small, and breaks ties between equal peaks.
"""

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
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import SignedPeaks
from vdfstudio.structures.allpass.response.errors import Response
from vdfstudio.structures.allpass.response.metric_keys import KIND, PEAK_METRICS, RMS_DELAY, RMS_PHASE

# Limits are aimed at by this share inside, so that the exchange of points ends within them.
LIMIT_MARGIN = 1e-4
# The step pays this much for each unit over a limit, so that it always has a solution.
EXCESS_PENALTY = 1e3
# A step aims no lower than this share of the present peak: the first working sets are too thin for more.
MIN_OBJECTIVE = 0.25
# The levels are linear in the objective, but the solver needs some curvature.
LEVEL_CURVATURE = 1e-2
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
        self.units = {metric: unit * scale for metric, unit in goal.objective.items()}
        self.units |= {metric: limit * (1 - LIMIT_MARGIN) for metric, limit in goal.limits.items()}
        self.nodes = goal.region.gauss_nodes(2 * basis.order + 20, basis.degree + 6)
        self.is_least_squares = not any(metric in PEAK_METRICS for metric in goal.objective)
        self.energy_weight = 1.0 if self.is_least_squares else tie_break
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
        tie_break = 0.0 if self.is_least_squares else self.energy_weight * shares[self.energy_metric] ** 2 / 2
        excess = max((shares[metric] - 1 for metric in self.goal.limits), default=0.0)
        return np.array([objective + tie_break, max(excess, 0.0), pole_excess])

    def step(self, damping: float, progress: Progress) -> SqpStep | None:
        """The best step, where one that changes A by all of itself costs `damping`. None on a breakdown."""
        size = self.basis.size
        energy = self.systems[self.energy_metric] * np.sqrt(self.energy_weight)
        system = triangle(energy, np.c_[np.sqrt(damping) * self.step_norm, np.zeros(size)])
        if not self.blocks and not self._bounds_rms_phase:
            return self._predicted(minimiser(system), damping, np.array([1.0, 0.0, 0.0]))
        whitening = solve_triangular(system[:size, :size], np.eye(size), check_finite=False)
        axes, problem = self._subproblem(whitening, system[:size, size])
        if (solved := solve(problem, progress)) is None:
            return None
        solution, duals = solved
        multipliers = np.r_[1.0, -(duals[3:] @ problem.rows[3:, size + 1 :])]
        return self._predicted(axes @ solution[:size], damping, multipliers)

    @property
    def _bounds_rms_phase(self) -> bool:
        return RMS_PHASE in self.goal.limits or (RMS_PHASE in self.goal.objective and not self.is_least_squares)

    def _subproblem(self, axes: Array, residual: Array) -> tuple[Array, Subproblem]:
        """In the unknowns [y, levels], for a step of axes @ y. The first rows are the levels' lower bounds."""
        size, selectors = len(axes), -np.eye(3)
        blocks, quadratic = list(self.blocks), np.zeros(size + 3)
        if self._bounds_rms_phase:
            # (rms² + 1) / 2 stands in for the RMS: it has the same value and slope at 1.
            level, system = self._level_of(RMS_PHASE), self.systems[RMS_PHASE]
            slopes, offsets = system[:, :-1] @ axes, system[:, -1]
            eigenvalues, rotation = np.linalg.eigh(slopes.T @ slopes)
            axes, residual, quadratic[:size] = axes @ rotation, residual @ rotation, np.maximum(eigenvalues, 0)
            value = (offsets @ offsets + 1) / 2 - (level == LIMITS)
            blocks.append((level, np.array([value]), offsets[None] @ system[:, :-1]))
        rows, bounds = [np.c_[np.zeros((3, size)), selectors]], [np.array([-MIN_OBJECTIVE, 0.0, 0.0])]
        for level, values, gradients in blocks:
            rows.append(np.c_[gradients @ axes, np.tile(selectors[level], (len(values), 1))])
            bounds.append(-values)
        penalties = np.array([1.0, EXCESS_PENALTY, self.poles.penalty])
        curvature = np.r_[np.ones(size), LEVEL_CURVATURE * penalties]
        cost = np.r_[residual, penalties - [LEVEL_CURVATURE, 0, 0]]
        return axes, Subproblem(curvature, cost, np.vstack(rows), np.concatenate(bounds), quadratic)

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
