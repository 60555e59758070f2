"""What a design says of its own rules and limits."""

from dataclasses import replace

import numpy as np
import pytest

from tests.signals.designs import designed
from tests.specs import LINEAR_INTERPOLATOR, delay_spec, linear_interpolator
from tests.structures.frm.reference import SMALL, frm_spec
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Remarks
from vdfstudio.files.project import load_project, save_project
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.comparing import comparison_table
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.editing import with_coefficient
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.summary import verdict

FEWEST_BITS = {"bits": 20, "minimize": "bits", "method": "round"}


def bits_used(values):
    return max(float(value).as_integer_ratio()[1] for value in values).bit_length() - 1


@pytest.mark.parametrize(
    "make_spec",
    [
        lambda: delay_spec(peak_limit_db=-30),
        lambda: designed("allpass").spec.replace(delay_peak_limit=0.2),
        lambda: frm_spec(SMALL, criterion="minimax"),
    ],
)
def test_the_fewest_bits_are_those_of_the_coefficients_and_survive_a_project(make_spec, tmp_path):
    result = design(make_spec().replace(discrete=FEWEST_BITS))
    for index, row in enumerate(result.discrete.rows):
        assert bits_used(row.values) <= result.rules.for_row(index).bits < 20
    assert max(bits_used(row.values) for row in result.discrete.rows) == result.rules.bits
    assert ("Coefficients", f"{result.rules.bits} fraction bits") in comparison_table([result]).rows
    save_project(tmp_path / "a.vdf", [result])
    assert load_project(tmp_path / "a.vdf").designs[0].rules == result.rules


def found(**details):
    """As a project of format 1 holds it: the ceiling in the spec, and what was found in the details."""
    ceiling = linear_interpolator(peak_limit_db=0, discrete=FEWEST_BITS)
    return replace(ceiling, discrete_remarks=Remarks(details=details))


def test_an_edit_keeps_to_the_width_that_was_found():
    assert with_coefficient(found(bits=5.0), 0, 0, 15 / 32).rules.bits == 5
    with pytest.raises(InputError, match="fraction bits"):
        with_coefficient(found(bits=5.0), 0, 0, 1 / 64)


@pytest.mark.parametrize("bits", [-3.0, 2.5, 1e9])
def test_damaged_details_leave_the_ceiling(bits):
    assert found(bits=bits).rules.bits == 20


def frm_words(**rules):
    ideal = designed("frm")
    words = ideal.filter.with_rows([np.round(16 * row.values) / 16 for row in ideal.filter.rows])
    return adopt(ideal.spec.replace(discrete=rules), ideal.filter, words)


def test_an_edit_obeys_the_bits_of_its_own_subfilter():
    start = frm_words(bits=10, subfilter_bits=[10, 4, 4])
    assert with_coefficient(start, 0, 0, 2**-10).discrete.shaping[-1] == 2**-10
    with pytest.raises(InputError, match=r"nearest words are 0\.0 and 0\.0625"):
        with_coefficient(start, 1, 0, 2**-10)


def test_an_edit_has_the_whole_range_of_the_rules():
    assert with_coefficient(frm_words(bits=4), 0, 0, 128.0).discrete.shaping[0] == 128
    with pytest.raises(InputError, match="from -128 to 128"):
        with_coefficient(frm_words(bits=4), 0, 0, 128.0625)


def test_an_edit_must_be_a_sum_of_the_base():
    with pytest.raises(InputError, match=r"nearest words are 0\.46875 and 0\.515625"):  # multiples of 3/64
        with_coefficient(linear_interpolator(discrete={"bits": 4, "base": [0.75]}), 0, 0, 0.5)


def test_a_limit_that_was_not_measured_is_not_met():
    result = linear_interpolator(band=[], peak_limit_db=-40)
    assert (result.meets_spec, verdict(result)) == (False, "Limit not measured")
    assert result.warnings[0].startswith("Peak error was not measured")


def test_the_gain_is_held_to_its_limit_without_bands():
    loud = FarrowFilter(LINEAR_INTERPOLATOR.coefficients, gain=15.5)
    result = adopt(delay_spec(taps=2, subfilters=2, band=[], gain_limit=1), loud)
    assert verdict(result) == "Misses the spec"
    assert result.warnings == ("Peak gain is 15.5, over the limit of 1.",)


def test_one_filter_compares_equal_under_any_weight():
    plain, heavy = (linear_interpolator(band=[{"low": 0, "high": 0.5, "weight": weight}]) for weight in (1, 10))
    rows = {label: cells for label, *cells in comparison_table([plain, heavy]).rows}
    # At half a sample the gain is cos(ω/2), so the error at the edge is 1 − cos(π/4), or −10.67 dB.
    assert rows["Peak error"] == ["−10.67 dB", "−10.67 dB"]
    assert rows["Weighted peak error"] == ["–", "9.33 dB"]
