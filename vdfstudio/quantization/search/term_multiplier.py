"""The Lagrange multiplier λ on the count of terms.

A filter that minimises E + λ·terms has the least error E for its own number of terms. So λ is adjusted until
passes spend the budget by choice: ln λ moves by 3.3·(terms too many) / (non-zero values), since one more term
in every value lowers the rounding error's power by about e^3.3.
"""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.m_algorithm import LOG_POWER_PER_TERM
from vdfstudio.quantization.search.objectives import Objective
from vdfstudio.quantization.search.surrogate import Surrogate

FIRST_SHARE = 0.3  # of the start's rounding error per value: a search does better than its start
MULTIPLIERS = (1e-60, 1e200)  # keep an exact filter, or an absurd one, from breaking the arithmetic
LARGEST_FALL = 1e-3  # in one step of calibration where terms are free, and λ is only a scale
# Of the rounding error per value. Under a loose budget λ would vanish, and the ridge and barrier with it.
MIN_MULTIPLIER = 0.1
# Changes of ln λ: the most in a step of calibration and after a round, and the least that is worth another.
LARGEST_STEP, LARGEST_STEER, CALIBRATED = 3.0, 1.0, 0.15
SPREAD = 0.25  # of ln λ, between rounds
# Changes of ln λ for each term by which a pass misses its budget. A round follows faster than the search.
ROUND_FEEDBACK, SEARCH_FEEDBACK = 0.3, 0.075
LARGEST_MISS = 3
# Filters from scratch get this share of their terms too few: refining gains more from below than from above.
LEANNESS = 0.05


class TermMultiplier:
    """`value` is λ. Where terms are free it only sets a scale: the error that rounding one value adds."""

    def __init__(self, objective: Objective, start: Candidate) -> None:
        self._aim, error = objective, objective.hoped_error(start)
        self.value = _bounded(
            FIRST_SHARE * max(error - objective.floor, 1e-3 * error, 1e-40) / len(start.values)
        )

    def calibrate(self, surrogate: Surrogate, found: Candidate) -> bool:
        """Corrects the multiplier after a pass with no budget, and says whether it was about right."""
        per_value = self._error_per_value(surrogate, found) / self.value
        factor = max(per_value, LARGEST_FALL)
        if self._aim.counts_terms:
            factor = max(
                shedding_factor(self._aim.surplus(found), found.values, LARGEST_STEP),
                MIN_MULTIPLIER * per_value,
            )
        self.value = _bounded(self.value * factor)
        return abs(math.log(factor)) < CALIBRATED

    def draw(self, random: np.random.Generator) -> float:
        return self.value * math.exp(random.normal(0, SPREAD))

    def follow(self, overspent: int, surrogate: Surrogate, best: Candidate) -> float:
        """Corrects λ after a pass with a budget, and returns the factor for the round's own λ."""
        miss = min(max(overspent, -LARGEST_MISS), LARGEST_MISS)
        least = MIN_MULTIPLIER * self._error_per_value(surrogate, best)
        self.value = _bounded(max(self.value * math.exp(SEARCH_FEEDBACK * miss), least))
        return math.exp(ROUND_FEEDBACK * miss)

    def steer(self, multiplier: float, found: Candidate) -> None:
        """Corrects the multiplier after a round at `multiplier` that had no budget to land on."""
        surplus = self._aim.surplus(found) + LEANNESS * found.terms
        self.value = _bounded(multiplier * shedding_factor(surplus, found.values, LARGEST_STEER))

    def _error_per_value(self, surrogate: Surrogate, candidate: Candidate) -> float:
        """The error that rounding one value adds, on average."""
        added = min(surrogate.at(candidate.coefficients), abs(candidate.error - self._aim.floor))
        return added / len(candidate.values)


def shedding_factor(surplus: float, values: Array, largest_step: float) -> float:
    """The factor on the multiplier that would have given these values `surplus` fewer terms."""
    log_step = LOG_POWER_PER_TERM * surplus / (np.count_nonzero(values) + 3)
    return math.exp(np.clip(log_step, -largest_step, largest_step))


def _bounded(multiplier: float) -> float:
    return min(max(multiplier, MULTIPLIERS[0]), MULTIPLIERS[1])
