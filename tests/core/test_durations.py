import pytest

from vdfstudio.core.durations import duration_text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.0004, "0.01 s"),
        (0.164, "0.16 s"),
        (0.999, "1.0 s"),
        (9.97, "10 s"),
        (59.7, "1 min 0 s"),
        (130.2, "2 min 10 s"),
        (3900, "1 h 5 min"),
    ],
)
def test_a_duration_never_has_an_exponent(seconds, text):
    assert duration_text(seconds) == text
