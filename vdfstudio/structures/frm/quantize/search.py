"""The search for discrete coefficients: beam passes from many centres, each followed by a local descent."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch
from vdfstudio.quantization.search.m_algorithm import NO_BUDGET, MAlgorithm
from vdfstudio.quantization.search.parameters import log_uniform
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.tabu import tabu_search
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.quantize.rounding import SearchBasis, WordRules
from vdfstudio.structures.frm.quantize.surrogate import POWERS, ActiveSet, FrmModel, FrmParameters, ScoredPoint
from vdfstudio.structures.frm.response.layout import Point
from vdfstudio.structures.frm.response.target import Target

WIDTH = 150
POOL = 5
TABU_EVERY = 2
# The smoothing of a tabu_search, against the norm of the pass.
TABU_SHARPNESS = (1.0, 4.0)
# Passes over part of a filter that may fail in a row before its descent ends.
PATIENCE = 4
FREE_SHARES = (0.4, 0.9)
KEEP_LARGE = 0.4  # the chance that the largest coefficients are the ones that stay
# The chance that a round goes on with a filter of the pool, rather than starting a new one.
REVISIT = 0.4
# The spread of the logarithm of each variable's priority. Other orders give other filters.
JITTER = 0.5
# The multiplier of a term is tuned on narrow passes. A neper of it is worth about this many terms per coefficient.
CALIBRATION_WIDTH, CALIBRATION_PASSES, TERMS_PER_E_FOLD = 8, 8, 0.25
MULTIPLIERS = (1e-20, 1e3)
# A budget gains from long moves that bring coefficients to zero.
LOOSE_RIDGE = 0.01
# Plain rounding, the first in the pool, is so far off that it would suggest too low a norm.
MAX_EXCESS = 0.4


class FrmSearch:
    """Finds the least ripple, or any that is `enough`. `report` gets the share done and the best so far."""

    def __init__(self, ideal: Point, target: Target, rules: FrmDiscreteSpec, progress: Progress) -> None:
        self._ideal, self._words, self._budget = ideal, WordRules(ideal.layout, rules), rules.total_terms
        self._work, self._check = Work.allowed(rules.effort, ideal.layout.multipliers), progress.check
        self._model = FrmModel(ideal, target, self._work, progress)
        self._random = np.random.default_rng(rules.seed)

    def run(self, enough: float, report: Callable[[float, ScoredPoint], None]) -> ScoredPoint:
        rounded = self._model.scored(self._words.rounded(self._ideal.vector))
        report(0.0, rounded)
        if rounded.ripple <= enough:
            return rounded
        exact = self._model.scored(self._model.centre(FrmParameters(POWERS[-2])).vector).ripple
        pool = [(rounded, FrmParameters() if self._budget is None else FrmParameters(ridge=LOOSE_RIDGE))]
        while self._work.fraction < 1 and pool[0][0].ripple > enough:
            parent, parameters = pool[int(len(pool) * self._random.random() ** 2)]
            parameters = parameters.mutated(
                self._random, min(pool[0][0].ripple / max(exact, 1e-300) - 1, MAX_EXCESS)
            )
            if self._random.random() < REVISIT * min(1.0, 2 * self._work.fraction):
                others = [entry for entry in pool if entry[0] is not parent]
                found = self._descend(parent, parameters, self._basis_at(parent.point, parameters), enough)
            else:
                others, (found, parameters) = pool, self._explore(parameters, enough)
            others = [entry for entry in others if entry[0].ripple != found.ripple]
            pool = sorted([*others, (found, parameters)], key=lambda entry: entry[0].ripple)[:POOL]
            report(self._work.fraction, pool[0][0])
        return pool[0][0]

    def _basis_at(self, point: Point, parameters: FrmParameters) -> SearchBasis:
        return self._words.basis(self._model.surrogate(point, parameters, downhill=False), self._work)

    def _explore(self, parameters: FrmParameters, enough: float) -> tuple[ScoredPoint, FrmParameters]:
        centre = self._model.centre(parameters)
        surrogate = self._model.surrogate(centre, parameters, downhill=False)
        basis = self._words.basis(surrogate, self._work)
        surrogate = basis.surrogate(surrogate)
        parameters = self._calibrated(parameters, surrogate, basis)
        leaves = self._m_algorithm(surrogate, basis, parameters.multiplier, self._budget, WIDTH)
        start = self._best_of(basis.coefficients(leaves.values), self._model.active_set(centre))
        return self._descend(start, parameters, basis, enough), parameters

    def _calibrated(self, parameters: FrmParameters, surrogate: Surrogate, basis: SearchBasis) -> FrmParameters:
        """With the multiplier at which a pass spends about the whole budget by choice."""
        if self._budget is None:
            return parameters
        for _ in range(CALIBRATION_PASSES):
            leaves = self._m_algorithm(surrogate, basis, parameters.multiplier, NO_BUDGET, CALIBRATION_WIDTH)
            slope = TERMS_PER_E_FOLD * np.count_nonzero(leaves.values[0]) + 1
            log_step = np.clip((leaves.terms[0] - self._budget) / slope, -3, 3)
            parameters = replace(
                parameters, multiplier=float(np.clip(parameters.multiplier * math.exp(log_step), *MULTIPLIERS))
            )
            if abs(log_step) < 0.5 or parameters.multiplier in MULTIPLIERS:
                break
        return parameters

    def _m_algorithm(
        self, surrogate: Surrogate, basis: SearchBasis, multiplier: float, budget: int | None, width: int
    ) -> Batch:
        members, multiplier = basis.members, 0.0 if budget is None else multiplier
        urgency = members.spacing(surrogate.centre) ** 2 * np.exp(
            self._random.normal(0, JITTER, len(surrogate.centre))
        )
        factored = surrogate.factored(urgency, multiplier, members.step, self._work)
        return MAlgorithm(members, width, multiplier, budget).run(factored, np.ones(1), self._work, self._check)

    def _best_of(self, vectors: Array, active: ActiveSet) -> ScoredPoint:
        allowed = vectors[self._words.in_range(vectors)]
        if not len(allowed):
            allowed = self._words.rounded(active.point.vector)[None]
        return self._model.best_of(allowed, active)

    def _descend(
        self, best: ScoredPoint, parameters: FrmParameters, basis: SearchBasis, enough: float
    ) -> ScoredPoint:
        """Solve parts of a filter again, with the weight on its own highest ripples, while that helps."""
        failures, active = 0, self._model.active_set(best.point)
        while failures < PATIENCE and best.ripple > enough and self._work.fraction < 1:
            if active.point is not best.point:
                active = self._model.active_set(best.point)
            uses_tabu = self._words.is_lattice and failures % TABU_EVERY == 0
            vectors = (
                self._tabu_stops(active, parameters, basis)
                if uses_tabu
                else self._resolved(best.point, parameters, basis)
            )
            found = self._best_of(vectors, active)
            best, failures = (found, 0) if found.ripple < best.ripple else (best, failures + 1)
        return best

    def _freed(self, values: Array) -> Array:
        """Some coordinates at random. Where terms are counted, at times the hard, large ones stay."""
        keys = self._random.normal(size=len(values))
        if not self._words.is_lattice and self._random.random() < KEEP_LARGE:
            keys = JITTER * keys + np.log(np.abs(values) + self._words.members.step)
        return keys <= np.quantile(keys, self._random.uniform(*FREE_SHARES))

    def _resolved(self, point: Point, parameters: FrmParameters, basis: SearchBasis) -> Array:
        power = int(np.clip(parameters.power * 2.0 ** self._random.integers(-1, 2), POWERS[0], POWERS[-1]))
        surrogate = basis.surrogate(
            self._model.surrogate(point, replace(parameters, power=power), downhill=True)
        )
        values = np.rint(basis.values(point.vector) / basis.members.step) * basis.members.step
        free = self._freed(values)
        budget = None if self._budget is None else self._budget - int(basis.members.cost(values[~free]).sum())
        leaves = self._m_algorithm(
            surrogate.restricted(free, values), basis, parameters.multiplier, budget, WIDTH
        )
        candidates = np.tile(values, (len(leaves.values), 1))
        candidates[:, free] = leaves.values
        return basis.coefficients(candidates)

    def _tabu_stops(self, active: ActiveSet, parameters: FrmParameters, basis: SearchBasis) -> Array:
        vectors = basis.axes.T * basis.members.step
        sharpness = (
            parameters.power * log_uniform(self._random, *TABU_SHARPNESS) / max(active.errors.max(), 1e-30)
        )
        return (
            active.point.vector
            + tabu_search(active.errors, active.effects(vectors), sharpness, self._work) @ vectors
        )
