from itertools import product

import pytest
from scipy import signal

from tests.structures.farrow.reference import DELAY, LOW_PASS, designed, farrow_spec
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.structures.farrow.design.size_limits import is_quick
from vdfstudio.workflow.designing import design

OPEN = {"taps": None, "subfilters": None}
NARROW = [{"low": 0, "high": 0.5}]


@pytest.mark.parametrize(
    ("base", "changes", "limit"),
    [
        (DELAY, {"band": NARROW}, -30),
        (DELAY, {"band": NARROW, "delay_offset": None, "delay": [1, 2]}, -28),
        (DELAY, {"band": NARROW, "criterion": "least-squares", "exact_impulse": True}, -26),
        (LOW_PASS, {"delay": None}, -22),
        (LOW_PASS, {"delay": None, "segments": 2}, -26),
    ],
    ids=["offset", "absolute delay", "least squares", "low-pass", "segments"],
)
def test_no_cheaper_size_meets_the_limit(base, changes, limit):
    # The expected answer comes from designing every cheaper size.
    chosen = designed(base, **OPEN, **changes, peak_limit_db=limit)
    assert chosen.meets_spec
    count = chosen.filter.taps * chosen.filter.subfilters
    for taps, subfilters in product(range(1, count), range(1, 7)):
        if taps * subfilters < count:
            with pytest.raises((UnreachableError, InputError)):
                designed(base, taps=taps, subfilters=subfilters, peak_limit_db=limit, **changes)


@pytest.mark.parametrize(("left_out", "given"), [("taps", "subfilters"), ("subfilters", "taps")])
def test_one_dimension_is_chosen_beside_the_other(left_out, given):
    chosen = designed(peak_limit_db=-30, **{left_out: None}).filter
    assert getattr(chosen, given) == DELAY[given]
    assert designed(**{left_out: getattr(chosen, left_out) - 1}).metrics["peak_error_db"] > -30


def test_a_fixed_high_pass_gets_an_odd_length_and_one_row():
    bands = [{"low": 0, "high": 0.3, "gain": 0}, {"low": 0.5, "high": 1}]
    chosen = designed(**OPEN, delay_offset=None, band=bands, peak_limit_db=-40).filter
    assert (chosen.taps % 2, chosen.subfilters) == (1, 1)


def test_a_narrow_passband_does_not_stall_the_search():
    edges = [(0, 0.44, 0), (0.495, 0.505, 1), (0.56, 1, 0)]
    bands = [{"low": low, "high": high, "gain": gain} for low, high, gain in edges]
    assert designed(taps=None, subfilters=1, delay_offset=None, band=bands, peak_limit_db=-40).meets_spec


@pytest.mark.parametrize(
    ("changes", "best_db", "cause"),
    [
        # Each figure is the error forced at one point: half the step, sin(π/2), and 1 − 0.9.
        ({"band": [{"low": 0, "high": 0.3}, {"low": 0.3, "high": 1, "gain": 0}]}, -6.02, "bands 1 and 2 touch"),
        ({"band": [{"low": 0, "high": 1}]}, 0, "cannot reach Nyquist"),
        ({"gain_limit": 0.9, "band": NARROW}, -20, "gain_limit is under the gain of band 1"),
        ({"subfilters": 4, "band": [{"low": 0, "high": 0.4}]}, -61.98, "raise the limit"),
    ],
)
def test_a_limit_that_no_size_meets_gives_the_best_and_the_cause(changes, best_db, cause):
    with pytest.raises(UnreachableError, match=cause) as raised:
        designed(**OPEN | changes, peak_limit_db=-80)
    assert raised.value.best.metrics["peak_error_db"] == pytest.approx(best_db, abs=0.6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"taps": 513}, "taps: is 513; the limit for a design is 512"),
        ({"taps": 2049, "subfilters": 1}, "or 2048 with one subfilter"),
        ({"taps": 200, "segments": 64}, "800 coefficients; the limit is 543, with 64 segments"),
        ({"subfilters": 1, "segments": 2}, "subfilters: is 1, so segments that join"),
        ({"taps": 400, "subfilters": 8}, "3200 coefficients; the limit is 3072"),
        ({"taps": 200, "solver": "cvxpy"}, "solver: cvxpy takes up to 600"),
        ({"taps": None}, "taps: is missing"),
        ({"subfilters": None}, "subfilters: is missing"),
        ({"band": []}, "band: is missing"),
        ({"criterion": "lagrange", "taps": 20, "subfilters": None}, "taps: is 20, but Lagrange"),
    ],
)
def test_what_cannot_be_designed_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        designed(**changes)


def test_256_taps_by_8_subfilters_are_designed():
    result = designed(taps=256, subfilters=8, criterion="least-squares", band=[{"low": 0, "high": 0.97}])
    assert result.metrics["peak_error_db"] < -80 and not result.warnings


def test_only_small_designs_follow_each_edit():
    assert is_quick(farrow_spec()) and is_quick(farrow_spec(**OPEN, peak_limit_db=-60))
    for changes in (
        {"taps": 256, "subfilters": 8},
        {"solver": "cvxpy"},
        {**OPEN, "peak_limit_db": -150},
        {"segments": 64, "taps": 40},
        {"prune": True, "peak_limit_db": -30},
    ):
        assert not is_quick(farrow_spec(**changes))


def test_a_plain_filter_may_have_2048_taps():
    bands = [{"low": 0, "high": 0.2}, {"low": 0.205, "high": 1, "gain": 0}]
    result = designed(taps=2047, subfilters=1, delay_offset=None, criterion="least-squares", band=bands)
    expected = signal.firls(2047, [0, 0.2, 0.205, 1], [1, 1, 0, 0])
    assert result.filter.coefficients[0] == pytest.approx(expected, abs=1e-6)


def test_a_fixed_filter_that_serves_the_whole_range_is_pointed_out():
    bands = [{"low": 0, "high": [0.2, 0.22]}, {"low": [0.5, 0.52], "high": 1, "gain": 0}]
    result = designed(**OPEN, delay_offset=None, band=bands, peak_limit_db=-40)
    assert result.filter.subfilters == 1 and "One fixed filter meets the limits" in result.notes[0]


def test_a_stop_during_the_search_keeps_the_cheapest_size_so_far():
    seen = []
    progress = Progress(seen.append, lambda: any(event.partial for event in seen))
    result = design(farrow_spec(**OPEN, peak_limit_db=-60), progress)
    assert seen[-1].message.startswith("Trying") and "Stopped early" in result.notes[-1]
    assert result.metrics["peak_error_db"] < -50
