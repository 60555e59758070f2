"""The multiplier of a term: the error that a pass will accept to save one."""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.m_algorithm import LOG_POWER_PER_TERM
from vdfstudio.quantization.search.objectives import Objective
from vdfstudio.quantization.search.surrogate import Surrogate

FIRST_SHARE = 0.3  # of the start's rounding error per value: a search does better than its start
MULTIPLIERS = (1e-60, 1e200)  # keep an exact filter, or an absurd one, from breaking the arithmetic
LARGEST_STEP = 3.0  # log_step, in one step of calibration
LARGEST_FALL = 1e-3  # the same where terms are free, and the multiplier is only a scale
CALIBRATED = 0.15  # log_step
# Of the per_value. Under a loose budget the multiplier would fall to nothing, and the ridge and barrier with it.
MIN_MULTIPLIER = 0.1
SPREAD = 0.25  # log_step, between rounds
# For each term by which a pass misses its budget, in log_step. A round follows faster than the search.
ROUND_FEEDBACK, SEARCH_FEEDBACK = 0.3, 0.075
LARGEST_MISS = 3
# Filters from scratch objective at this share of their terms too few: refining gains more from below than from above.
LEANNESS = 0.05
LARGEST_STEER = 1.0  # log_step


class TermMultiplier:
    """Holds the multiplier at which passes land on their budget by choice. Without a budget it is the per_value."""

    def __init__(self, objective: Objective, start: Candidate) -> None:
        self._aim, error = objective, objective.hoped_error(start)
        self.multiplier = _bounded(
            FIRST_SHARE * max(error - objective.floor, 1e-3 * error, 1e-40) / len(start.values)
        )

    def calibrate(self, surrogate: Surrogate, found: Candidate) -> bool:
        """Corrects the multiplier after a pass with no budget, and says whether it was about right."""
        per_value = self._error_per_value(surrogate, found) / self.multiplier
        factor = max(per_value, LARGEST_FALL)
        if self._aim.counts_terms:
            factor = max(_to_shed(self._aim.surplus(found), found, LARGEST_STEP), MIN_MULTIPLIER * per_value)
        self.multiplier = _bounded(self.multiplier * factor)
        return abs(math.log(factor)) < CALIBRATED

    def draw(self, random: np.random.Generator) -> float:
        return self.multiplier * math.exp(random.normal(0, SPREAD))

    def follow(self, multiplier: float, overspent: int, surrogate: Surrogate, best: Candidate) -> float:
        """Corrects the multiplier after a pass with a budget, and returns the round's own `multiplier` corrected."""
        miss = min(max(overspent, -LARGEST_MISS), LARGEST_MISS)
        least = MIN_MULTIPLIER * self._error_per_value(surrogate, best)
        self.multiplier = _bounded(max(self.multiplier * math.exp(SEARCH_FEEDBACK * miss), least))
        return _bounded(multiplier * math.exp(ROUND_FEEDBACK * miss))

    def steer(self, multiplier: float, found: Candidate) -> None:
        """Corrects the multiplier after a round at `multiplier` that had no budget to land on."""
        surplus = self._aim.surplus(found) + LEANNESS * found.terms
        self.multiplier = _bounded(multiplier * _to_shed(surplus, found, LARGEST_STEER))

    def _error_per_value(self, surrogate: Surrogate, candidate: Candidate) -> float:
        """The error that rounding one value adds, on average."""
        added = min(surrogate.at(candidate.coefficients), abs(candidate.error - self._aim.floor))
        return added / len(candidate.values)


def _to_shed(surplus: float, found: Candidate, largest_step: float) -> float:
    """The factor on the multiplier that would have given a filter with `surplus` fewer terms."""
    log_step = LOG_POWER_PER_TERM * surplus / (np.count_nonzero(found.values) + 3)
    return math.exp(np.clip(log_step, -largest_step, largest_step))


def _bounded(multiplier: float) -> float:
    return min(max(multiplier, MULTIPLIERS[0]), MULTIPLIERS[1])
