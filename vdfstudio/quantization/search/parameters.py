"""The parameters of one pass. No one setting suits every problem, so they adapt as in an evolution strategy:
each filter of the pool keeps those that made it, and its children draw some of them afresh.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

# The ends between which each is drawn, evenly on a logarithmic scale.
RANGES = {"evenness": (0.01, 1.0), "ridge": (0.01, 3.0), "stiffness": (0.03, 3.0)}
REDUCING_SHARE = 0.7
KEPT_SHARE = 0.7  # the chance that a child keeps each of its parent's parameters


@dataclass(frozen=True)
class SearchParameters:
    """How a surrogate is built and searched."""

    # λ, the error that one term is worth; without a budget, the error that rounding one value adds.
    multiplier: float
    # The error that the pass hopes to reach, as a power.
    error: float = 0.0
    # The nodes that the M-algorithm keeps.
    width: int = 30
    # How evenly a peak error's weight is spread, rather than put on the optimum's highest points.
    evenness: float = 0.3
    # From 0 to 1: how far the centre of the surrogate moves from the ideal, away from its highest points.
    recentring: float = 0.0
    # The cost of moving by the largest coefficient, in units of the whole rounding error.
    ridge: float = 0.1
    # Whether the ridge draws the coefficients to zero, rather than to the ideal.
    shrinks: bool = False
    # The weight of the barrier that keeps the limits, in units of λ.
    stiffness: float = 0.3
    # The share of the useful low bits left unused, so that a sum of values is again a short value.
    coarseness: float = 0.0
    # Whether plain words are searched in a reduced basis.
    reduces: bool = True

    def mutated(self, random: np.random.Generator) -> SearchParameters:
        drawn: dict[str, Any] = {name: log_uniform(random, *ends) for name, ends in RANGES.items()}
        drawn |= {
            "recentring": float(np.clip(random.uniform(-0.5, 2), 0, 1)),
            "shrinks": bool(random.integers(2)),
            "reduces": random.random() < REDUCING_SHARE,
            "coarseness": random.random(),
        }
        return replace(
            self, **{name: inherited(random, getattr(self, name), new) for name, new in drawn.items()}
        )


def inherited(random: np.random.Generator, old: T, drawn: T, kept_share: float = KEPT_SHARE) -> T:
    return old if random.random() <= kept_share else drawn


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** random.random()
