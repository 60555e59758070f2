import pytest

from tests.structures.frm.reference import EDGES, frm_spec
from vdfstudio.core.errors import InputError
from vdfstudio.structures.frm.design.plans import shortest
from vdfstudio.structures.frm.response.geometry import Masking
from vdfstudio.workflow.designing import design

HIGH_PASS = {"passband_edge": 0.61, "stopband_edge": 0.6}


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"factor": 10}, "factor", "10 puts an image on the transition band.*8, 9, 11"),
        ({"factor": 23}, "factor", "nearest that work"),
        ({"factor": 3, "passband_edge": 0.2, "stopband_edge": 0.8}, "factor", "no factor suits"),
        ({"factor": 9, "masking_case": "shaping"}, "masking_case", "whose case is complement"),
        (
            {"masking_case": "complement", "passband_edge": 0.01, "stopband_edge": 0.3},
            "masking_case",
            "fits no",
        ),
        ({"lengths": [45, -27, 19]}, "lengths", "negative"),
        ({"lengths": [45, 27, 18]}, "lengths", "both odd or both even"),
        ({"lengths": [45, 27, 0], "mask_parity": "even"}, "mask_parity", "masks are odd"),
        ({"lengths": [44, 27, 19], "factor": 9}, "lengths", "make it odd"),
        (HIGH_PASS | {"lengths": [45, 30, 16]}, "lengths", "no gain at Nyquist"),
        (HIGH_PASS | {"mask_parity": "even"}, "mask_parity", "no gain at Nyquist"),
        ({"stopband_edge": 0.6}, "stopband_edge", "leave a transition band"),
        ({"sample_rate": 1.0}, "passband_edge", "below Nyquist"),
        ({"discrete": {"bits": 10, "subfilter_bits": [12, 9, 9]}}, "discrete.subfilter_bits", "raise bits"),
        ({"stopband_edge": 0.600001}, "stopband_edge", "keep it at least 0.00013"),
        ({"stopband_ripple": 1e-12}, "stopband_ripple", "least that can be designed"),
        ({"lengths": [100_001, 27, 19]}, "lengths", "too long"),
        ({"passband_edge": 0.5001, "stopband_edge": 0.5011, "factor": 2}, "factor", "needs lengths of about"),
    ],
)
def test_bad_input_names_its_key_and_remedy(keys, key, words):
    with pytest.raises(InputError, match=words) as caught:
        design(frm_spec(EDGES, keys))
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("factor", "case", "shaping", "mask", "complement"),
    [
        # Lim's case B: m = 3, θ = 2m − 9·0.61, φ = 2m − 9·0.6.
        (9, "complement", (0.51, 0.6), (4.6 / 9, 5.49 / 9), (5.4 / 9, 6.51 / 9)),
        # Case A: m = 2, θ = 7·0.6 − 2m, φ = 7·0.61 − 2m.
        (7, "shaping", (0.2, 0.27), (4.2 / 7, 5.73 / 7), (3.8 / 7, 4.27 / 7)),
    ],
)
def test_band_edges_follow_lims_formulas(factor, case, shaping, mask, complement):
    masking = Masking(0.6, 0.61, factor)
    assert masking.case == case
    assert masking.shaping_edges == pytest.approx(shaping)
    assert sum(masking.mask_edges, ()) == pytest.approx(mask + complement)


def test_estimate_is_near_the_true_direct_length():
    """Parks-McClellan designs need 389 and 513 taps."""
    assert frm_spec(EDGES).estimated_taps() == pytest.approx(389, rel=0.015)
    tighter = frm_spec(EDGES, passband_edge=0.65, stopband_edge=0.66, stopband_ripple=0.001)
    assert tighter.estimated_taps() == pytest.approx(513, rel=0.015)


@pytest.mark.parametrize("guess", [1, 2, 9, 30, 39])
def test_shortest_agrees_with_a_scan(guess):
    for least in range(1, 44):
        expected = next((n for n in range(least, 41) if n % 2 == guess % 2), None)
        assert shortest(least.__le__, guess, 40) == expected
