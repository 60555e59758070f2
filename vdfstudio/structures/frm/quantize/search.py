"""Iterated local search for an FRM filter's discrete coefficients, over an elite pool.

Each round draws a linearisation point, solves its surrogate by the M-algorithm, and descends: it linearises
again at the discrete filter and solves part of it anew, or takes tabu steps along an LLL-reduced basis. The
shared engine keeps one basis and spends a fixed number of passes on a round, which gives a higher ripple here.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import TINY
from vdfstudio.quantization.search.evaluator import Batch, Candidate
from vdfstudio.quantization.search.m_algorithm import NO_BUDGET, MAlgorithm, SearchContext
from vdfstudio.quantization.search.parameters import log_uniform
from vdfstudio.quantization.search.pool import ElitePool
from vdfstudio.quantization.search.reduced_basis import SearchBasis
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.tabu import tabu_search
from vdfstudio.quantization.search.term_multiplier import shedding_factor
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.quantize.rounding import WordRules
from vdfstudio.structures.frm.quantize.surrogate import POWERS, ActiveSet, FrmModel, FrmParameters
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.structures.frm.response.target import Target

WIDTH = 150
POOL = 5
TABU_EVERY = 2
# The smoothing of the tabu search, against the norm of the pass.
TABU_SHARPNESS = (1.0, 4.0)
# Passes over part of a filter that may fail in a row before its descent ends.
PATIENCE = 4
FREE_SHARES = (0.4, 0.9)
KEEP_LARGE = 0.4  # the chance that the largest coefficients are the ones that stay
# The chance that a round goes on with a filter of the pool, rather than starting a new one.
REVISIT = 0.4
# The spread of the logarithm of each variable's priority. Other orders give other filters.
JITTER = 0.5
# λ is tuned on narrow passes, by steps in ln λ of at most the first size, until one is under the second.
CALIBRATION_WIDTH, CALIBRATION_PASSES, LARGEST_STEP, CALIBRATED = 8, 8, 3.0, 0.5
MULTIPLIERS = (1e-20, 1e3)
# A budget gains from long moves that bring coefficients to zero.
LOOSE_RIDGE = 0.01
# Plain rounding, the first in the pool, is so far off that it would suggest too low a norm.
MAX_EXCESS = 0.4


class FrmSearch:
    """Finds the least ripple, or any that is `enough`."""

    def __init__(
        self,
        ideal: FrmPoint,
        target: Target,
        rules: FrmDiscreteSpec,
        enough: float,
        progress: Progress[Outcome[FrmFilter]],
    ) -> None:
        self._ideal, self._words, self._budget = ideal, WordRules(ideal.layout, rules), rules.total_terms
        self._work, self._random = (
            Work.allowed(rules.effort, ideal.layout.multipliers),
            np.random.default_rng(rules.seed),
        )
        self._enough, self._progress = enough, progress
        self._context = SearchContext(self._random, self._work, progress.check)
        self._model = FrmModel(ideal, target, self._work, progress.muted())
        self._pool = ElitePool[FrmParameters](lambda found: found.score, POOL)

    def run(self) -> Outcome[FrmFilter]:
        first = FrmParameters() if self._budget is None else FrmParameters(ridge=LOOSE_RIDGE)
        self._pool.offer(self._model.scored(self._words.rounded(self._ideal.vector)), first)
        while True:
            best = self._pool.entries[0].candidate
            outcome = Outcome(FrmPoint(self._ideal.layout, best.values).filter)
            self._progress.update(
                self._work.fraction, "Searching", None if self._enough else best.score, outcome
            )
            if self._work.fraction >= 1 or best.score <= self._enough:
                return outcome
            self._round(min(best.score / self._least_ripple - 1, MAX_EXCESS))

    @cached_property
    def _least_ripple(self) -> float:
        return self._model.scored(self._model.centre(FrmParameters(POWERS[-2]))).score + TINY

    def _round(self, excess: float) -> None:
        parent = self._pool.entries[int(len(self._pool.entries) * self._random.random() ** 2)]
        parameters = parent.parameters.mutated(self._random, excess)
        revisits = self._random.random() < REVISIT * min(1.0, 2 * self._work.fraction)
        centre = parent.candidate.values if revisits else self._model.centre(parameters)
        surrogate = self._model.surrogate(centre, parameters, downhill=False)
        basis, start = self._words.basis(surrogate, self._work), parent.candidate
        if not revisits:
            surrogate = basis.surrogate(surrogate)
            parameters = replace(
                parameters, multiplier=self._calibrated(parameters.multiplier, surrogate, basis)
            )
            leaves = self._solve(surrogate, basis, parameters.multiplier, self._budget)
            start = self._best_of(basis.values(leaves.values), self._model.active_set(centre))
        found = self._descend(start, parameters, basis)
        twins = [entry for entry in self._pool.entries if entry.candidate.score == found.score]
        self._pool.put(found, parameters, [*twins, parent] if revisits else twins)

    def _calibrated(self, multiplier: float, surrogate: Surrogate, basis: SearchBasis) -> float:
        """The λ at which a pass spends about the whole budget by choice."""
        if self._budget is None:
            return 0.0
        for _ in range(CALIBRATION_PASSES):
            leaves = self._solve(surrogate, basis, multiplier, NO_BUDGET, CALIBRATION_WIDTH)
            factor = shedding_factor(leaves.terms[0] - self._budget, leaves.values[0], LARGEST_STEP)
            multiplier = float(np.clip(multiplier * factor, *MULTIPLIERS))
            if abs(math.log(factor)) < CALIBRATED or multiplier in MULTIPLIERS:
                break
        return multiplier

    def _solve(
        self,
        surrogate: Surrogate,
        basis: SearchBasis,
        multiplier: float,
        budget: int | None,
        width: int = WIDTH,
    ) -> Batch:
        solver = MAlgorithm(basis.members, width, 0.0 if budget is None else multiplier, budget, JITTER)
        return solver.run(surrogate, np.ones(1), self._context)

    def _best_of(self, vectors: Array, active: ActiveSet) -> Candidate:
        allowed = vectors[self._words.in_range(vectors)]
        return self._model.best_of(
            allowed if len(allowed) else self._words.rounded(active.vector)[None], active
        )

    def _descend(self, best: Candidate, parameters: FrmParameters, basis: SearchBasis) -> Candidate:
        """Solves parts of a filter again, with the weight on its own highest ripples, while that helps."""
        failures, active = 0, self._model.active_set(best.values)
        while failures < PATIENCE and best.score > self._enough and self._work.fraction < 1:
            if active.vector is not best.values:
                active = self._model.active_set(best.values)
            move = self._tabu_stops if self._words.is_lattice and failures % TABU_EVERY == 0 else self._refined
            found = self._best_of(move(active, parameters, basis), active)
            best, failures = (found, 0) if found.score < best.score else (best, failures + 1)
        return best

    def _freed(self, values: Array) -> Array:
        """Some coordinates at random. Where terms are counted, at times the hard, large ones stay."""
        keys = self._random.normal(size=len(values))
        if not self._words.is_lattice and self._random.random() < KEEP_LARGE:
            keys = JITTER * keys + np.log(np.abs(values) + self._words.members.step)
        return keys <= np.quantile(keys, self._random.uniform(*FREE_SHARES))

    def _refined(self, active: ActiveSet, parameters: FrmParameters, basis: SearchBasis) -> Array:
        power = int(np.clip(parameters.power * 2.0 ** self._random.integers(-1, 2), POWERS[0], POWERS[-1]))
        surrogate = self._model.surrogate(active.vector, replace(parameters, power=power), downhill=True)
        values = basis.coordinates(active.vector)
        free = self._freed(values)
        budget = None if self._budget is None else self._budget - int(basis.members.cost(values[~free]).sum())
        leaves = self._solve(
            basis.surrogate(surrogate).restricted(free, values), basis, parameters.multiplier, budget
        )
        candidates = np.tile(values, (len(leaves), 1))
        candidates[:, free] = leaves.values
        return basis.values(candidates)

    def _tabu_stops(self, active: ActiveSet, parameters: FrmParameters, basis: SearchBasis) -> Array:
        steps = basis.axes.T * basis.members.step
        sharpness = (
            parameters.power * log_uniform(self._random, *TABU_SHARPNESS) / max(active.errors.max(), 1e-30)
        )
        return active.vector + tabu_search(active.errors, active.effects(steps), sharpness, self._work) @ steps
