"""A reweighted least-squares model of a peak error.

Lawson's algorithm, wᵢ ← wᵢ·|eᵢ|ᵖ, finds the minimax optimum. Around it the model is the Hessian of a
logarithmic barrier at a level t a little above the optimum's peak: a change along the error eᵢ weighs
1/(t − |eᵢ|)², and a change across it, which only turns a complex error, 1/(t·(t − |eᵢ|)). Far above the
optimum this becomes plain least squares. Each pass then moves weight to where its filters did worst.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import TINY, PeakError, Quadratic
from vdfstudio.quantization.search.parameters import SearchParameters

LAWSON_STEPS = 30
LAWSON_SHARE = 0.06  # of the work, at most
LAWSON_EXPONENT = 0.75  # of the squared error; Lawson's own 0.5 converges more slowly
SMALLEST_WEIGHT = 1e-9
NEARLY_OPTIMAL = 0.93  # a lower bound within 0.3 dB of the ideal shows that it needs no improving
SMALLEST_GAP = 1e-4  # of the optimum's peak
# Each pass multiplies a point's weight by (the share of its slack that was used² + floor)^exponent.
LEARNING_EXPONENT = 0.3
LEARNING_FLOOR = 0.05
# The barrier stands this many gaps above the optimum, times the root of the evenness.
BARRIER_GAPS = 3.0
PUSH = 0.5  # of the gap: the most by which the centre backs away from the tightest points


class ReweightedPeakModel:
    """`optimum` is the best full-precision filter known: the ideal, unless `settle` finds a better."""

    def __init__(self, surface: PeakError, ideal: Array, work: Work) -> None:
        self._surface, self._ideal, self._work = surface, ideal, work
        self.optimum, self._boosts = ideal, np.ones(0)

    def settle(
        self, ideal_error: float, minimum: Callable[[Quadratic], Array], check: Callable[[], None]
    ) -> float:
        """Runs Lawson's algorithm, as an imported ideal may be far from optimal. Returns the least error."""
        points = self._surface.points
        weights = np.ones(len(points))
        for _ in range(LAWSON_STEPS):
            check()
            self._work.add_gram(points.wanted.size, len(self._ideal))
            weights = weights / weights.sum()
            centre = minimum(points.weighted_squares(weights, self._ideal))
            powers = points.powers(centre[None])[0]
            if weights @ powers > NEARLY_OPTIMAL * ideal_error:
                return ideal_error
            weights = _relative(weights * _relative(powers) ** LAWSON_EXPONENT) + SMALLEST_WEIGHT
            if self._work.fraction > LAWSON_SHARE:
                break
        error = self._surface.true_peak(centre, np.inf) ** 2
        if error < ideal_error:
            self.optimum = centre
        return min(error, ideal_error)

    def forget(self) -> None:
        self._boosts = np.ones(0)

    def learn(self, coefficients: Array) -> None:
        """Moves weight to the points at which the filters in the rows used most of their slack."""
        points = self._surface.points
        sizes = np.sqrt(points.powers(np.vstack([self.optimum, coefficients])))
        peaks = np.maximum(sizes[1:].max(axis=1, keepdims=True), (1 + SMALLEST_GAP) * sizes[0].max())
        used = (np.maximum(sizes[1:] - sizes[0], 0) / (peaks - sizes[0] + TINY)) ** 2
        boosts = self._all_boosts() * (_relative(used.mean(axis=0)) + LEARNING_FLOOR) ** LEARNING_EXPONENT
        self._boosts = boosts / boosts.mean()

    def quadratic(self, parameters: SearchParameters) -> Quadratic:
        points = self._surface.points
        errors = points.errors(self.optimum)
        sizes = np.sqrt((errors**2).sum(axis=0))
        gap = max(parameters.error**0.5 - sizes.max(), SMALLEST_GAP * sizes.max(), 1e-100)
        barrier = sizes.max() + BARRIER_GAPS * parameters.evenness**0.5 * gap
        slacks = barrier - sizes
        weights = self._all_boosts() * (gap / slacks) ** 2
        weights /= weights.sum()
        push = PUSH * parameters.recentring * gap * gap / slacks * np.minimum(sizes / slacks, 1)
        self._work.add_gram(2 * points.wanted.size, len(self._ideal))
        return points.polar_squares(
            errors, self._ideal - self.optimum, push, weights, weights * slacks / barrier
        )

    def _all_boosts(self) -> Array:
        """With a neutral boost for each point that the surface has gained."""
        return np.concatenate([self._boosts, np.ones(len(self._surface.points) - len(self._boosts))])


def _relative(values: Array) -> Array:
    return values / (values.max() + TINY)
