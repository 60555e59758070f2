"""Tabu search over a lattice, for the least peak error.

The peak is smoothed to Σᵢ exp(β·eᵢ), in which the effects of two moves are factors, so one matrix product
rates every sum of two short vectors. The best pair is taken even if it is worse, and may not be undone at once.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.quantization.effort import Work

STEPS, WORK_PER_STEP = 40, 50
MAX_VECTORS = 48
# A vector that was just added may not be taken away for this many steps.
TABU_STEPS = 4
# Keeps the products of exponentials within single precision, and clear of slow subnormals.
MAX_EXPONENT = 12.0


def tabu_search(errors: Array, effects: Array, sharpness: float, work: Work) -> Array:
    """The multiples of each vector at every stop of a path that lowers the highest of the `errors`.

    Each row of `effects` is one vector's change to them, and `sharpness` is β.
    """
    count, shortest = len(effects), np.argsort((effects**2).sum(axis=1), kind="stable")[:MAX_VECTORS]
    chosen = np.eye(count)[shortest]
    # Standing still is the last move, so that the pairs include the single moves.
    moves = np.vstack([chosen, -chosen, np.zeros(count)])
    changes = moves @ effects
    factors = np.exp(np.clip(sharpness * changes, -MAX_EXPONENT, MAX_EXPONENT)).astype(np.float32)
    opposite = np.append(np.roll(np.arange(2 * len(chosen)), len(chosen)), len(moves) - 1)
    allowed_from, stops = np.zeros(len(moves)), [np.zeros(count)]
    for step in range(STEPS):
        weights = np.exp(np.maximum(sharpness * (errors - errors.max()), -2 * MAX_EXPONENT))
        costs = (factors * weights.astype(np.float32)) @ factors.T
        costs[np.arange(len(moves)), opposite] = np.inf
        is_tabu = allowed_from > step
        costs[is_tabu] = costs[:, is_tabu] = np.inf
        pair = list(divmod(int(costs.argmin()), len(moves)))
        allowed_from[opposite[pair]], allowed_from[-1] = step + 1 + TABU_STEPS, 0
        errors = errors + changes[pair].sum(axis=0)
        stops.append(stops[-1] + moves[pair].sum(axis=0))
    work.add_product(STEPS * len(moves) / 2, len(errors), len(moves))
    work.done += STEPS * WORK_PER_STEP
    return np.array(stops)
