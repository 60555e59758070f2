"""Evaluates discrete all-pass filters by their true errors, which are not linear, and by their poles.

Errors come from Gauss nodes and an active set of recent true peaks. The Schur-Cohn test screens the poles at
samples of p, and a new best is certified for every p. Limits enter as an exterior penalty.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.quadrature import cosine_grid
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import (
    BROKEN_RULE_FACTOR,
    FINALISTS,
    Batch,
    Candidate,
    Evaluator,
    Merits,
    by_score,
)
from vdfstudio.structures.allpass.design.goal import AllpassGoal, Measured
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import percent_scale
from vdfstudio.structures.allpass.response.errors import Nodes, Response, phasors_at
from vdfstudio.structures.allpass.response.metric_keys import KIND, PEAK_METRICS
from vdfstudio.structures.allpass.response.stability import is_certified, passes_schur_cohn

# Among filters over a limit, the excess counts twice as much as the error.
EXCESS_EXPONENT = 4
# Above the score of any filter inside the radius limit, such as the one whose coefficients are all zero.
OUTSIDE_RADIUS = 1e120
LARGEST_RATIO = 1e15
# Values this large only cancel each other, and widen every adder. They must halve the error to be chosen.
LARGE_VALUE, LARGE_VALUE_FACTOR = 24.0, 4.0
# Bounds the work of ranking one batch. A pass's best leaves come first.
MAX_EVALUATIONS = 120_000
# The true peaks of the latest filters are scored beside the grid, which alone reads a few percent low.
MAX_ACTIVE_POINTS, ACTIVE_SHARE = 300, 0.8
# Work, in the units of `Work`.
PER_EVALUATION, PER_RANKING, PER_CONFIRMATION, PER_CONFIRMED_COEFFICIENT = 0.04, 500.0, 2500.0, 20.0


def scoring_nodes(goal: AllpassGoal, order: int, degree: int) -> Nodes:
    """Gauss nodes for the RMS errors, and at no weight the edges, where peaks tend to be."""
    region = goal.region
    nodes = region.gauss_nodes(3 * order + 12, 2 * degree + 4)
    return Nodes(
        np.r_[0.0, nodes.omega, region.edge],
        np.r_[region.low, nodes.p, region.high],
        np.pad(nodes.omega_weights, 1),
        np.pad(nodes.p_weights, 1),
    )


class AllpassEvaluator(Evaluator):
    """Values are the coefficients, row after row. There is no gain."""

    def __init__(self, goal: AllpassGoal, shape: tuple[int, int], work: Work) -> None:
        self.goal, self.shape, self.work = goal, shape, work
        self.nodes = scoring_nodes(goal, shape[1], shape[0])
        self._phasors = phasors_at(self.nodes.omega, shape[1])
        self._active_omega = self._active_p = np.empty(0)
        self._pole_samples = goal.region.p_at(cosine_grid(shape[0] + 3))

    def rank(self, batch: Batch, merits: Merits = by_score, fit_gain: bool = False) -> list[Candidate]:
        batch = batch[: max(FINALISTS, MAX_EVALUATIONS // self.nodes.weights.size)]
        errors, scores = self._scores(batch.values, self.metrics(batch.values), self._seem_inside(batch.values))
        return batch.finalists(errors, scores, merits)

    def confirm(self, candidate: Candidate, fit_gain: bool = False) -> Candidate:
        """The candidate with its errors over the continuous region, and its radius certified."""
        goal, filter = self.goal, AllpassFilter(candidate.values.reshape(self.shape) + 0.0)
        measured = Measured.of(filter, goal, ACTIVE_SHARE)
        for peaks in measured.peaks.values():
            self._active_omega = np.r_[peaks.omega, self._active_omega][:MAX_ACTIVE_POINTS]
            self._active_p = np.r_[peaks.p, self._active_p][:MAX_ACTIVE_POINTS]
        self.work.done += len(goal.metrics) * (
            PER_CONFIRMATION + PER_CONFIRMED_COEFFICIENT * len(candidate.values)
        )
        metrics = {metric: np.array(value) for metric, value in measured.metrics.items()}
        error, score = self._scores(
            candidate.values, metrics, np.array(is_certified(filter, goal.tuning, goal.radius))
        )
        return replace(candidate, error=float(error), score=float(score))

    def metrics(self, values: Array) -> dict[str, Array]:
        """The goal's metrics of the filter in each row, from samples."""
        nodes, metrics = self.nodes, {}
        on_grid = Response.of_taps_on_grid(self._taps(values, nodes.p), nodes.omega, nodes.p, self._phasors)
        active = Response.of_taps(self._taps(values, self._active_p), self._active_omega, self._active_p)
        errors = {kind: on_grid.error(kind) for kind in {KIND[metric] for metric in self.goal.metrics}}
        for metric in self.goal.metrics:
            error = errors[KIND[metric]]
            if metric in PEAK_METRICS:
                between = np.abs(active.error(KIND[metric])).max(axis=1, initial=0.0)
                metrics[metric] = np.maximum(np.abs(error).max(axis=(1, 2)), between)
            else:
                mean_square = error**2 @ nodes.omega_weights @ nodes.p_weights
                metrics[metric] = np.sqrt(mean_square) * percent_scale(self.goal.region, metric)
        evaluations = len(values) * (len(errors) * nodes.weights.size + len(self._active_p) * self.shape[1] / 4)
        self.work.done += PER_RANKING + PER_EVALUATION * evaluations
        return metrics

    def _taps(self, values: Array, p: Array) -> Array:
        """Denominators, indexed [filter, p, tap]."""
        varying = p[:, None] ** np.arange(1, self.shape[0] + 1) @ values.reshape(-1, *self.shape)
        return np.concatenate([np.ones((*varying.shape[:2], 1)), varying], axis=-1)

    def _seem_inside(self, values: Array) -> Array:
        inside = passes_schur_cohn(self._taps(values, self._pole_samples), self.goal.radius)
        return np.asarray(inside.all(axis=1))

    def _scores(self, values: Array, metrics: Mapping[str, Array], inside: Array) -> tuple[Array, Array]:
        def worst(units: Mapping[str, float]) -> Array:
            ratios = [
                np.minimum(metrics[metric], LARGEST_RATIO * unit) / unit for metric, unit in units.items()
            ]
            return np.max([np.zeros(inside.shape), *ratios], axis=0)

        errors, excess = worst(self.goal.objective) ** 2, worst(self.goal.limits)
        scores = errors * np.where(excess > 1, BROKEN_RULE_FACTOR * excess**EXCESS_EXPONENT, 1.0)
        scores = scores * np.where(np.abs(values).max(axis=-1) > LARGE_VALUE, LARGE_VALUE_FACTOR, 1.0)
        return errors, np.where(inside, scores, OUTSIDE_RADIUS * (1 + errors))
