"""The convex problem that both back ends solve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.affine import AffineErrors, least_squares


@dataclass(frozen=True)
class ConeProblem:
    """Minimise level + ridge·E(y)/2 subject to |errorᵢ(y)| ≤ allowanceᵢ + shareᵢ·level.

    E is the energy of the errors' layout, by default ‖y‖². Scale the problem so that the level is near 1.
    """

    errors: AffineErrors
    allowance: Array
    share: Array
    ridge: float


@dataclass(frozen=True)
class ConeSolution:
    """`multipliers` is (3, constraints): the dual of each bound, then of its real and imaginary errors."""

    y: Array
    level: float
    multipliers: Array


def level_bound(
    problem: ConeProblem,
    multipliers: Array,
    level: float,
    average: AffineErrors | None = None,
    average_weight: float = 0.0,
) -> float:
    """A level that no y can beat. It holds for any `multipliers`, and is tight for the optimal ones.

    Every feasible y has Σ wᵢ|errorᵢ|² ≤ Σ wᵢ·boundᵢ², and weighted least squares gives the least that the
    left side can be. Each constraint must have either a share of 1 or an allowance; `level` is an estimate.
    `average` adds errors whose squares sum to at most level², each with the weight `average_weight`.
    """
    follows_level = problem.share > 0
    weights = np.maximum(multipliers, 0) / np.where(follows_level, level, problem.allowance)
    terms = [(problem.errors, weights)]
    if average is not None:
        terms.append((average, np.full(len(average.offset), average_weight)))
    spare = least_squares(terms) - weights @ problem.allowance**2
    return float(np.sqrt(max(spare, 0.0) / (weights[follows_level].sum() + average_weight)))
