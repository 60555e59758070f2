"""Rounding, and the greedy allocation of terms of Dam et al. (2007, SPT), procedure 4.1."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.sets import CoefficientSet, coefficient_set


def round_to_rules(targets: Array, rules: DiscreteSpec) -> Array:
    """The nearest allowed values to a vector; where these overrun `total_terms`, the greedy allocation."""
    members = coefficient_set(rules)
    values = members.nearest(targets)
    if rules.total_terms is None or members.cost(values).sum() <= rules.total_terms:
        return values
    return allocate_greedily(targets[None], members, rules.total_terms)[0]


def allocate_greedily(targets: Array, members: CoefficientSet, budget: int | None) -> Array:
    """For each row: give the nearest term to the largest residual, until the budget is spent.

    A coefficient's residuals only shrink, so the terms that the procedure gives out one at a time are
    those of the `budget` largest residuals, and all can be found at once. Ties go to the first coefficient.
    """
    rest = targets.clip(-members.largest, members.largest)
    sizes, terms = list[Array](), list[Array]()
    while len(terms) != members.max_terms and (term := members.nearest_term(rest)).any():
        sizes.append(np.where(term == 0, 0.0, np.abs(rest)))
        terms.append(term)
        rest = rest - term
    if not terms:
        return np.zeros(targets.shape)
    granted = _largest(np.stack(sizes, axis=-1), budget)
    values = total = np.zeros(targets.shape)
    for index, term in enumerate(terms):
        total = total + term * granted[..., index]
        values = np.where(np.abs(total) <= members.largest, total, values)
    return values


def _largest(sizes: Array, count: int | None) -> Array:
    """Marks the `count` largest sizes of each row."""
    flat = sizes.reshape(len(sizes), -1)
    if count is None or count >= flat.shape[1]:
        return np.ones(sizes.shape, bool)
    threshold = np.partition(flat, -count, axis=1)[:, -count, None]
    above, tied = flat > threshold, flat == threshold
    spare = count - above.sum(axis=1, keepdims=True)
    return (above | (tied & (tied.cumsum(axis=1) <= spare))).reshape(sizes.shape)
