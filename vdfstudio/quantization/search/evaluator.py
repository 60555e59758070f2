"""Evaluates discrete filters by the problem's own error, each at its best gain.

The score is an exterior penalty function: the error's power, times 100·(peak / limit)⁸ for each limit that is
exceeded and 100 for broken equalities. A batch is screened on an active set of points, whose peak is a lower
bound; the finalists are scored on the whole grid, and a new best between its points too.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import AdderSteps
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import TINY, ErrorRows, PeakError, PeakLimit, Problem, Quadratic
from vdfstudio.quantization.search.parabolas import Parabolas

# A filter that breaks a limit or an equality wins only if its error is 20 dB lower.
BROKEN_RULE_FACTOR = 100.0
# Among filters over a limit, this power of the excess favours the nearest miss.
EXCESS_EXPONENT = 8
# Of the largest ideal coefficient. The best gain of a useless filter is zero or less, which is no gain.
SMALLEST_GAIN = 1e-4
# Screening: a few filters on every point show where the errors are large; all are then tried there.
SCOUTS = 6
FINALISTS = 12
MIN_ACTIVE_POINTS = 48
# The grid is trusted when it under-reads the true peak by less than 0.002 dB.
GRID_TOLERANCE = 1 + 2e-4
MAX_REFITS = 4
SPARSE_STRIDE = 7  # every so many points give a rough gain, or a bound on the score


@dataclass(frozen=True, eq=False)
class Candidate:
    """A discrete filter. `error` is a power, and `score` the same with the penalties for broken rules."""

    values: Array
    gain: float
    error: float
    score: float
    terms: int
    adder_graphs: Mapping[str, AdderSteps] = field(default_factory=dict)

    @property
    def coefficients(self) -> Array:
        return self.gain * self.values

    @property
    def keeps_rules(self) -> bool:
        return self.score <= self.error


@dataclass(frozen=True)
class Batch:
    """Discrete filters that are not yet scored, a row each."""

    values: Array
    gains: Array
    terms: Array

    def __len__(self) -> int:
        return len(self.gains)

    def __getitem__(self, chosen: Array | slice) -> Batch:
        return Batch(self.values[chosen], self.gains[chosen], self.terms[chosen])

    @classmethod
    def of_one(cls, values: Array, gain: float, terms: int) -> Batch:
        return cls(values[None], np.array([gain]), np.array([terms]))

    def finalists(self, errors: Array, scores: Array, merits: Merits) -> list[Candidate]:
        """The best few, best first."""
        gains, terms = self.gains.tolist(), self.terms.tolist()
        return [
            Candidate(self.values[i].copy(), gains[i], float(errors[i]), float(scores[i]), terms[i])
            for i in np.argsort(merits(scores, self.terms), kind="stable")[:FINALISTS]
        ]


# Orders filters by their scores and terms.
Merits = Callable[[Array, Array], Array]


def by_score(scores: Array, terms: Array) -> Array:
    return scores


class Evaluator(ABC):
    """Errors and scores are powers."""

    @abstractmethod
    def rank(self, batch: Batch, merits: Merits = by_score, fit_gain: bool = True) -> list[Candidate]:
        """The most promising filters of a batch, best first, as a grid reads them."""

    @abstractmethod
    def confirm(self, candidate: Candidate, fit_gain: bool = True) -> Candidate:
        """The candidate with its error over the continuous region."""

    def at_gain(self, values: Array, gain: float, terms: int) -> Candidate:
        """One filter on the grid, at exactly this gain."""
        return self.rank(Batch.of_one(values, gain, terms), fit_gain=False)[0]

    def measured(self, values: Array, gain: float, terms: int = 0) -> Candidate:
        """One filter over the continuous region, at exactly this gain."""
        return self.confirm(self.at_gain(values, gain, terms), fit_gain=False)


class LinearEvaluator(Evaluator):
    """For a `Problem`, whose errors are linear in the coefficients."""

    def __init__(self, problem: Problem, work: Work | None = None) -> None:
        self.problem, self.work = problem, work or Work(math.inf)
        peak = [problem.error] if isinstance(problem.error, PeakError) else []
        self._surfaces = peak + [limit.surface for limit in problem.limits]

    def rank(self, batch: Batch, merits: Merits = by_score, fit_gain: bool = True) -> list[Candidate]:
        samples = [surface.points for surface in self._surfaces]
        if fit_gain and self.problem.gain.is_free and isinstance(self.problem.error, PeakError):
            batch = _with_rough_gains(batch, samples[0][::SPARSE_STRIDE])
        if samples and len(batch) > 2 * FINALISTS:
            scouts = batch[:: len(batch) // SCOUTS]
            active = [self._active_points(points, scouts.values * scouts.gains[:, None]) for points in samples]
            gains, _, bounds = self._score(batch.values, batch.gains, active, fit_gain)
            finalists = np.argsort(merits(bounds, batch.terms), kind="stable")[:FINALISTS]
            batch = replace(batch, gains=gains)[finalists]
        gains, errors, scores = self._score(batch.values, batch.gains, samples, fit_gain)
        return replace(batch, gains=gains).finalists(errors, scores, merits)

    def best_at_gains(self, batch: Batch, best: Candidate | None, check: Callable[[], None]) -> Candidate:
        """The truly best of a batch and `best`, with no gain fitted. Scores on fewer points are bounds."""
        sparse = [surface.points[::SPARSE_STRIDE] for surface in self._surfaces]
        bounds = self._score(batch.values, batch.gains, sparse, False)[2]
        order = np.argsort(bounds, kind="stable")
        for start in range(0, len(order), FINALISTS):
            if best is not None and bounds[order[start]] * GRID_TOLERANCE**2 >= best.score:
                break
            check()
            for candidate in self.rank(batch[order[start : start + FINALISTS]], fit_gain=False):
                if best is None or candidate.score * GRID_TOLERANCE**2 < best.score:
                    # The peaks of its rivals have joined the grid since, and may rule it out.
                    candidate = self.at_gain(candidate.values, candidate.gain, candidate.terms)
                if best is None or candidate.score * GRID_TOLERANCE**2 < best.score:
                    candidate = self._with_true_peaks(candidate)
                    best = candidate if best is None or candidate.score < best.score else best
        assert best is not None
        return best

    def confirm(self, candidate: Candidate, fit_gain: bool = True) -> Candidate:
        """The candidate with its true error, and its gain fitted again where the grid missed a peak."""
        best = latest = self._with_true_peaks(candidate)
        for _ in range(MAX_REFITS if fit_gain and self.problem.gain.terms != 0 else 0):
            if latest.score <= candidate.score * GRID_TOLERANCE**2:
                break
            candidate = self.rank(Batch.of_one(candidate.values, candidate.gain, candidate.terms))[0]
            if candidate.score * GRID_TOLERANCE**2 >= best.score:
                break
            latest = self._with_true_peaks(candidate)
            best = latest if latest.score < best.score else best
        return best

    def _with_true_peaks(self, candidate: Candidate) -> Candidate:
        problem, coefficients = self.problem, candidate.coefficients
        error = candidate.error
        if isinstance(problem.error, PeakError):
            error = problem.error.true_peak(coefficients, (GRID_TOLERANCE * error) ** 0.5) ** 2
        peaks = [
            np.array([limit.surface.true_peak(coefficients, limit.level - limit.margin / 2)])
            for limit in problem.limits
        ]
        for surface in self._surfaces:
            self.work.add_peak_search(len(surface.points))
        penalty = self._penalty(coefficients[None], peaks)[0]
        return replace(candidate, error=error, score=float(error * penalty))

    def _active_points(self, points: ErrorRows, scouts: Array) -> ErrorRows:
        powers = points.powers(scouts)
        nearness = (powers / (powers.max(axis=1, keepdims=True) + TINY)).max(axis=0)
        count = max(MIN_ACTIVE_POINTS, len(points) // 8)
        return points[np.argsort(-nearness, kind="stable")[:count]]

    def _score(
        self, values: Array, gains: Array, samples: list[ErrorRows], fit_gain: bool
    ) -> tuple[Array, Array, Array]:
        """Gains, errors and scores. Every power is a parabola in the relative change of the gain."""
        problem, coefficients = self.problem, values * gains[:, None]
        curves = [Parabolas.of_points(points, coefficients) for points in samples]
        if isinstance(problem.error, Quadratic):
            curves.insert(0, Parabolas.of_energy(problem.error, coefficients, problem.ideal))
            self.work.add_product(len(values), len(problem.ideal), len(problem.ideal))
        for points in samples:
            self.work.add_scoring(len(values), *points.rows.shape)

        def at(new_gains: Array) -> Array:
            change = new_gains / gains - 1
            errors, *limited = (np.maximum(curve.highest(change), 0.0) for curve in curves)
            penalty = self._penalty(values * new_gains[:, None], [np.sqrt(power) for power in limited])
            return np.array([new_gains, errors, errors * penalty])

        if not fit_gain or problem.gain.terms == 0:
            table = at(gains)
        else:
            best = gains * (1 + self._best_change(curves, coefficients))
            below, above = problem.gain.bracket(np.maximum(best, SMALLEST_GAIN * np.abs(problem.ideal).max()))
            table = at(below)
            if not problem.gain.is_free:
                table = np.where(table[2] <= (other := at(above))[2], table, other)
        return table[0], table[1], table[2]

    def _best_change(self, curves: list[Parabolas], coefficients: Array) -> Array:
        change = curves[0].lowest_point()
        for limit, curve in zip(self.problem.limits, curves[1:], strict=True):
            change = _within(limit, curve, change)
        if (equalities := self.problem.equalities) is not None:
            sums = coefficients @ equalities.rows.T
            overlap = sums @ equalities.wanted
            scale = np.where(overlap > 0, overlap, 0.0) / ((sums**2).sum(axis=1) + TINY)
            change = np.where(equalities.hold(coefficients * scale[:, None]) & (scale > 0), scale - 1, change)
        return change

    def _penalty(self, coefficients: Array, peaks: list[Array]) -> Array:
        penalty = np.ones(len(coefficients))
        for limit, peak in zip(self.problem.limits, peaks, strict=True):
            excess = np.minimum(peak / limit.level, 1e6)
            penalty *= np.where(peak > limit.level, BROKEN_RULE_FACTOR * excess**EXCESS_EXPONENT, 1.0)
        if self.problem.equalities is not None:
            penalty *= np.where(self.problem.equalities.hold(coefficients), 1.0, BROKEN_RULE_FACTOR)
        return penalty


def _with_rough_gains(batch: Batch, points: ErrorRows) -> Batch:
    """Least-squares gains. A pass lets a gain drift much further than a line search should have to go."""
    responses = points.responses(batch.values)
    overlap = np.einsum("pfi,pi->f", responses, points.wanted)
    gains = overlap / (np.einsum("pfi,pfi->f", responses, responses) + TINY)
    return replace(batch, gains=np.where(np.abs(gains / batch.gains - 1) < 0.5, gains, batch.gains))


def _within(limit: PeakLimit, curve: Parabolas, change: Array) -> Array:
    """The nearest change of gain that keeps the limit; where none does, about the least excess."""
    lowest, highest = curve.interval_below((limit.level - limit.margin) ** 2)
    return np.where(lowest <= highest, np.minimum(np.maximum(change, lowest), highest), (lowest + highest) / 2)
