"""Expected counts come from a breadth-first enumeration of sums, or are worked out in the test."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.quantization.brute_force import fewest_terms
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.fixedpoint.terms import Term, count_terms, fraction_bits, split_terms
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec

BASES = [(1,), (1, 0.75), (0.75,), (1, 3, 5), (0.625, 0.875), (16, 1), (0.125,), (2,)]


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize(
    ("kind", "bits"), [(FarrowDiscreteSpec, 1), (FarrowDiscreteSpec, 6), (DiscreteSpec, 1)]
)
def test_counts_and_splits_match_enumeration(kind, bits, base):
    rules = kind(bits=bits, base=base)
    fewest = fewest_terms(rules)
    assert count_terms(np.array(list(fewest)), rules).tolist() == list(fewest.values())
    for value, count in list(fewest.items())[::13]:
        terms = split_terms(value, rules)
        assert (len(terms), sum(term.value for term in terms)) == (count, value)
        assert all(term.base in base and -bits <= term.exponent <= rules.top_exponent for term in terms)


def test_a_farrow_coefficient_of_one_takes_two_terms():
    rules = FarrowDiscreteSpec(bits=8)
    assert split_terms(-1.0, rules) == (Term(-1, 1.0, -1), Term(-1, 1.0, -1))
    assert count_terms(np.array([[1.0, 0.875], [0.0, 0.4375]]), rules).tolist() == [[2, 3], [0, 2]]


def test_values_outside_the_set_count_their_signed_digits():
    rules = FarrowDiscreteSpec(bits=4, base=(1, 0.75))
    values = [7.0, 3 * 2.0**-20, 2.0**150, 5e-324]
    assert count_terms(np.array(values), rules).tolist() == [2, 2, 1, 1]
    assert split_terms(7.0, rules) == (Term(1, 1.0, 3), Term(-1, 1.0, 0))


def test_fraction_bits_include_what_the_base_needs():
    assert fraction_bits(FarrowDiscreteSpec(bits=10)) == 10
    assert fraction_bits(FarrowDiscreteSpec(bits=10, base=(1, 0.75))) == 12


@settings(max_examples=60)
@given(st.integers(-(2**34), 2**34) | st.floats(-1e30, 1e30), st.sampled_from(BASES))
def test_a_split_is_exact_and_as_long_as_the_count(number, base):
    rules, value = FarrowDiscreteSpec(bits=32, base=base), number / 2**34
    terms = split_terms(value, rules)
    assert math.fsum(term.value for term in terms) == value
    assert len(terms) == count_terms(np.array([value]), rules)[0]
