"""Bad input is refused by name."""

import pytest

from tests.structures.resampler.reference import small_spec
from vdfstudio import InputError, design
from vdfstudio.core.table import presentation


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"sample_rate": 48000}, "sample_rate", "input_rate and output_rate"),
        ({"input_rate": 0}, "input_rate", "more than 0"),
        ({"output_rate": -1}, "output_rate", "more than 0"),
        ({"output_rate": None}, "output_rate", "missing"),
        ({"output_rate": 1e7}, "output_rate", "1/4096 to 4096"),
        ({"input_rate": 1e7}, "output_rate", "1/4096 to 4096"),
        ({"passband_edge": 0}, "passband_edge", "more than 0"),
        ({"passband_edge": 500}, "passband_edge", "500 Hz"),
        ({"output_rate": 550}, "passband_edge", "275 Hz"),
        ({"stopband_edge": 300}, "stopband_edge", "above passband_edge"),
        ({"stopband_edge": 701}, "stopband_edge", "at most 700 Hz"),
        ({"attenuation_db": 320}, "attenuation_db", "double precision"),
        ({"attenuation_db": -60}, "attenuation_db", "at least 3"),
        ({"ripple_db": 1e-14}, "ripple_db", "double precision"),
        ({"segments": 2}, "segments", "unknown"),
        ({"discrete": {"bits": 12, "method": "greedy"}}, "discrete.method", "search, round"),
    ],
)
def test_a_bad_key_is_named(changes, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        small_spec(**changes)
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"passband_edge": 499.9}, "passband_edge"),
        ({"taps": 2000}, "taps"),
        ({"taps": 600, "subfilters": 8}, "taps"),
    ],
)
def test_a_size_past_the_limit_is_refused_before_any_work(changes, key):
    with pytest.raises(InputError, match="1024 taps and 3072 coefficients") as refusal:
        design(small_spec(**changes))
    assert refusal.value.key == key


def test_the_stopband_may_start_at_the_lower_rate_less_the_passband():
    spec = small_spec(input_rate=0.3, output_rate=0.7, passband_edge=0.1, stopband_edge=0.2)
    assert spec.edges == pytest.approx((1 / 3, 2 / 3))


def test_frequencies_follow_the_lower_rate_which_is_not_a_key():
    spec = small_spec(output_rate=800)
    assert (spec.sample_rate, spec.nyquist) == (800, 400)
    assert "sample_rate" not in spec.to_table()
    assert spec.replace(name="again").output_rate == 800


def test_the_editor_opens_on_five_numbers():
    fields = type(small_spec()).model_fields
    plain = {name for name, info in fields.items() if not presentation(info).advanced}
    assert plain - {"structure", "name", "discrete", "hardware"} == {
        "input_rate",
        "output_rate",
        "passband_edge",
        "ripple_db",
        "attenuation_db",
    }
