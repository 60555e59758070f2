"""Expected members come from a breadth-first enumeration of sums, allocations from the paper's steps."""

import numpy as np
import pytest

from tests.quantization.brute_force import fewest_terms
from vdfstudio.core.errors import InputError
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.fixedpoint.sets import ABSENT, CoefficientSet, coefficient_set
from vdfstudio.fixedpoint.terms import Alphabet, count_terms
from vdfstudio.quantization.rounding import allocate_greedily, round_to_rules
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec as Rules

TARGETS = np.random.default_rng(1).uniform(-1.1, 1.1, 200)


def members_within(rules, terms):
    return np.array([value for value, count in fewest_terms(rules).items() if count <= terms])


def distances(values, targets=TARGETS):
    return np.abs(values - targets).min(axis=0)


@pytest.mark.parametrize("base", [(1,), (1, 0.75), (0.625, 0.875), (3,)])
@pytest.mark.parametrize("terms", [1, 2, None])
def test_rounding_finds_the_nearest_member(base, terms):
    rules = Rules(bits=6, base=base, terms_per_coefficient=terms)
    members, rounded = members_within(rules, terms or 99), round_to_rules(TARGETS, rules)
    assert np.isin(rounded, members).all()
    assert np.allclose(np.abs(rounded - TARGETS), distances(members[:, None]))


@pytest.mark.parametrize("listed", [True, False])
def test_priced_neighbours_hold_the_nearest_for_each_count_of_terms(listed):
    rules = Rules(bits=8)
    members = coefficient_set(rules) if listed else CoefficientSet(Alphabet.of(rules), None, 1.0)
    values, costs = members.around(TARGETS, 0.0, counts_terms=True)
    assert (count_terms(values, rules) <= costs)[values < ABSENT].all()
    for terms in range(6):
        offered = distances(np.where(costs <= terms, values, ABSENT))
        assert np.allclose(offered, distances(members_within(rules, terms)[:, None]))


@pytest.mark.parametrize("base", [(1,), (1, 0.75), (0.75,)])
@pytest.mark.parametrize("terms", [2, 5, None])
def test_neighbours_at_32_bits_keep_the_rules(base, terms):
    rules = Rules(bits=32, base=base, terms_per_coefficient=terms)
    members = coefficient_set(rules)
    values, costs = members.around(TARGETS, 0.0, counts_terms=True)
    real = values < ABSENT
    assert np.abs(values[real]).max() <= 1
    assert (values[real] % members.step == 0).all()
    assert (count_terms(values[real], rules) <= np.minimum(costs[real], terms or 99)).all()


def procedure_4_1(targets, bits, budget):
    """Dam et al. (2007, SPT), step by step."""
    terms = np.outer([1, -1], 2.0 ** -np.arange(1, bits + 1)).ravel()
    values = np.zeros(len(targets))
    for _ in range(budget):
        largest = np.abs(targets - values).argmax()
        rest = targets[largest] - values[largest]
        if abs(rest) < 2.0 ** (-bits - 1):
            break
        values[largest] += terms[np.abs(terms - rest).argmin()]
    return values


@pytest.mark.parametrize("budget", [1, 7, 30, 500])
def test_greedy_allocation_is_the_papers_procedure(budget):
    rows = np.random.default_rng(budget).uniform(-1, 1, (5, 12)) ** 3
    rows[0, 6:] = rows[0, :6]  # ties, as between mirrored taps
    found = allocate_greedily(rows, coefficient_set(Rules(bits=9)), budget)
    assert np.array_equal(found, [procedure_4_1(row, 9, budget) for row in rows])


def test_gains_are_bracketed_by_the_nearest_sums():
    powers = np.r_[0, np.outer([1, -1], 2.0 ** np.arange(-30, 4)).ravel()]
    sums = np.unique(powers[:, None] + powers)
    gains = np.random.default_rng(2).uniform(0.1, 5, 100)
    below, above = GainRule(2).bracket(gains)
    assert np.array_equal([below, above], [sums[sums.searchsorted(gains) - 1], sums[sums.searchsorted(gains)]])
    assert np.array_equal(GainRule(1).bracket(np.array([0.3, 2.0])), [[0.25, 2], [0.5, 2]])


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ({"bits": 8, "base": [1, 0.3]}, "base"),
        ({"bits": 2, "base": [16]}, "base"),
        ({"bits": 8, "total_terms": 0}, "total_terms"),
        ({"bits": 33}, "bits"),
        ({"bits": 8, "node_limit": 0}, "node_limit"),
    ],
)
def test_impossible_rules_are_refused_by_name(table, key):
    with pytest.raises(InputError) as refusal:
        Rules.from_table(table)
    assert refusal.value.key == key
