"""Plain rounding, and the two greedy methods of Dam et al. (2007, SPT), section IV.

Both allocate terms to h/γ. The first takes γq = max|h| / (1 − 2⁻ᴮ), and the second the best γ in [γq, 4γq].
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.polynomial.quantize.problem import PolynomialProblem, PolynomialT
from vdfstudio.quantization.rounding import allocate_greedily, round_to_rules
from vdfstudio.quantization.search.evaluator import Batch, Candidate, LinearEvaluator

# The paper's grid: this many gains, from γq to four times that.
GAINS = 2001
GAIN_SPAN = 4.0
VALUES_PER_BATCH = 50_000
GAINS_PER_BATCH = 256


def rounded(piece: PolynomialProblem[PolynomialT], rules: PolynomialDiscreteSpec) -> tuple[Array, float]:
    """Values and gain. The gain is 1, or a shift where a coefficient is too large."""
    gain = piece.gain.plain(float(np.abs(piece.stored).max()) / rules.largest_value)
    return round_to_rules(piece.stored / gain, rules), gain


def greedy(piece: PolynomialProblem[PolynomialT], rules: PolynomialDiscreteSpec) -> tuple[Array, float]:
    """Procedure 4.1 at the gain γq, or at the next gain above it that `gain_terms` allows."""
    gain = piece.gain.above(filling_gain(piece.stored, rules))
    return allocate_greedily(piece.stored[None] / gain, coefficient_set(rules), rules.total_terms)[0], gain


def scaled_greedy(
    piece: PolynomialProblem[PolynomialT], rules: PolynomialDiscreteSpec, progress: Progress[Candidate]
) -> Candidate:
    """Procedure 4.1 at the best gain of the grid, by the problem's own error."""
    members, evaluator = coefficient_set(rules), LinearEvaluator(piece.problem)
    gains = np.unique(
        piece.gain.bracket(filling_gain(piece.stored, rules) * np.linspace(1, GAIN_SPAN, GAINS))[1]
    )
    count, best = min(max(VALUES_PER_BATCH // len(piece.stored), 1), GAINS_PER_BATCH), None
    for start in range(0, len(gains), count):
        batch = gains[start : start + count]
        values = allocate_greedily(piece.stored / batch[:, None], members, rules.total_terms)
        found = evaluator.best_at_gains(Batch(values, batch, np.zeros(len(batch), int)), best, progress.check)
        progress.update(start / len(gains), "Trying gains", partial=None if found is best else found)
        best = found
    assert best is not None
    return replace(best, terms=int(count_terms(best.values, rules).sum()))


def filling_gain(stored: Array, rules: PolynomialDiscreteSpec) -> float:
    """γq of equation (22), at which the largest coefficient just fills the word."""
    return float(np.abs(stored).max()) / (1 - 2.0**-rules.bits)
