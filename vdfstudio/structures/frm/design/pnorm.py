"""Least p-th design (Deczky, 1972) by Levenberg-Marquardt steps: a cheap approach to the minimax filter.

    minimise  log ‖e‖ₚ + regularisation·log(S₁² + 1),   for p = 2, 4, 8, ...

e is the error on a grid, relative to the ripples, and S₁² the mean sensitivity. Each step has a second-order
correction for the bilinear response, as in geodesic acceleration (Transtrum and Sethna, 2012).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.response.layout import FrmPoint, sensitivities
from vdfstudio.structures.frm.response.sensitivity import MeanSensitivity, balanced

POWERS = (2, 4, 8, 16, 32, 64)
# The weight of log S₁² beside the log of the error. Without it the coefficients drift to huge values.
REGULARISATION = 0.01
MAX_STEPS, ARC_TRIALS = 30, 4
# A step that lowers the logarithm of the norm by less is the last. Only the final norm needs to be accurate.
MIN_GAIN, MIN_EARLY_GAIN = 4e-4, 4e-3
# Ripples below this are lost in the rounding of double precision.
MIN_RIPPLE = 1e-11
FIRST_DAMPING, MIN_DAMPING, MAX_DAMPING = 1e-2, 1e-5, 1e12


@dataclass(frozen=True)
class NormFit:
    """`norm` and `peak` are of the error on the grid, relative to the ripples."""

    point: FrmPoint
    norm: float
    peak: float


@dataclass(frozen=True)
class _NormCost:
    """The logarithm of the error's p-norm, plus `regularisation` times that of S₁²."""

    grid: Grid
    power: int  # of two
    regularisation: float


class _GridError:
    """The error of one filter on the grid."""

    def __init__(self, cost: _NormCost, point: FrmPoint, amplitudes: Array) -> None:
        self.point, self.amplitudes = point, amplitudes
        self.error = cost.grid.error(amplitudes)
        self.peak = max(float(np.abs(self.error).max()), MIN_RIPPLE)
        # Squaring is far quicker than a general power, and the floor keeps clear of slow subnormals.
        self.squares = np.maximum((self.error / self.peak) ** 2, 1e-60 ** (2 / cost.power))
        self.powers = self.squares
        for _ in range(cost.power.bit_length() - 2):
            self.powers = self.powers * self.powers
        self.total = float(self.powers.sum())
        self.norm = self.peak * (self.total / len(self.error)) ** (1 / cost.power)
        self.sensitivity = MeanSensitivity(point)
        self.cost = math.log(self.norm) + cost.regularisation * math.log(self.sensitivity.value + 1)


def fit(
    point: FrmPoint,
    grid: Grid,
    progress: Progress,
    powers: Sequence[int] = POWERS,
    enough: float = 0.0,
    regularisation: float = REGULARISATION,
) -> NormFit:
    """Minimise each norm in turn, stopping early once the peak is below `enough`."""
    enough = max(enough, MIN_RIPPLE * grid.weight.max())
    for power in powers:
        cost, min_gain = (
            _NormCost(grid, power, regularisation),
            MIN_GAIN if power == powers[-1] else MIN_EARLY_GAIN,
        )
        state = _descend(cost, balanced(point) if power == 2 else point, enough, min_gain, progress)
        point = state.point
    return NormFit(point, state.norm, state.peak)


def _descend(
    cost: _NormCost, point: FrmPoint, enough: float, min_gain: float, progress: Progress
) -> _GridError:
    state, damping = _GridError(cost, point, cost.grid.amplitudes(point.vector)), FIRST_DAMPING
    for _ in range(MAX_STEPS):
        progress.check()
        if state.peak <= enough:
            break
        better, damping = _step(cost, state, damping)
        gain, state = state.cost - better.cost, better
        if gain < min_gain:
            break
    return state


def _step(cost: _NormCost, state: _GridError, damping: float) -> tuple[_GridError, float]:
    """One step that lowers the cost, and the damping for the next."""
    grid, factors = cost.grid, sensitivities(*state.amplitudes)
    shares = state.powers / state.squares / (state.total * state.peak**2)
    weighted_error, curvatures = shares * state.error * grid.weight, (cost.power - 1) * shares * grid.weight**2
    sensitivity_weight = cost.regularisation / (state.sensitivity.value + 1)
    gradient = grid.project(factors * weighted_error) + sensitivity_weight * state.sensitivity.gradients()[0]
    hessian = grid.gram(factors, curvatures) + state.sensitivity.hessian(np.array([sensitivity_weight]))
    # The response is bilinear, so a step of size s changes the relative error by about this times s².
    ridge = np.eye(len(gradient)) * np.abs(weighted_error).sum()
    while damping < MAX_DAMPING:
        factor, failed = lapack.dpotrf(hessian + damping * ridge)
        if not failed:
            step = -lapack.dpotrs(factor, gradient)[0]
            change = grid.amplitudes(step)
            # A second solve cancels the bilinear term, so that steps can follow a curved valley.
            bilinear = grid.project(factors * (curvatures * change[0] * (change[1] - change[2])))
            correction = -lapack.dpotrs(factor, bilinear)[0]
            better, length = _search_arc(cost, state, (step, correction), (change, grid.amplitudes(correction)))
            if better is not state:
                return better, max(damping / 4, MIN_DAMPING) if length >= 1 else damping * 2
        damping *= 5
    return state, damping


def _search_arc(
    cost: _NormCost, start: _GridError, arc: tuple[Array, Array], changes: tuple[Array, Array]
) -> tuple[_GridError, float]:
    """The best of a few lengths t along t·arc[0] + t²·arc[1]."""

    def at(length: float) -> _GridError:
        point = start.point.moved(length * arc[0] + length**2 * arc[1])
        return _GridError(cost, point, start.amplitudes + length * changes[0] + length**2 * changes[1])

    best, best_length = at(1.0), 1.0
    ratio = 2.0 if best.cost < start.cost else 0.4
    for _ in range(ARC_TRIALS):
        trial = at(best_length * ratio)
        if not trial.cost < best.cost and best.cost < start.cost:
            break
        best, best_length = trial, best_length * ratio
    return (best, best_length) if best.cost < start.cost else (start, 0.0)
