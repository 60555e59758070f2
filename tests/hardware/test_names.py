import keyword
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vdfstudio.hardware.backends.names import harmless_comment, legal_identifier

AWKWARD = st.text() | st.lists(st.sampled_from([*"*/?\\`_ \n9é", "translate_off", "verilator"])).map("".join)


@pytest.mark.parametrize(
    ("text", "identifier"),
    [
        ("Tunable low-pass", "tunable_low_pass"),
        ("Verzögerung δ", "verzogerung_delta"),
        ("48 kHz", "filter_48_khz"),
        ("Entity", "entity_filter"),
        ("NUL", "nul_filter"),
        ("滤波器", "vdf_filter"),
    ],
)
def test_identifiers_stay_close_to_the_name(text, identifier):
    assert legal_identifier(text) == identifier


@given(AWKWARD | st.sampled_from(keyword.kwlist))
def test_any_text_gives_a_basic_vhdl_identifier(text):
    """VHDL's rule is the strictest: a letter first, and no underscore doubled or last."""
    name = legal_identifier(text)
    assert re.fullmatch(r"[a-z](_?[a-z0-9])*", name)
    assert len(name) < 64
    assert not keyword.iskeyword(name)


@given(AWKWARD)
def test_any_text_stays_one_plain_comment(text):
    comment = harmless_comment(text)
    assert re.fullmatch(r"[ -~]*", comment)
    assert not re.search(r"\*/|/\*|\?\?|\\|`|translate_off|^\s*verilator", comment)
