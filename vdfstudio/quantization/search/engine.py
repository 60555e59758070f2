"""The search: rounds of beam passes that feed a pool of good filters, which narrows to the best.

It knows no filter structure. It reports each new best `Candidate` as the progress event's `partial`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.quantization.effort import EFFORTS
from vdfstudio.quantization.rounding import round_to_rules
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.m_algorithm import NO_BUDGET
from vdfstudio.quantization.search.objectives import FewestTerms, LeastError, Objective
from vdfstudio.quantization.search.parameters import SearchParameters, log_uniform
from vdfstudio.quantization.search.passes import Passes
from vdfstudio.quantization.search.pool import ElitePool, PoolEntry
from vdfstudio.quantization.search.reduced_basis import MAX_REDUCED, ReducedBasisSearch
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.term_multiplier import TermMultiplier
from vdfstudio.quantization.search.two_opt import neighbours

NEGLIGIBLE = 1 + 5e-4  # 0.002 dB from the full-precision error ends the search
NEARLY_OPTIMAL = 1.25  # an ideal within 1 dB of the lower bound is taken as the best there is
HEADROOM = 4.0  # without a gain, values up to this many times the largest ideal one are searched

CALIBRATION_STEPS = 6
CALIBRATION_WIDTH = 30
CALIBRATION_SHARE = 0.25  # of the work, at most
CALIBRATION_OCTAVES = (0.1, 0.9)
# The gain lies this many octaves above the one at which the largest coefficient just fits.
OCTAVES = (-0.1, 1.5)
OCTAVE_SPREADS = (0.02, 0.5)
NEAR_BEST_GAIN = 0.25  # the chance of exploring around the best filter's gain instead

EXPLORING_SHARE = 0.2  # of the work, at its start
# Later rounds explore by chance. A budget of terms couples all coefficients, and gains more from refining.
LATE_EXPLORING = {True: 0.05, False: 0.3}
LAST_POOL = 1.5  # the pool shrinks geometrically to this size, so that one filter gets the last rounds
LAST_EXPLORING = 0.7  # of the work: a filter found later would have no time to be refined
PERTURBING = 0.3  # the chance that a round over a sparse set forces one value to change
LEARNING_PASSES = 4  # in a round, with the weights moved between them
TWO_OPT_STEPS = 3


def search(
    model: SearchModel,
    rules: DiscreteSpec,
    progress: Progress = SILENT,
    starts: Sequence[Candidate] = (),
    enough: float = 0.0,
) -> Candidate:
    """The filter of least error under the rules, never worse than plain rounding or any of `starts`.

    Returns early once the error's power is at most `enough`.
    """
    run = _NeighbourhoodSearch(model, rules, progress)
    best = min([run.rounded(), *starts], key=lambda candidate: candidate.score)
    run.report(best, is_new=True)
    if best.score <= enough:
        return best
    ideal_error = run.ideal_error()
    floor = run.builder.settle(ideal_error, progress.check)
    reachable = ideal_error if model.has_limits or ideal_error <= NEARLY_OPTIMAL * floor else floor
    return run.improve(best, LeastError(floor, rules.total_terms, max(enough, NEGLIGIBLE * reachable)))


def fewest_terms(
    model: SearchModel, rules: DiscreteSpec, start: Candidate, goal: float, progress: Progress = SILENT
) -> Candidate:
    """The filter with fewest terms whose error's power is at most `goal`, as that of `start` is."""
    run = _NeighbourhoodSearch(model, rules, progress)
    floor = min(run.builder.settle(run.ideal_error(), progress.check), start.error)
    objective = FewestTerms(floor, rules.total_terms, goal, len(model.ideal))
    # A start with room to spare has far too many terms, but one at the goal is hard to find again.
    return run.improve(start, objective, refines_start=goal <= NEGLIGIBLE * start.score)


