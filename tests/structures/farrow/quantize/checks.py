"""Holds a discrete Farrow design to its rules, with no code of the package."""

import numpy as np

from tests.quantization.brute_force import fewest_terms
from tests.structures.farrow.reference import brute_force

MAX_ENUMERATED_BITS = 12


def signed_digits(value):
    numerator = abs(float(value).as_integer_ratio()[0])
    return (3 * numerator ^ numerator).bit_count()


def checked_figures(result):
    """The figures by brute force, once the rules are seen to hold and the reported figures to agree."""
    rules, filter = result.spec.discrete, result.discrete
    stored = []
    for row in filter.coefficients:
        is_mirrored = result.spec.symmetry and any(np.array_equal(row, sign * row[::-1]) for sign in (1, -1))
        stored += list(row[: (len(row) + 1) // 2] if is_mirrored else row)
    assert np.abs(stored).max() <= 1
    assert signed_digits(filter.gain) <= (rules.gain_terms or 53)
    if rules.bits <= MAX_ENUMERATED_BITS:
        costs = list(map(fewest_terms(rules).__getitem__, stored))
        assert result.metrics["terms"] == sum(costs)
    else:
        assert rules.base == (1,) and all((value * 2**rules.bits).is_integer() for value in stored)
        costs = list(map(signed_digits, stored))
    assert max(costs) <= (rules.terms_per_coefficient or 99)
    assert sum(costs) <= (rules.total_terms or np.inf)
    figures = brute_force(result.spec, filter)
    assert -2e-3 <= result.metrics["peak_error_db"] - figures["peak_error_db"] <= 0.03
    return figures
