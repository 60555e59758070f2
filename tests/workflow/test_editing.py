import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.specs import linear_interpolator
from vdfstudio.core.errors import InputError
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.workflow.editing import with_coefficient
from vdfstudio.workflow.words import WordFormat

WORDS = WordFormat(FarrowDiscreteSpec(bits=8), fraction_bits=8, bits=9)


@pytest.mark.parametrize(
    ("form", "text"),
    [("decimal", "-0.4375"), ("integer", "-112"), ("hex", "0x190"), ("spt", "−2⁻¹ +2⁻⁴")],
)
def test_forms_of_minus_seven_sixteenths(form, text):
    assert WORDS.text(-7 / 16, form) == text  # −112 is 400 = 0x190 in nine bits


@given(st.integers(-256, 255), st.sampled_from(["integer", "hex", "spt"]), st.sampled_from([(1,), (1, 0.75)]))
def test_every_form_reads_back(word, form, base):
    words = WordFormat(FarrowDiscreteSpec(bits=8, base=base), fraction_bits=8, bits=9)
    assert words.parse(words.text(word / 256, form), form) == word / 256


@pytest.mark.parametrize("typed", ["2^-1 - 2^-4", "+2**-1-2**-4", "2^(-1) −2⁻⁴"])
def test_terms_can_be_typed_on_any_keyboard(typed):
    assert WORDS.parse(typed, "spt") == 7 / 16


@pytest.mark.parametrize(
    ("typed", "form"), [("3^-1", "spt"), ("", "spt"), ("0x200", "hex"), ("1.5", "integer")]
)
def test_unreadable_words_are_refused(typed, form):
    with pytest.raises(InputError):
        WORDS.parse(typed, form)


def test_an_edit_moves_the_mirror_image_and_measures_again():
    design = linear_interpolator(discrete={"bits": 8, "total_terms": 2})
    edited = with_coefficient(design, 1, 0, -7 / 16)
    assert edited.discrete.coefficients.tolist() == [[0.5, 0.5], [-7 / 16, 7 / 16]]
    assert edited.filter == design.filter
    assert (edited.edited, edited.metrics["terms"]) == (True, 3)
    assert "over the budget of 2" in " ".join(edited.warnings)


def test_an_edited_filter_has_the_gain_of_its_new_taps():
    edited = with_coefficient(linear_interpolator(), 0, 0, 1.0)
    assert edited.metrics["peak_gain"] == pytest.approx(2)  # the sum of the taps, at DC
    assert np.array_equal(edited.filter.coefficients[0], [1, 1])


@pytest.mark.parametrize(
    ("value", "words"), [(0.3, "nearest words are 0.296875 and 0.30078125"), (2.0, "too large")]
)
def test_a_value_outside_the_set_is_refused(value, words):
    with pytest.raises(InputError, match=words):
        with_coefficient(linear_interpolator(discrete={"bits": 8}), 0, 0, value)
