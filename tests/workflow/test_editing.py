import numpy as np
import pytest

from tests.specs import linear_interpolator
from vdfstudio.core.errors import InputError
from vdfstudio.workflow.editing import with_coefficient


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
