"""Large-neighbourhood search over an elite pool, for any filter structure.

It minimises an error E(g·k) over discrete values k and a gain g, with terms(k) within a budget; or the terms,
with E within a limit. Each round builds a quadratic surrogate of E, minimises it plus λ·terms(k) by the
M-algorithm, from scratch or around a filter of the pool, ranks the leaves by E itself, and ends with 2-opt
moves. The pool narrows to one filter as the work runs out. Each new best `Candidate` is reported as the
progress event's `partial`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.quantization.effort import EFFORTS
from vdfstudio.quantization.rounding import round_to_rules
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.m_algorithm import NO_BUDGET, SearchContext
from vdfstudio.quantization.search.objectives import FewestTerms, LeastError, Objective
from vdfstudio.quantization.search.parameters import SearchParameters, log_uniform
from vdfstudio.quantization.search.passes import Passes
from vdfstudio.quantization.search.pool import ElitePool
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.quantization.search.term_multiplier import TermMultiplier
from vdfstudio.quantization.search.two_opt import neighbours

NEGLIGIBLE = 1 + 5e-4  # 0.002 dB from the full-precision error ends the search
NEARLY_OPTIMAL = 1.25  # an ideal within 1 dB of the lower bound is taken as the best there is

CALIBRATION_STEPS = 6
CALIBRATION_SHARE = 0.25  # of the work, at most
CALIBRATION_OCTAVES = (0.1, 0.9)
# The gain lies this many octaves above the one at which the largest coefficient just fits.
OCTAVES = (-0.1, 1.5)
OCTAVE_SPREADS = (0.02, 0.5)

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
    progress: Progress[Candidate] = SILENT,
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
    ideal_error = model.evaluator.measured(model.ideal, 1.0).error
    floor = run.builder.settle(ideal_error, progress.check)
    reachable = ideal_error if model.has_limits or ideal_error <= NEARLY_OPTIMAL * floor else floor
    return run.improve(best, LeastError(floor, rules.total_terms, max(enough, NEGLIGIBLE * reachable)))


def fewest_terms(
    model: SearchModel,
    rules: DiscreteSpec,
    start: Candidate,
    goal: float,
    progress: Progress[Candidate] = SILENT,
) -> Candidate:
    """The filter with fewest terms whose error's power is at most `goal`, as that of `start` is."""
    run = _NeighbourhoodSearch(model, rules, progress)
    floor = min(
        run.builder.settle(model.evaluator.measured(model.ideal, 1.0).error, progress.check), start.error
    )
    objective = FewestTerms(floor, rules.total_terms, goal, len(model.ideal))
    # A start with room to spare has far too many terms, but one at the goal is hard to find again.
    return run.improve(start, objective, refines_start=goal <= NEGLIGIBLE * start.score)


