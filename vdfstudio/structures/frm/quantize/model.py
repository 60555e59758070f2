"""Where a pass of the search aims, the quadratic that it minimises there, and how its results are judged."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.parameters import log_uniform
from vdfstudio.quantization.search.surrogate import Bowl
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.design.joint import minimax
from vdfstudio.structures.frm.design.pnorm import MIN_RIPPLE, fit
from vdfstudio.structures.frm.response.layout import Point, Samples, sensitivities
from vdfstudio.structures.frm.response.sensitivity import balanced
from vdfstudio.structures.frm.response.target import Target, error_peaks

# The coarser the values, the lower the norm whose optimum leaves room for them. The last stands for minimax.
POWERS = (4, 8, 16, 32, 64, 128, 256)
# Rounding that adds a share x to the ripple is best served by a norm of about this over x.
POWER_TIMES_EXCESS = 2.8
# Standard deviations: of the power in octaves, and of the scale in nepers from parent to child.
POWER_SPREAD, SCALE_SPREAD = 0.6, 0.25
# Weights of log S₁² in the fit. A high one pays where the filter is longer than its words can use.
TAMENESS = (0.01, 0.1, 0.4)
EVENNESSES, RIDGES = (0.02, 0.5), (0.001, 1.0)
POINTS_PER_TAP = 6.0
WATCH_STRIDE, WATCHED_PER_COEFFICIENT, WORK_PER_COSINE = 3, 10, 0.025
FINALISTS = 8
KEPT_SHARE = 0.6  # the chance that a setting is inherited
# Work, in the units of `Work`, for a call and for each tap of the overall response.
FIT_WORK, BOWL_WORK, RIPPLE_WORK = (10_000, 30.0), (700, 2.0), (350, 0.35)


@dataclass(frozen=True)
class Aim:
    """The settings of one pass. No choice suits every filter, so they are drawn, and good ones inherited."""

    power: int = 16
    tameness: float = TAMENESS[0]
    # Of the shaping filter, against the scale of least S₁². Each scale gives the lattice another shape.
    scale: float = 1.4
    # The share of the weight that is spread evenly, rather than put on the highest ripples.
    evenness: float = 0.1
    # Holds back the bilinear term, which the quadratic omits.
    ridge: float = 0.1
    # The rise of the quadratic that one term is worth.
    price: float = 1e-3

    def mutated(self, random: np.random.Generator, excess: float) -> Aim:
        """`excess` is the share by which the best discrete filter so far exceeds the full-precision ripple."""
        wanted = math.log2(POWER_TIMES_EXCESS / max(excess, 1e-6)) + random.normal(0, POWER_SPREAD)
        power = int(np.clip(2.0 ** round(wanted), POWERS[0], POWERS[-1]))
        drawn = {
            "tameness": TAMENESS[random.integers(len(TAMENESS))],
            "evenness": log_uniform(random, *EVENNESSES),
            "ridge": log_uniform(random, *RIDGES),
        }
        changes = {name: value for name, value in drawn.items() if random.random() > KEPT_SHARE}
        scale = self.scale * math.exp(random.normal(0, SCALE_SPREAD)) * random.choice((1, -1), p=(0.85, 0.15))
        return replace(self, power=power, scale=float(scale), **changes)


@dataclass(frozen=True, eq=False)
class Scored:
    point: Point
    ripple: float


@dataclass(frozen=True, eq=False)
class Watch:
    """The error of one filter at some frequencies. `weights` have the sign that makes it positive there."""

    point: Point
    samples: Samples
    errors: Array
    weights: Array

    def effects(self, steps: Array) -> Array:
        """The first-order change of the errors, for a step in each row."""
        return steps @ self.samples.jacobian(self.point.vector).T * self.weights


class Model:
    """The error of one size of filter, near the full-precision optimum."""

    def __init__(self, ideal: Point, target: Target, work: Work, progress: Progress) -> None:
        self._target, self._work, self._progress = target, work, progress
        self._grid = Grid(ideal.layout, target, POINTS_PER_TAP)
        self._ideal, self._centres = ideal, dict[tuple[int, float], Point]()

    def _charge(self, prices: tuple[float, float]) -> None:
        self._work.done += prices[0] + prices[1] * self._grid.layout.span

    def centre(self, aim: Aim) -> Point:
        return self._optimum(aim.power, aim.tameness).rescaled(aim.scale)

    def _optimum(self, power: int, tameness: float) -> Point:
        if (power, tameness) not in self._centres:
            if power == POWERS[-1]:
                found = minimax(self._optimum(power // 2, tameness), self._target, self._progress).point
            else:
                rungs = [rung for rung in POWERS if rung <= power]
                found = fit(balanced(self._ideal), self._grid, self._progress, rungs, 0.0, tameness).point
            self._centres[power, tameness] = balanced(found)
            self._charge(FIT_WORK)
        return self._centres[power, tameness]

    def bowl(self, point: Point, aim: Aim, downhill: bool) -> Bowl:
        """Weighted squares of the change in the error. `downhill` centres it a Newton step from `point`."""
        grid = self._grid
        amplitudes = grid.amplitudes(point.vector)
        error = grid.error(amplitudes)
        peak = max(np.abs(error).max(), MIN_RIPPLE)
        shares = np.maximum(np.abs(error) / peak, 1e-60 ** (1 / aim.power)) ** (aim.power - 2)
        shares /= shares.sum()
        blended = (1 - aim.evenness) * shares + aim.evenness / len(shares)
        factors, weight = sensitivities(*amplitudes), grid.weight / peak
        hessian = grid.gram(factors, blended * weight**2)
        hessian += np.eye(len(hessian)) * (aim.ridge * (blended @ weight) + 1e-13 * np.trace(hessian))
        self._charge(BOWL_WORK)
        if not downhill:
            return Bowl(hessian, point.vector)
        gradient = grid.project(factors * (shares * weight * error / peak)) / (aim.power - 1)
        return Bowl(hessian, point.vector - np.linalg.solve(hessian, gradient))

    def scored(self, vector: Array) -> Scored:
        point = Point(self._grid.layout, vector)
        self._charge(RIPPLE_WORK)
        return Scored(point, error_peaks(point.impulse_response, self._target).worst)

    def watch(self, point: Point) -> Watch:
        """The frequencies at which `point` is nearest to the limit: its peaks, and the grid around them."""
        grid, peaks = self._grid, error_peaks(point.impulse_response, self._target)
        error = grid.error(grid.amplitudes(point.vector))[::WATCH_STRIDE]
        omega = np.concatenate([peaks.omega, grid.omega[::WATCH_STRIDE]])
        errors = np.concatenate([peaks.error, np.abs(error)])
        weights = np.concatenate([peaks.weight, np.sign(error) * grid.weight[::WATCH_STRIDE]])
        highest = np.argsort(-errors, kind="stable")[: WATCHED_PER_COEFFICIENT * len(point.vector)]
        self._charge(RIPPLE_WORK)
        self._work.done += WORK_PER_COSINE * len(highest) * len(point.vector)
        return Watch(point, Samples(point.layout, omega[highest]), errors[highest], weights[highest])

    def best_of(self, vectors: Array, watch: Watch) -> Scored:
        """The row with the least true ripple. Only those that look best at the watched points are measured."""
        samples = watch.samples
        changes = samples.response(vectors) - samples.response(watch.point.vector)
        bounds = np.abs(watch.errors + watch.weights * changes).max(axis=1)
        self._work.add_scoring(len(vectors), 1, *samples.cosines.shape)
        first, *others = np.argsort(bounds, kind="stable")[:FINALISTS]
        best = self.scored(vectors[first])
        for index in others:
            if bounds[index] < best.ripple:
                best = min(best, self.scored(vectors[index]), key=lambda scored: scored.ripple)
        return best