class _NeighbourhoodSearch:
    best: Candidate
    objective: Objective
    term_multiplier: TermMultiplier

    def __init__(self, model: SearchModel, rules: DiscreteSpec, progress: Progress) -> None:
        self.model, self.rules, self.progress = model, rules, progress
        self.effort, self.work = EFFORTS[rules.effort], model.work
        self.random = np.random.default_rng(rules.seed)
        largest = None
        if model.gain.terms == 0:
            largest = 2.0 ** math.ceil(math.log2(HEADROOM * np.abs(model.ideal).max() + max(rules.base)))
        self.members = coefficient_set(rules, largest)
        self.evaluator, self.builder = model.evaluator, model.builder
        is_lattice = rules.total_terms is None and rules.terms_per_coefficient is None
        reduced = None
        if is_lattice and len(model.ideal) <= MAX_REDUCED:
            reduced = ReducedBasisSearch(self.members, len(model.ideal), self.work, progress.check)
        self.passes = Passes(
            rules,
            self.members,
            model.gain,
            model.has_equalities,
            self.random,
            self.work,
            progress.check,
            reduced,
        )
        self.pool = ElitePool(self._merit, self.effort.pool)

    def rounded(self) -> Candidate:
        gain = self.model.gain.plain(float(np.abs(self.model.ideal).max()) / self.rules.largest_value)
        values = round_to_rules(self.model.ideal / gain, self.rules)
        return self.evaluator.confirm(self.evaluator.at_gain(values, gain, self._count(values)), fit_gain=False)

    def ideal_error(self) -> float:
        return self.evaluator.confirm(self.evaluator.at_gain(self.model.ideal, 1.0, 0), fit_gain=False).error

    def report(self, best: Candidate, is_new: bool) -> None:
        self.best = best
        self.progress.update(self.work.fraction, "Searching", partial=best if is_new else None)

    def improve(self, start: Candidate, objective: Objective, refines_start: bool = True) -> Candidate:
        self.best, self.objective = start, objective
        if objective.is_done(start):
            return start
        self.term_multiplier = TermMultiplier(objective, start)
        self._calibrate()
        if refines_start:
            self.pool.offer(PoolEntry(self.best, SearchParameters(self.term_multiplier.multiplier)), None)
        while self.work.fraction < 1 and not objective.is_done(self.best):
            narrowing = max(self.work.fraction - EXPLORING_SHARE, 0) / (1 - EXPLORING_SHARE)
            self.pool.narrow(int(self.effort.pool * (LAST_POOL / self.effort.pool) ** narrowing))
            self._round()
            self.report(self.best, is_new=False)
        return self.best

    def _calibrate(self) -> None:
        """Narrow passes with no budget, until they land on the objective. The best starts the pool."""
        objective, found = self.objective, []
        budget = NO_BUDGET if objective.counts_terms else None
        for _ in range(CALIBRATION_STEPS):
            parameters = SearchParameters(self.term_multiplier.multiplier, objective.hoped_error(self.best))
            self.builder.restart(parameters)
            surrogate = self.builder.surrogate(parameters, objective.counts_terms)
            leaves = self.passes.explore(surrogate, parameters, CALIBRATION_OCTAVES, budget, CALIBRATION_WIDTH)
            ranked = self.evaluator.rank(leaves[:1] if objective.counts_terms else leaves)
            self.builder.learn(surrogate, ranked)
            found.append(self._checked(ranked[0]))
            if self.term_multiplier.calibrate(surrogate, found[-1]) or self.work.fraction > CALIBRATION_SHARE:
                break
        self.pool.offer(PoolEntry(min(found, key=self._merit), parameters), None)

    def _round(self) -> None:
        """A few passes with one parameters, from scratch or around one filter of the pool."""
        random, fraction, parent = self.random, self.work.fraction, self.pool.draw(self.random)
        chance = LATE_EXPLORING[self.objective.counts_terms] if fraction < LAST_EXPLORING else 0.0
        origin = None if fraction < EXPLORING_SHARE or random.random() < chance else parent
        multiplier = self.term_multiplier.draw(random)
        parameters = replace(
            parent.parameters.mutated(random),
            multiplier=multiplier,
            error=self.objective.hoped_error(self.best),
        )
        leader, surrogate = self._passes(parameters, None if origin is None else origin.candidate)
        if origin is None and self.objective.budget_to_explore(self.best) == NO_BUDGET:
            self.term_multiplier.steer(multiplier, leader)
        if self.pool.would_take(leader, origin) or self.objective.beats(leader, self.best):
            leader = self._checked(
                self._two_opt(leader, self.passes.floated(surrogate, parameters), parameters)
            )
            self.pool.offer(PoolEntry(leader, parameters), origin)

    def _passes(self, parameters: SearchParameters, parent: Candidate | None) -> tuple[Candidate, Surrogate]:
        """The best filter of one round, and the last surrogate."""
        objective, pinned, found = self.objective, None, [] if parent is None else [parent]
        octaves = self._octaves()
        width = self.effort.budget_width if objective.counts_terms else self.effort.width
        self.builder.restart(parameters)
        if parent is not None:
            if self.rules.terms_per_coefficient and self.random.random() < PERTURBING:
                (parent, pinned), found = self.passes.perturbed(parent), []
            else:
                self.builder.learn(None, [parent])
        next_build = 0.0
        for _ in range(LEARNING_PASSES if self.model.learns else 1):
            if self.work.done >= next_build:
                # On a large problem the surrogate costs more than a pass, so it serves several.
                before, surrogate = self.work.done, self.builder.surrogate(parameters, objective.counts_terms)
                next_build = 2 * self.work.done - before
            if parent is None:
                budget = objective.budget_to_explore(self.best)
                leaves = self.passes.explore(surrogate, parameters, octaves, budget, width)
            else:
                leader = min(found, key=self._merit, default=parent)
                budget = objective.budget_after(leader, self.best)
                leaves = self.passes.refine(surrogate, parameters, leader, budget, width, pinned)
            ranked = self.evaluator.rank(leaves, self._merits)
            self.builder.learn(surrogate, ranked)
            found.append(ranked[0])
            if budget is not None and budget != NO_BUDGET:
                multiplier = self.term_multiplier.follow(
                    parameters.multiplier, leaves.terms[0] - budget, surrogate, self.best
                )
                parameters = replace(parameters, multiplier=multiplier)
            if self.work.fraction >= 1:
                break
        return min(found, key=self._merit), surrogate

    def _octaves(self) -> tuple[float, float]:
        """A range of gains to explore: anywhere, or around that of the best filter."""
        middle, spread = self.random.uniform(*OCTAVES), log_uniform(self.random, *OCTAVE_SPREADS)
        if self.random.random() < NEAR_BEST_GAIN and self.best.values.any():
            middle = math.log2(self.members.largest / np.abs(self.best.values).max())
        return middle - spread, middle + spread

    def _two_opt(self, candidate: Candidate, surrogate: Surrogate, parameters: SearchParameters) -> Candidate:
        for _ in range(TWO_OPT_STEPS):
            budget = self.objective.budget_after(candidate, self.best)
            moves = neighbours(candidate, surrogate, self.members, parameters.multiplier, budget, self.work)
            moved = self.evaluator.rank(moves, self._merits)[0] if len(moves) else candidate
            if self._merit(moved) >= self._merit(candidate):
                break
            if self.objective.beats(candidate, self.best) and not self.objective.beats(moved, candidate):
                # The move crosses the line, so record this side first.
                self._checked(candidate)
            candidate = moved
        return candidate

    def _checked(self, candidate: Candidate) -> Candidate:
        """The candidate with its true error and terms. It becomes the result if it is the best so far."""
        candidate = self.evaluator.confirm(replace(candidate, terms=self._count(candidate.values)))
        if self.objective.beats(candidate, self.best):
            self.report(candidate, is_new=True)
        return candidate

    def _count(self, values: Array) -> int:
        return int(self.members.alphabet.count_values(values).sum())

    def _merits(self, scores: Array, terms: Array) -> Array:
        return self.objective.merits(scores, terms, self.work.fraction)

    def _merit(self, candidate: Candidate) -> float:
        return float(self._merits(np.array(candidate.score), np.array(candidate.terms)))
