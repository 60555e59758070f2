"""The 2-opt neighbourhood: the filters that differ from one filter in one or two coefficients.

On the surrogate, a step sᵢ alone changes the error by Δᵢ = sᵢ·(2·(A(h − c))ᵢ + sᵢ·Aᵢᵢ), and a pair of steps by
Δᵢ + Δⱼ + 2·sᵢ·sⱼ·Aᵢⱼ, so one table rates all pairs.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.fixedpoint.sets import ABSENT, CoefficientSet
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch, Candidate
from vdfstudio.quantization.search.surrogate import Surrogate

MAX_MOVES = 240  # their pairs fill a square table
MAX_NEIGHBOURS = 200


def neighbours(
    start: Candidate, model: Surrogate, members: CoefficientSet, weight: float, budget: int | None, work: Work
) -> Batch:
    """The neighbours within the budget that the surrogate rates best. `weight` is λ."""
    values, gain, diagonal = start.values, start.gain, model.hessian.diagonal()
    reach = np.full(len(values), members.step / 2)
    if budget is not None:
        reach = np.maximum(0.5 * np.sqrt(weight / np.maximum(diagonal, 1e-300)) / gain, reach)
    places, targets = _moves(values, members, reach, budget is not None)
    extra = np.zeros(len(places), int)
    spent = 0
    if budget is not None:
        costs = members.cost(np.r_[values, targets])
        extra, spent = costs[len(values) :] - costs[places], int(costs[: len(values)].sum())
    spare = 0 if budget is None else max(budget - spent, -1)
    steps = gain * (targets - values[places])
    slopes = model.hessian @ (start.coefficients - model.centre)
    rises = steps * (2 * slopes[places] + steps * diagonal[places])

    best = np.argsort(rises + weight * extra, kind="stable")[:MAX_MOVES]
    places, targets, steps, rises, extra = (array[best] for array in (places, targets, steps, rises, extra))
    pairs = rises[:, None] + rises + 2 * np.outer(steps, steps) * model.hessian[np.ix_(places, places)]
    pairs[(places[:, None] >= places) | (extra[:, None] + extra > spare)] = np.inf
    np.fill_diagonal(pairs, np.where(extra > spare, np.inf, rises))
    chosen = np.flatnonzero(np.isfinite(pairs))
    if len(chosen) > MAX_NEIGHBOURS:
        chosen = chosen[pairs.take(chosen).argpartition(MAX_NEIGHBOURS)[:MAX_NEIGHBOURS]]
    result = np.tile(values, (len(chosen), 1))
    first, second = np.divmod(chosen, max(len(places), 1))
    for moves in (first, second):
        result[np.arange(len(chosen)), places[moves]] = targets[moves]
    work.add_two_opt(len(values), pairs.size)
    terms = spent + extra[first] + np.where(first == second, 0, extra[second])
    return Batch(result, np.full(len(result), gain), terms)


def _moves(values: Array, members: CoefficientSet, reach: Array, counts_terms: bool) -> tuple[Array, Array]:
    """Each distinct change of one value to a member a little above or below it."""
    around = members.around(np.r_[values - reach, values + reach], float(np.min(reach)) / 2, counts_terms)[0]
    options = np.sort(around.reshape(-1, len(values)), axis=0)
    is_new = (options < ABSENT) & (options != values)
    is_new[1:] &= options[1:] != options[:-1]
    return np.nonzero(is_new)[1], options[is_new]
