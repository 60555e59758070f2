"""What the numbers are taken to mean."""

import numpy as np
import pytest

from tests.files.samples import (
    FARROW_1988,
    FARROW_1988_SPEC,
    LAGRANGE_IN_SIXTHS,
    saved_design,
    table_text,
    values_of,
)
from vdfstudio.core.errors import InputError
from vdfstudio.files.export import export_files
from vdfstudio.files.importing import ImportOptions, import_design, import_text
from vdfstudio.files.spec_file import parse_spec
from vdfstudio.workflow.designing import design

SPEC = parse_spec(FARROW_1988_SPEC)


def imported(text, spec=None, **options):
    text = text if isinstance(text, str) else table_text(text)
    return import_text(text, spec, ImportOptions(**options)).warned


@pytest.mark.parametrize(
    "matrix", [FARROW_1988, FARROW_1988.T, FARROW_1988.ravel()], ids=["rows", "columns", "image"]
)
def test_farrow_1988_has_its_known_error(matrix):
    """−42.53 dB by direct evaluation of the published values on a dense grid."""
    assert imported(matrix, SPEC).metrics["peak_error_db"] == pytest.approx(-42.53, abs=0.005)


def test_our_design_of_the_same_size_is_better():
    assert design(SPEC).metrics["peak_error_db"] == pytest.approx(-47.70, abs=0.01)


def test_without_a_spec_the_range_and_the_delay_are_measured():
    result = imported(FARROW_1988, bandwidth=0.6)
    assert (result.spec.tuning, result.delay(-0.5), result.delay(0.5)) == ((-0.5, 0.5), 3, 4)
    assert result.metrics["peak_error_db"] == pytest.approx(-42.53, abs=0.005)
    assert result.imported


def test_a_centred_design_keeps_its_whole_range():
    result = imported(saved_design("farrow").filter.coefficients)
    assert (result.spec.tuning, result.delay(-1), result.delay(1)) == ((-1, 1), 3, 4)


def test_matlab_layout_is_proposed_but_never_taken_unasked():
    plain, guessed = (imported(LAGRANGE_IN_SIXTHS / 6, guess=guess) for guess in (False, True))
    assert np.array_equal(plain.filter.coefficients, LAGRANGE_IN_SIXTHS / 6)
    assert "columns and descending powers" in plain.warnings[-1]
    assert (guessed.spec.tuning, guessed.delay(0), guessed.delay(1)) == ((0, 1), 1, 2)
    assert guessed.transfer(0.5)[0] == pytest.approx(np.array([-1, 9, 9, -1]) / 16)


def test_integers_with_an_odd_gain_keep_their_words():
    result = imported(LAGRANGE_IN_SIXTHS, orientation="columns", powers="descending", scale=1 / 6)
    assert np.array_equal(result.discrete.coefficients * 8, LAGRANGE_IN_SIXTHS.T[::-1])
    assert result.transfer(0.5)[0] == pytest.approx(np.array([-1, 9, 9, -1]) / 16)


@pytest.mark.parametrize("spec", [None, SPEC])
def test_words_are_scaled_to_unit_gain_and_can_go_to_rtl(spec):
    words = np.rint(FARROW_1988 * 4096).astype(int)
    result = imported(words, spec)
    assert values_of(result.discrete) == values_of(result.filter) == (words / 4096).tolist()
    assert np.abs(result.discrete.coefficients).max() <= 1
    assert result.spec.discrete.bits == 13
    assert "manifest.json" in export_files(result, "verilog")


@pytest.mark.parametrize(
    ("text", "taps"),
    [
        ("1 2 1", [1, 2, 1]),
        ("8190 16384 8190", [8190 / 32768, 0.5, 8190 / 32768]),
        ("0x10 0xF0 0x10", [0.125, -0.125, 0.125]),
        ("0.1 0.3 0.1", [0.1, 0.3, 0.1]),
    ],
)
def test_a_vector_is_a_plain_filter(text, taps):
    result = imported(text)
    assert (values_of(result.delivered), result.delay(), result.metrics.keys() - {"terms"}) == (
        [taps],
        1,
        set(),
    )
    assert (result.discrete is None) == (text[:2] == "0.")


@pytest.mark.parametrize("has_spec", [False, True])
@pytest.mark.parametrize("scale", [1, 4096])
def test_an_all_pass_table_is_recognised(has_spec, scale):
    saved = saved_design("allpass")
    result = imported(saved.discrete.coefficients * scale, saved.spec if has_spec else None)
    assert (result.discrete, result.delay(0.25)) == (saved.discrete, 6.25)


def test_three_rows_are_a_masking_filter_under_its_spec():
    saved = saved_design("frm")
    text = "".join(table_text(row.values) for row in saved.filter.rows)
    assert imported(text, saved.spec.replace(factor=saved.filter.factor)).filter == saved.filter
    with pytest.raises(InputError, match="factor: is missing"):
        imported(text, saved.spec)


def test_numbers_that_break_the_discrete_table_are_quantized_to_it(tmp_path):
    (tmp_path / "a.csv").write_text(table_text(FARROW_1988))
    result = import_design(tmp_path / "a.csv", SPEC.replace(discrete={"bits": 8, "method": "round"}))
    assert np.array_equal(result.filter.coefficients, FARROW_1988)
    assert not (result.discrete.coefficients * 256 % 1).any()
    assert values_of(result.discrete) == pytest.approx(FARROW_1988, abs=2 / 256)


@pytest.mark.parametrize(
    ("matrix", "spec", "options", "message"),
    [
        (FARROW_1988[:3], SPEC, {}, "subfilters: is 4 in the spec, but the file has 3 × 8"),
        (FARROW_1988, SPEC, {"tuning": (0, 1)}, "tuning: is set by the spec"),
        (FARROW_1988, None, {"scale": 0}, "scale: is 0"),
        (np.full((17, 17), 0.5), None, {}, "the limit is 16 subfilters of 4096 taps"),
        (np.full(4097, 0.5), None, {}, "the limit is 16 subfilters of 4096 taps"),
        (np.zeros(4), None, {}, "only zeros"),
    ],
)
def test_contradictions_and_limits(matrix, spec, options, message):
    with pytest.raises(InputError, match=message):
        imported(matrix, spec, **options)
