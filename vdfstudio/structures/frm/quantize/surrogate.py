"""Linearisation points, quadratic surrogates and true ripples for the FRM search.

A minimax filter has no room for rounding, so a point is the optimum of a p-norm, with the shaping filter
rescaled. The response is bilinear in the subfilters. The surrogate is its Gauss-Newton model JᵀWJ + r·I, with
the weights W ∝ |e|ᵖ⁻² of iteratively reweighted least squares, and a ridge r against the bilinear term.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.parameters import inherited, log_uniform
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.design.joint import minimax
from vdfstudio.structures.frm.design.pnorm import MIN_RIPPLE, fit
from vdfstudio.structures.frm.response.layout import FrmPoint, Samples, sensitivities
from vdfstudio.structures.frm.response.sensitivity import balanced
from vdfstudio.structures.frm.response.target import ErrorPeaks, Target, error_peaks

# The coarser the values, the lower the norm whose optimum leaves room for them. The last stands for minimax.
POWERS = (4, 8, 16, 32, 64, 128, 256)
# Rounding that adds a share x to the ripple is best served by a norm of about this over x.
POWER_TIMES_EXCESS = 2.8
# Standard deviations: of the power in octaves, and of ln scale from parent to child.
POWER_SPREAD, SCALE_SPREAD = 0.6, 0.25
# Weights of log S₁² in the fit. A high one pays where the filter is longer than its words can use.
REGULARISATIONS = (0.01, 0.1, 0.4)
EVENNESSES, RIDGES = (0.02, 0.5), (0.001, 1.0)
POINTS_PER_TAP = 6.0
ACTIVE_STRIDE, ACTIVE_PER_COEFFICIENT, WORK_PER_COSINE = 3, 10, 0.025
FINALISTS = 8
KEPT_SHARE = 0.6  # the chance that a parameter is inherited
# Work, in the units of `Work`, for a call and for each tap of the overall response.
FIT_WORK, SURROGATE_WORK, RIPPLE_WORK = (10_000, 30.0), (700, 2.0), (350, 0.35)


@dataclass(frozen=True)
class FrmParameters:
    """What one round draws, as `SearchParameters` does for a linear error, with its linearisation point."""

    power: int = 16
    regularisation: float = REGULARISATIONS[0]
    # Of the shaping filter, against the scale of least S₁². Each scale gives the lattice another shape.
    scale: float = 1.4
    # The share of the weight that is spread evenly, rather than put on the highest ripples.
    evenness: float = 0.1
    # Holds back the bilinear term, which the quadratic omits.
    ridge: float = 0.1
    # The rise of the quadratic that one term is worth.
    multiplier: float = 1e-3

    def mutated(self, random: np.random.Generator, excess: float) -> FrmParameters:
        """`excess` is the share by which the best discrete filter so far exceeds the full-precision ripple."""
        wanted = math.log2(POWER_TIMES_EXCESS / max(excess, 1e-6)) + random.normal(0, POWER_SPREAD)
        power = int(np.clip(2.0 ** round(wanted), POWERS[0], POWERS[-1]))
        old = self.regularisation, self.evenness, self.ridge
        drawn = (
            REGULARISATIONS[random.integers(len(REGULARISATIONS))],
            log_uniform(random, *EVENNESSES),
            log_uniform(random, *RIDGES),
        )
        regularisation, evenness, ridge = (
            inherited(random, *pair, KEPT_SHARE) for pair in zip(old, drawn, strict=True)
        )
        scale = self.scale * math.exp(random.normal(0, SCALE_SPREAD)) * random.choice((1, -1), p=(0.85, 0.15))
        return FrmParameters(power, regularisation, float(scale), evenness, ridge, self.multiplier)


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """The error of one filter at some frequencies. `weights` have the sign that makes it positive there."""

    vector: Array
    samples: Samples
    errors: Array
    weights: Array

    def effects(self, steps: Array) -> Array:
        """The first-order change of the errors, for a step in each row."""
        return steps @ self.samples.jacobian(self.vector).T * self.weights


class FrmModel:
    """The error of one size of filter, near the full-precision optimum."""

    def __init__(self, ideal: FrmPoint, target: Target, work: Work, progress: Progress[object]) -> None:
        self._target, self._work, self._progress = target, work, progress
        self._grid = Grid(ideal.layout, target, POINTS_PER_TAP)
        self._ideal, self._centres = ideal, dict[tuple[int, float], FrmPoint]()

    def _charge(self, costs: tuple[float, float]) -> None:
        self._work.done += costs[0] + costs[1] * self._grid.layout.span

    def centre(self, parameters: FrmParameters) -> Array:
        return self._optimum(parameters.power, parameters.regularisation).rescaled(parameters.scale).vector

    def _optimum(self, power: int, regularisation: float) -> FrmPoint:
        if (power, regularisation) not in self._centres:
            if power == POWERS[-1]:
                found = minimax(self._optimum(power // 2, regularisation), self._target, self._progress).point
            else:
                rungs = [rung for rung in POWERS if rung <= power]
                found = fit(balanced(self._ideal), self._grid, self._progress, rungs, 0.0, regularisation).point
            self._centres[power, regularisation] = balanced(found)
            self._charge(FIT_WORK)
        return self._centres[power, regularisation]

    def surrogate(self, vector: Array, parameters: FrmParameters, downhill: bool) -> Surrogate:
        """Weighted squares of the change in the error. `downhill` centres it a Newton step from `vector`."""
        grid = self._grid
        amplitudes = grid.amplitudes(vector)
        error = grid.error(amplitudes)
        peak = max(np.abs(error).max(), MIN_RIPPLE)
        shares = np.maximum(np.abs(error) / peak, 1e-60 ** (1 / parameters.power)) ** (parameters.power - 2)
        shares /= shares.sum()
        blended = (1 - parameters.evenness) * shares + parameters.evenness / len(shares)
        factors, weight = sensitivities(*amplitudes), grid.weight / peak
        hessian = grid.gram(factors, blended * weight**2)
        hessian += np.eye(len(hessian)) * (parameters.ridge * (blended @ weight) + 1e-13 * np.trace(hessian))
        self._charge(SURROGATE_WORK)
        if not downhill:
            return Surrogate(hessian, vector)
        gradient = grid.project(factors * (shares * weight * error / peak)) / (parameters.power - 1)
        return Surrogate(hessian, vector - np.linalg.solve(hessian, gradient))

    def scored(self, vector: Array) -> Candidate:
        """Its error and score are the true ripple, as a share of the limit."""
        ripple = self._peaks(vector).worst
        return Candidate(vector, 1.0, ripple, ripple, 0)

    def _peaks(self, vector: Array) -> ErrorPeaks:
        self._charge(RIPPLE_WORK)
        return error_peaks(FrmPoint(self._grid.layout, vector).impulse_response, self._target)

    def active_set(self, vector: Array) -> ActiveSet:
        """The frequencies at which `vector` is nearest to the limit: its peaks, and the grid around them."""
        grid, peaks = self._grid, self._peaks(vector)
        error = grid.error(grid.amplitudes(vector))[::ACTIVE_STRIDE]
        omega = np.concatenate([peaks.omega, grid.omega[::ACTIVE_STRIDE]])
        errors = np.concatenate([peaks.error, np.abs(error)])
        weights = np.concatenate([peaks.weight, np.sign(error) * grid.weight[::ACTIVE_STRIDE]])
        highest = np.argsort(-errors, kind="stable")[: ACTIVE_PER_COEFFICIENT * len(vector)]
        self._work.done += WORK_PER_COSINE * len(highest) * len(vector)
        return ActiveSet(vector, Samples(grid.layout, omega[highest]), errors[highest], weights[highest])

    def bounds(self, vectors: Array, active: ActiveSet) -> Array:
        """The ripple of each row on the active set, which is at most its true one."""
        samples = active.samples
        changes = samples.response(vectors) - samples.response(active.vector)
        self._work.add_scoring(len(vectors), 1, *samples.cosines.shape)
        return np.abs(active.errors + active.weights * changes).max(axis=1)

    def best_of(self, vectors: Array, active: ActiveSet) -> Candidate:
        """The row with the least true ripple. Only those that look best on the active set are measured."""
        bounds = self.bounds(vectors, active)
        first, *others = np.argsort(bounds, kind="stable")[:FINALISTS]
        best = self.scored(vectors[first])
        for index in others:
            if bounds[index] < best.score:
                best = min(best, self.scored(vectors[index]), key=lambda scored: scored.score)
        return best
