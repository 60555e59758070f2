"""Sequential quadratic programming (Nocedal and Wright, 2006, chapter 18), on the error's true peaks.

    minimise  t₀ + t₁ + Δᵀ(|B| + damping·M)Δ/2   subject to  eᵢ + ∇eᵢ·Δ ≤ t₀,  sₖ + ∇sₖ·Δ ≤ t₁

The eᵢ are the weighted peaks of the error and the sₖ the pieces of the sensitivity. B is the Hessian of the
Lagrangian, with its eigenvalues against the norm M made positive. A peak drifts in ω as the filter changes,
which adds λ·ggᵀ/|e″| to B, with g = ∂∇e/∂ω (local reduction: Hettich and Kortanek, 1993). A step that falls
short gets a second-order correction (Fletcher, 1982).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.qp import solve_qp
from vdfstudio.structures.frm.response.layout import FrmPoint, Samples
from vdfstudio.structures.frm.response.sensitivity import MeanSensitivity, Pieces
from vdfstudio.structures.frm.response.target import ErrorPeaks, Target, error_peaks

# At most about one peak per coefficient is active, and low peaks take several steps to matter.
PEAKS_PER_COEFFICIENT = 6
FIRST_DAMPING, MIN_DAMPING, MAX_DAMPING = 1.0, 1e-5, 1e6
# The two levels are linear in the merit, but the solver needs some curvature.
LEVEL_CURVATURE = 0.1
# Ripples flatter than this share of a full-size one at the fastest rate are treated as if they had it.
MIN_SHARPNESS = 1e-3
CORRECTIONS = 2
# With one subfilter free there is no bilinear term, and the ridge only has to keep the metric definite.
LINEAR_RIDGE, ROUNDING_RIDGE = 1e-4, 1e-14


@dataclass(frozen=True)
class MeritFunction:
    """Minimise ripple_weight · max(relative ripple, floor) + sensitivity_weight · sensitivity."""

    target: Target
    ripple_weight: float
    sensitivity_weight: float
    floor: float = 0.0
    sensitivity: Callable[[FrmPoint], Pieces] = MeanSensitivity
    subfilter: int | None = None  # the only one that may change


class Iterate:
    """One filter with its peaks, and the constraints that they give."""

    def __init__(self, point: FrmPoint, goal: MeritFunction) -> None:
        self.point, self.goal = point, goal
        peaks = error_peaks(point.impulse_response, goal.target)
        self.ripple = peaks.worst
        self.peaks = _highest(peaks, PEAKS_PER_COEFFICIENT * point.layout.multipliers)
        self.pieces = goal.sensitivity(point)
        self.sensitivity = float(self.pieces.values.max())
        self.levels = np.array(
            [goal.ripple_weight * max(self.ripple, goal.floor), goal.sensitivity_weight * self.sensitivity]
        )
        self.merit = float(self.levels.sum())

    @cached_property
    def rows(self) -> Array:
        """The gradients of the peaks and then of the pieces, in units of the merit."""
        jacobian = Samples(self.point.layout, self.peaks.omega).jacobian(self.point.vector)
        errors = jacobian * (self.goal.ripple_weight * self.peaks.weight[:, None])
        return np.vstack([errors, self.goal.sensitivity_weight * self.pieces.gradients()])

    @property
    def values(self) -> Array:
        goal = self.goal
        return np.concatenate(
            [goal.ripple_weight * self.peaks.error, goal.sensitivity_weight * self.pieces.values]
        )

    def hessian(self, multipliers: Array) -> Array:
        """Of the Lagrangian: the bilinear part, the drift of the peaks, and the sensitivity."""
        count, layout = len(self.peaks.omega), self.point.layout
        active = np.flatnonzero(multipliers[:count] > 0)
        peaks, shares = self.peaks.take(active), multipliers[active] * self.goal.ripple_weight
        samples = Samples(layout, peaks.omega)
        drift = samples.jacobian_slope(self.point.vector) * peaks.weight[:, None]
        sharpness = np.maximum(peaks.sharpness, MIN_SHARPNESS * self.ripple * (layout.span / 2) ** 2)
        curvature = samples.hessian(shares * peaks.weight) + (drift.T * (shares / sharpness)) @ drift
        return curvature + self.pieces.hessian(multipliers[count:] * self.goal.sensitivity_weight)


def _highest(peaks: ErrorPeaks, count: int) -> ErrorPeaks:
    ends = np.isinf(peaks.sharpness)
    return peaks.take(np.sort(np.argsort(np.where(ends, -np.inf, -peaks.error))[: count + ends.sum()]))


@dataclass(frozen=True)
class _QpStep:
    step: Array
    predicted_merit: float
    multipliers: Array
    constraints: Iterate


class _QuadraticModel:
    """A convex quadratic model around one iterate, in coordinates that make its Hessian diagonal."""

    def __init__(self, centre: Iterate, hessian: Array) -> None:
        self.centre, only = centre, centre.goal.subfilter
        self._free = slice(None) if only is None else centre.point.layout.parts[only]
        rows = centre.rows[: len(centre.peaks.omega), self._free]
        # Damping holds back both the change of the error and the bilinear term that the model omits.
        unit = centre.goal.ripple_weight * max(centre.ripple, centre.goal.floor)
        metric = rows.T @ rows / (len(rows) * unit)
        bilinear = centre.goal.ripple_weight * np.abs(centre.peaks.weight).mean()
        ridge = bilinear * (1.0 if only is None else LINEAR_RIDGE) + ROUNDING_RIDGE * np.trace(metric)
        metric += ridge * np.eye(len(metric))
        curvatures, self._axes = linalg.eigh(hessian[self._free, self._free], metric, check_finite=False)
        self._curvatures = np.abs(curvatures)

    def solve(self, damping: float, around: Iterate, guess: _QpStep | None) -> _QpStep | None:
        """The best step, with the constraints linearised at `around`."""
        centre, size, count = self.centre, len(self._curvatures), len(around.peaks.omega)
        scale = centre.merit
        basis = self._axes * np.sqrt(scale / (self._curvatures + damping))
        level_scale = 1 / np.sqrt(LEVEL_CURVATURE)
        matrix = np.zeros((len(around.rows) + 1, size + 2))
        matrix[:-1, :size] = around.rows[:, self._free] @ basis / scale
        matrix[:count, size] = matrix[-1, size] = matrix[count:-1, size + 1] = -level_scale
        values = around.values + around.rows @ (centre.point.vector - around.point.vector)
        slack = np.repeat(centre.levels, [count, len(values) - count]) - values
        floor = centre.levels[0] - centre.goal.ripple_weight * centre.goal.floor
        bounds = np.append(slack, floor) / scale
        cost = np.concatenate([np.zeros(size), [level_scale, level_scale]])
        active = np.zeros(len(bounds), bool)
        if guess is not None:
            active[:count] = _carried(guess, around)[:count] > 0
        if (solved := solve_qp(cost, matrix, bounds, active)) is None:
            return None
        (found, multipliers), step = solved, np.zeros(len(centre.point.vector))
        step[self._free] = basis @ found[:size]
        change = cost @ found + found[:size] @ found[:size] / 2
        return _QpStep(step, scale * (1 + change), multipliers[:-1], around)


def _carried(solution: _QpStep, iterate: Iterate) -> Array:
    """The multipliers of the peaks, each moved to the nearest peak of the same direction in `iterate`."""
    old, new = solution.constraints.peaks, iterate.peaks
    active = np.flatnonzero(solution.multipliers[: len(old.omega)] > 0)
    distance = np.abs(old.omega[active, None] - new.omega) + (old.weight[active, None] != new.weight) * np.pi
    return np.bincount(distance.argmin(axis=1), solution.multipliers[active], len(new.omega))


def descend(
    point: FrmPoint, goal: MeritFunction, tolerance: float, max_steps: int
) -> Iterator[tuple[Iterate, float]]:
    """Yield the start and each later iterate, with the fall in merit that its step promised.

    Ends once a lightly damped step promises less than `tolerance` of the merit.
    """
    current, damping, last = Iterate(point, goal), FIRST_DAMPING, None
    yield current, np.inf
    model = _QuadraticModel(current, current.hessian(_first_multipliers(current)))
    for _ in range(max_steps):
        solution = model.solve(damping, current, last)
        promised = np.inf if solution is None else current.merit - solution.predicted_merit
        if solution is None:
            damping *= 10
        else:
            trial, last = _corrected(model, damping, solution)
            ratio = (current.merit - trial.merit) / max(promised, 1e-300)
            settled = promised < tolerance * current.merit * min(1.0, 0.01 / damping)
            damping *= 0.25 if ratio > 0.6 else 1 if ratio > 0.25 else 4
            if ratio > 0:
                current = trial
                model = _QuadraticModel(current, last.constraints.hessian(last.multipliers))
        yield current, promised
        damping = max(damping, MIN_DAMPING)
        if damping > MAX_DAMPING or (solution is not None and settled):
            return


def _first_multipliers(iterate: Iterate) -> Array:
    """A guess that spreads the weight over the highest peaks."""
    shares = np.maximum(iterate.peaks.error / max(iterate.ripple, 1e-300), 0) ** 16
    pieces = iterate.pieces.values == iterate.sensitivity
    return np.concatenate([shares / max(shares.sum(), 1), pieces / pieces.sum()])


def _corrected(model: _QuadraticModel, damping: float, solution: _QpStep) -> tuple[Iterate, _QpStep]:
    """Take the step. While it falls short of its promise, redo it with the constraints seen from its end."""
    centre = model.centre
    enough = centre.merit - 0.6 * (centre.merit - solution.predicted_merit)
    best = trial = Iterate(centre.point.moved(solution.step), centre.goal)
    for _ in range(CORRECTIONS):
        if trial.merit <= enough or (correction := model.solve(damping, trial, solution)) is None:
            break
        trial = Iterate(centre.point.moved(correction.step), centre.goal)
        if trial.merit >= best.merit:
            break
        best, solution = trial, correction
    return best, solution
