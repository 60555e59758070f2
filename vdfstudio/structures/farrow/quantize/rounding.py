"""Plain rounding, and the two greedy methods of Dam et al. (2007, SPT), section IV."""

from __future__ import annotations

import math

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import Problem
from vdfstudio.quantization.rounding import allocate_greedily, round_to_rules
from vdfstudio.quantization.search.evaluator import Batch, Candidate, LinearEvaluator
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.quantize.problem import FarrowProblem

# The paper's grid: this many gains, from γq to four times that.
GAINS = 2001
GAIN_SPAN = 4.0
VALUES_PER_BATCH = 50_000
GAINS_PER_BATCH = 256


def rounded(farrow: FarrowProblem, rules: FarrowDiscreteSpec) -> tuple[Array, float]:
    """Values and gain. The gain is 1, or a shift where a coefficient is too large."""
    gain = farrow.gain.plain(float(np.abs(farrow.stored).max()) / rules.largest_value)
    return round_to_rules(farrow.stored / gain, rules), gain


def greedy(farrow: FarrowProblem, rules: FarrowDiscreteSpec) -> tuple[Array, float]:
    """Procedure 4.1 at the gain γq, or at the next gain above it that `gain_terms` allows."""
    gain = float(farrow.gain.bracket(np.array([_filling_gain(farrow, rules)]))[1][0])
    return allocate_greedily(farrow.stored[None] / gain, coefficient_set(rules), rules.total_terms)[0], gain


def scaled_greedy(
    farrow: FarrowProblem, problem: Problem, rules: FarrowDiscreteSpec, progress: Progress
) -> Candidate:
    """Procedure 4.1 at the best gain of the grid, by the problem's own error."""
    members, evaluator = coefficient_set(rules), LinearEvaluator(problem, Work(math.inf))
    gains = np.unique(farrow.gain.bracket(_filling_gain(farrow, rules) * np.linspace(1, GAIN_SPAN, GAINS))[1])
    count, best = min(max(VALUES_PER_BATCH // len(farrow.stored), 1), GAINS_PER_BATCH), None
    for start in range(0, len(gains), count):
        batch = gains[start : start + count]
        values = allocate_greedily(farrow.stored / batch[:, None], members, rules.total_terms)
        found = evaluator.best_at_gains(Batch(values, batch, np.zeros(len(batch), int)), best, progress.check)
        progress.update(start / len(gains), "Trying gains", partial=None if found is best else found)
        best = found
    assert best is not None
    return Candidate(best.values, best.gain, best.error, best.score, farrow.count(best.values, rules))


def _filling_gain(farrow: FarrowProblem, rules: FarrowDiscreteSpec) -> float:
    """γq of equation (22), at which the largest coefficient just fills the word."""
    return float(np.abs(farrow.stored).max()) / (1 - 2.0**-rules.bits)
