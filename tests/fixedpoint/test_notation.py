import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vdfstudio.core.errors import InputError
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.fixedpoint.notation import coefficient_text, parse_coefficient
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.filter import FarrowFilter

WORDS, RULES = WordFormat(bits=9, fraction_bits=8), FarrowDiscreteSpec(bits=8)


@pytest.mark.parametrize(
    ("form", "text"),
    [("decimal", "-0.4375"), ("integer", "-112"), ("hex", "0x190"), ("spt", "−2⁻¹ +2⁻⁴")],
)
def test_forms_of_minus_seven_sixteenths(form, text):
    assert coefficient_text(-7 / 16, form, WORDS, RULES) == text  # −112 is 400 = 0x190 in nine bits


@given(st.integers(-256, 255), st.sampled_from(["integer", "hex", "spt"]), st.sampled_from([(1,), (1, 0.75)]))
def test_every_form_reads_back(code, form, base):
    text = coefficient_text(code / 256, form, WORDS, RULES.replace(base=base))
    assert parse_coefficient(text, form, WORDS) == code / 256


@pytest.mark.parametrize("typed", ["2^-1 - 2^-4", "+2**-1-2**-4", "2^(-1) −2⁻⁴"])
def test_terms_can_be_typed_on_any_keyboard(typed):
    assert parse_coefficient(typed, "spt", WORDS) == 7 / 16


@pytest.mark.parametrize(
    ("typed", "form"), [("3^-1", "spt"), ("", "spt"), ("0x200", "hex"), ("1.5", "integer")]
)
def test_unreadable_words_are_refused(typed, form):
    with pytest.raises(InputError):
        parse_coefficient(typed, form, WORDS)


@pytest.mark.parametrize(
    ("values", "bits", "fraction_bits"),
    [([0.25], 9, 8), ([-1, 0.5], 9, 8), ([1, 0.5], 10, 8), ([2**-11], 12, 11)],
)
def test_a_filters_words_hold_the_rules_and_every_value(values, bits, fraction_bits):
    """Two's complement reaches −1 without an integer bit, and +1 only with one."""
    assert WordFormat.of_filter(FarrowFilter(np.array([values])), RULES) == WordFormat(bits, fraction_bits)
