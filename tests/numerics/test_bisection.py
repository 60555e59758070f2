"""Expected values come from a scan of every candidate."""

import math

import numpy as np
import pytest

from vdfstudio.numerics.bisection import Size, cheapest_size, least_passing


@pytest.mark.parametrize("split", [0.1, 0.5, 2 / 3, 0.99])
@pytest.mark.parametrize("guess", [None, 3, 21, 59])
def test_least_passing_agrees_with_a_scan_and_repeats_no_test(guess, split):
    candidates = range(3, 60, 2)
    for least in range(65):
        tested = []

        def passes(value, least=least, tested=tested):
            tested.append(value)
            return value >= least

        expected = next((value for value in candidates if value >= least), None)
        assert least_passing(passes, candidates, guess, split) == expected
        assert len(set(tested)) == len(tested)
        assert split != 0.5 or len(tested) <= 2 * math.log2(len(candidates)) + 1


def test_nothing_passes_among_no_candidates():
    assert least_passing(bool, []) is None


@pytest.mark.parametrize("is_near", [False, True])
def test_cheapest_size_agrees_with_a_scan(is_near):
    chains = [[Size(length, rows) for length in range(1, 41)] for rows in range(1, 7)]
    for needed in np.sort(np.random.default_rng(0).integers(1, 41, (50, 6)))[:, ::-1]:

        def passes(size, needed=needed):
            return size.length >= needed[size.rows - 1]

        expected = min((size for chain in chains for size in chain if passes(size)), key=lambda size: size.cost)
        assert cheapest_size(passes, Size(40, 6), chains, is_near) == expected