class _NeighbourhoodSearch:
    best: Candidate
    objective: Objective
    multiplier: TermMultiplier

    def __init__(self, model: SearchModel, rules: DiscreteSpec, progress: Progress[Candidate]) -> None:
        self.model, self.rules, self.progress = model, rules, progress
        self.effort, self.work = EFFORTS[rules.effort], model.work
        self.random = np.random.default_rng(rules.seed)
        self.evaluator, self.builder = model.evaluator, model.builder
        self.passes = Passes(model, rules, SearchContext(self.random, self.work, progress.check))
        self.pool = ElitePool[SearchParameters](self._merit, self.effort.pool)

    def rounded(self) -> Candidate:
        gain = self.model.gain.plain(float(np.abs(self.model.ideal).max()) / self.rules.largest_value)
        values = round_to_rules(self.model.ideal / gain, self.rules)
        return self.evaluator.measured(values, gain, self._count(values))

    def report(self, best: Candidate, is_new: bool) -> None:
        self.best = best
        self.progress.update(self.work.fraction, "Searching", partial=best if is_new else None)

    def improve(self, start: Candidate, objective: Objective, refines_start: bool = True) -> Candidate:
        self.best, self.objective = start, objective
        if objective.is_done(start):
            return start
        self.multiplier = TermMultiplier(objective, start)
        self._calibrate()
        if refines_start:
            self.pool.offer(self.best, SearchParameters(self.multiplier.value))
        while self.work.fraction < 1 and not objective.is_done(self.best):
            narrowing = max(self.work.fraction - EXPLORING_SHARE, 0) / (1 - EXPLORING_SHARE)
            self.pool.narrow(int(self.effort.pool * (LAST_POOL / self.effort.pool) ** narrowing))
            self._round()
            self.report(self.best, is_new=False)
        return self.best

    def _calibrate(self) -> None:
        """Narrow passes with no budget, until they spend about the right terms. The best starts the pool."""
        objective, found = self.objective, []
        budget = NO_BUDGET if objective.counts_terms else None
        for _ in range(CALIBRATION_STEPS):
            parameters = SearchParameters(self.multiplier.value, objective.hoped_error(self.best))
            self.builder.restart(None)
            surrogate = self.builder.surrogate(parameters, objective.counts_terms)
            leaves = self.passes.explore(surrogate, parameters, CALIBRATION_OCTAVES, budget)
            ranked = self.evaluator.rank(leaves[:1] if objective.counts_terms else leaves)
            self.builder.learn(ranked)
            found.append(self._checked(ranked[0]))
            if self.multiplier.calibrate(surrogate, found[-1]) or self.work.fraction > CALIBRATION_SHARE:
                break
        self.pool.offer(min(found, key=self._merit), parameters)

    def _round(self) -> None:
        """A few passes with one set of parameters, from scratch or around one filter of the pool."""
        random, fraction, objective = self.random, self.work.fraction, self.objective
        parent = self.pool.entries[random.integers(len(self.pool.entries))]
        chance = LATE_EXPLORING[objective.counts_terms] if fraction < LAST_EXPLORING else 0.0
        origin = None if fraction < EXPLORING_SHARE or random.random() < chance else parent
        multiplier = self.multiplier.draw(random)
        parameters = replace(
            parent.parameters.mutated(random),
            multiplier=multiplier,
            error=objective.hoped_error(self.best),
            width=self.effort.budget_width if objective.counts_terms else self.effort.width,
        )
        leader, surrogate = self._passes(parameters, None if origin is None else origin.candidate)
        if origin is None and objective.budget(None) == NO_BUDGET:
            self.multiplier.steer(parameters.multiplier, leader)
        if self.pool.would_take(leader, origin) or objective.beats(leader, self.best):
            leader = self._two_opt(leader, self.passes.floated(surrogate, parameters), parameters)
            self.pool.offer(self._checked(leader), parameters, origin)

    def _passes(self, parameters: SearchParameters, parent: Candidate | None) -> tuple[Candidate, Surrogate]:
        """The best filter of one round, and the last surrogate."""
        objective, found, next_build = self.objective, [] if parent is None else [parent], 0.0
        middle, spread = self.random.uniform(*OCTAVES), log_uniform(self.random, *OCTAVE_SPREADS)
        pinned = None
        if parent is not None and self.rules.terms_per_coefficient and self.random.random() < PERTURBING:
            (parent, pinned), found = self.passes.perturbed(parent), []
        self.builder.restart(parent if pinned is None else None)
        for _ in range(LEARNING_PASSES if self.builder.learns else 1):
            if self.work.done >= next_build:
                # On a large problem the surrogate costs more than a pass, so it serves several.
                before, surrogate = self.work.done, self.builder.surrogate(parameters, objective.counts_terms)
                next_build = 2 * self.work.done - before
            leader = None if parent is None else min(found, key=self._merit, default=parent)
            budget = objective.budget(leader)
            if leader is None:
                leaves = self.passes.explore(surrogate, parameters, (middle - spread, middle + spread), budget)
            else:
                leaves = self.passes.refine(surrogate, parameters, leader, budget, pinned)
            ranked = self.evaluator.rank(leaves, self._merits)
            self.builder.learn(ranked)
            found.append(ranked[0])
            if budget is not None and budget != NO_BUDGET:
                factor = self.multiplier.follow(leaves.terms[0] - budget, surrogate, self.best)
                parameters = replace(parameters, multiplier=factor * parameters.multiplier)
            if self.work.fraction >= 1:
                break
        return min(found, key=self._merit), surrogate

    def _two_opt(self, candidate: Candidate, surrogate: Surrogate, parameters: SearchParameters) -> Candidate:
        for _ in range(TWO_OPT_STEPS):
            budget = self.objective.budget(candidate)
            moves = neighbours(
                candidate, surrogate, self.passes.members, parameters.multiplier, budget, self.work
            )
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
        return int(self.passes.members.alphabet.count_values(values).sum())

    def _merits(self, scores: Array, terms: Array) -> Array:
        return self.objective.merits(scores, terms, self.work.fraction)

    def _merit(self, candidate: Candidate) -> float:
        return float(self._merits(np.array(candidate.score), np.array(candidate.terms)))
