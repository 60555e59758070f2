"""The price of a term: the error that a pass will accept to save one."""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.m_algorithm import NEPERS_PER_TERM_EACH
from vdfstudio.quantization.search.objectives import Aim
from vdfstudio.quantization.search.surrogate import Bowl

FIRST_SHARE = 0.3  # of the start's rounding error per value: a search does better than its start
PRICES = (1e-60, 1e200)  # keep an exact filter, or an absurd one, from breaking the arithmetic
LARGEST_STEP = 3.0  # nepers, in one step of calibration
LARGEST_FALL = 1e-3  # the same where terms are free, and the price is only a scale
CALIBRATED = 0.15  # nepers
# Of the grain. Under a loose budget the price would fall to nothing, and the ridge and barrier with it.
MIN_PRICE = 0.1
SPREAD = 0.25  # nepers, between rounds
# For each term by which a pass misses its budget, in nepers. A round follows faster than the search.
ROUND_FEEDBACK, SEARCH_FEEDBACK = 0.3, 0.075
LARGEST_MISS = 3
# Filters from scratch aim at this share of their terms too few: refining gains more from below than from above.
LEANNESS = 0.05
LARGEST_STEER = 1.0  # nepers


class Pricing:
    """Holds the price at which passes land on their budget by choice. Without a budget it is the grain."""

    def __init__(self, aim: Aim, start: Candidate) -> None:
        self._aim, error = aim, aim.hoped_error(start)
        self.price = _bounded(FIRST_SHARE * max(error - aim.floor, 1e-3 * error, 1e-40) / len(start.values))

    def calibrate(self, bowl: Bowl, found: Candidate) -> bool:
        """Corrects the price after a pass with no budget, and says whether it was about right."""
        grain = self._grain(bowl, found) / self.price
        factor = max(grain, LARGEST_FALL)
        if self._aim.prices_terms:
            factor = max(_to_shed(self._aim.surplus(found), found, LARGEST_STEP), MIN_PRICE * grain)
        self.price = _bounded(self.price * factor)
        return abs(math.log(factor)) < CALIBRATED

    def draw(self, random: np.random.Generator) -> float:
        return self.price * math.exp(random.normal(0, SPREAD))

    def follow(self, price: float, overspent: int, bowl: Bowl, best: Candidate) -> float:
        """Corrects the price after a pass with a budget, and returns the round's own `price` corrected."""
        miss = min(max(overspent, -LARGEST_MISS), LARGEST_MISS)
        least = MIN_PRICE * self._grain(bowl, best)
        self.price = _bounded(max(self.price * math.exp(SEARCH_FEEDBACK * miss), least))
        return _bounded(price * math.exp(ROUND_FEEDBACK * miss))

    def steer(self, price: float, found: Candidate) -> None:
        """Corrects the price after a round at `price` that had no budget to land on."""
        surplus = self._aim.surplus(found) + LEANNESS * found.terms
        self.price = _bounded(price * _to_shed(surplus, found, LARGEST_STEER))

    def _grain(self, bowl: Bowl, candidate: Candidate) -> float:
        """The error that rounding one value adds, on average."""
        added = min(bowl.at(candidate.coefficients), abs(candidate.error - self._aim.floor))
        return added / len(candidate.values)


def _to_shed(surplus: float, found: Candidate, most_nepers: float) -> float:
    """The factor on the price that would have given a filter with `surplus` fewer terms."""
    nepers = NEPERS_PER_TERM_EACH * surplus / (np.count_nonzero(found.values) + 3)
    return math.exp(np.clip(nepers, -most_nepers, most_nepers))


def _bounded(price: float) -> float:
    return min(max(price, PRICES[0]), PRICES[1])
