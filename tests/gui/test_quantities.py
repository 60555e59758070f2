import pytest
from hypothesis import given
from hypothesis import strategies as st

from vdfstudio.core.errors import InputError
from vdfstudio.core.table import FREQUENCY
from vdfstudio.gui.editors.quantities import parse_numbers, value_text


@pytest.mark.parametrize(
    ("typed", "unit", "values"),
    [
        ("0,25", "", [0.25]),
        ("1e-3", "", [0.001]),
        ("6.5 kHz", "Hz", [6500]),
        ("6,5k", "Hz", [6500]),
        ("2 MHz", "Hz", [2e6]),
        ("−80 dB", "dB", [-80]),
        ("1 / 4", "", [0.25]),
        ("4.8 kHz to 9.6 kHz", "Hz", [4800, 9600]),
        ("[-0.5, 0.5]", "", [-0.5, 0.5]),
        ("0.2,0.4", "", [0.2, 0.4]),
        ("0,2; 0,4", "", [0.2, 0.4]),
        ("-0,5 0,5", "", [-0.5, 0.5]),
        ("60 dB", "stopband ripple", [0.001]),
        ("1 dB", "passband ripple", [(10**0.05 - 1) / (10**0.05 + 1)]),  # peak to peak
    ],
)
def test_numbers_as_people_type_them(typed, unit, values):
    assert parse_numbers(typed, unit) == pytest.approx(values)


@pytest.mark.parametrize(
    ("typed", "unit", "words"),
    [
        ("48,000", "Hz", "thousands"),
        ("48 000", "Hz", "thousands"),
        ("6.5 kHz", FREQUENCY, "sample rate"),
        ("5 mHz", "Hz", "takes a frequency such as 4800"),
        ("44.1k", "", "takes a plain number, not '44.1k'"),
        ("nan", "", "not a number"),
        ("1/0", "", "not finite"),
    ],
)
def test_what_could_be_misread_is_refused(typed, unit, words):
    with pytest.raises(InputError, match=words):
        parse_numbers(typed, unit)


@given(st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=4), st.sampled_from(["", "Hz"]))
def test_what_is_shown_reads_back(values, unit):
    assert parse_numbers(value_text(values, unit), unit) == pytest.approx(values, rel=1e-9)


@given(st.text("0123456789.,;-+e kHzdB/to[]", max_size=12), st.sampled_from(["", "Hz", "passband ripple"]))
def test_any_text_gives_numbers_or_our_own_error(typed, unit):
    try:
        values = parse_numbers(typed, unit)
    except InputError:
        return
    assert all(isinstance(value, float) for value in values)
