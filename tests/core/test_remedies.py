import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.metric import Metric
from vdfstudio.core.remedies import missed_limit, remedies
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec


def test_a_near_miss_gets_the_digits_that_show_it():
    text = missed_limit(Metric("", "Peak error", "", "dB", ".2f"), -39.9991, -40)
    assert text == "peak error is −39.999 dB, over the limit of −40.000 dB"


@given(st.floats(1e-300, 1e9), st.sampled_from([".2f", ".4g", "g", ".0f"]))
def test_no_miss_prints_as_its_limit(limit, digits):
    text = missed_limit(Metric("", "RMS error", "", digits=digits), math.nextafter(limit, math.inf), limit)
    value, shown_limit = text.removeprefix("RMS error is ").replace("−", "-").split(", over the limit of ")
    assert float(value) > float(shown_limit)


@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        (DiscreteSpec(bits=8), "raise discrete.bits, "),
        (DiscreteSpec(bits=32), ""),
        (
            DiscreteSpec(bits=32, total_terms=9, method="round"),
            'raise discrete.total_terms, use method = "search", ',
        ),
        (FarrowDiscreteSpec(bits=32, gain_terms=1, terms_per_coefficient=32), "raise discrete.gain_terms, "),
        (FrmDiscreteSpec(bits=32, subfilter_bits=(32, 8, 8)), "raise discrete.subfilter_bits, "),
    ],
)
def test_only_what_can_be_raised_is_advised(rules, advice):
    assert remedies(rules) == f"{advice}enlarge the filter, or relax the limit"
