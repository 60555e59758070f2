"""Runs what `[discrete]` asks for: rounding or the search, for least error or for fewest bits or terms."""

from __future__ import annotations

from dataclasses import replace

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.quantization.fewest import Attempt, find_fewest, unreachable
from vdfstudio.structures.allpass.design.goal import Goal
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import missed_limits
from vdfstudio.structures.allpass.quantize.rounding import rounded_stably
from vdfstudio.structures.allpass.quantize.search import AnchoredSearch
from vdfstudio.structures.allpass.spec import LIMIT_KEYS, AllpassSpec


def quantize_allpass(
    spec: AllpassSpec, ideal: AllpassFilter, progress: Progress, structure: object = None
) -> Outcome:
    rules, goal = spec.discrete, Goal.of(spec)
    assert rules is not None
    minimize = rules.minimize
    if minimize != "error":
        if not spec.error_limits:
            raise InputError(f"needs a limit to meet; set {LIMIT_KEYS}", "discrete.minimize")
        goal = goal.meeting(spec.error_limits)

    def attempt(trial: DiscreteSpec, view: Progress) -> Attempt:
        if trial.method == "round":
            outcome = rounded_stably(ideal, goal, trial, view)
        else:
            outcome = Outcome(AnchoredSearch(goal, ideal, trial, minimize, view).run())
        terms = int(count_terms(outcome.filter.coefficients, trial).sum())
        return Attempt(outcome, terms, missed_limits(spec, outcome.filter))

    if minimize == "error":
        return attempt(rules, progress).outcome
    if minimize == "bits" or rules.method == "round":
        return find_fewest(rules, attempt, progress, scouts=rules.method == "search")
    fewest = attempt(rules, progress)
    if fewest.shortfall:
        raise unreachable(rules, fewest)
    return replace(fewest.outcome, notes=(f"The fewest terms found to meet the limits: {fewest.terms}.",))
