import csv
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.hardware.designs import lagrange
from tests.signals.designs import TABLES, designed, discrete
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.files.sweep_file import save_sweep
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.hardware import build_core
from vdfstudio.workflow.registry import make_spec
from vdfstudio.workflow.sweeps import peak
from vdfstudio.workflow.sweeps.chart import plotted, sweep_chart
from vdfstudio.workflow.sweeps.kinds import kinds_for, make_plan
from vdfstudio.workflow.sweeps.running import run_plan, sweep


class Inline(Executor):
    """A user's own executor, which runs each call at once."""

    calls = 0

    def submit(self, function, *arguments):
        self.calls += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


def swept(*arguments, **options):
    return sweep(*arguments, executor=Inline(), **options)


def with_rules(name, **rules):
    base = designed(name)
    return replace(base, spec=base.spec.replace(discrete={"bits": 8, "effort": "quick"} | rules))


def test_the_peak_curve_is_monotonic_and_ends_at_minimax_and_least_squares():
    result = swept(designed("low-pass"), "peak", series=[4, 6])
    assert (list(result.curves), result.is_complete, result.failures) == (["delay 4", "delay 6"], True, ())
    for delay in (4, 6):
        curve = [point for point in result.points if point.series == f"delay {delay}"]
        assert len(curve) == 9
        assert (np.diff([point.x for point in curve]) > 0).all()
        assert (np.diff([point.y for point in curve]) < 0).all()
        assert curve[0].design.filter == designed("low-pass", delay=delay, criterion="minimax").filter
        assert curve[-1].design.filter == designed("low-pass", delay=delay, criterion="least-squares").filter


def test_the_allpass_trades_rms_against_peak_delay_error():
    curve = swept(designed("allpass"), "peak", [0.1, 0.5]).points
    assert (np.diff([point.x for point in curve]) > 0).all()
    assert (np.diff([point.y for point in curve]) < 0).all()
    assert curve[-1].design.filter == designed("allpass", criterion="least-squares").filter


def test_the_default_delays_are_the_papers():
    """Figure 2 of Dam et al. (2007, peak constraints) has 21 taps and delays from 6 to 10."""
    base = designed("low-pass", taps=21, delay=8, criterion="least-squares")
    assert make_plan(base, "peak").empty.series == tuple(f"delay {delay}" for delay in range(6, 11))


def test_a_failed_end_fails_its_own_curve_only(monkeypatch):
    def redesigned(spec, changes, original=peak.redesigned):
        if changes.get("delay") == 4 and changes["criterion"] == "minimax":
            raise ZeroDivisionError("a bug")
        return original(spec, changes)

    monkeypatch.setattr(peak, "redesigned", redesigned)
    result = swept(designed("low-pass"), "peak", [0.5], [4, 5])
    assert result.is_complete
    assert [len(curve) for curve in result.curves.values()] == [1, 3]
    assert "a bug" in result.failures[0].problem


@pytest.mark.parametrize(
    ("name", "values", "series"),
    [("delay", [4, 8], [2, 4]), ("allpass", [3, 5], [1, 3]), ("frm", [11, 19], [9, 15])],
)
def test_a_larger_filter_has_less_error_and_the_design_is_among_the_points(name, values, series):
    base = designed(name)
    result = swept(base, "size", values, series)
    (small, long), (deep, large) = result.curves.values()
    assert [small.x, long.x] == values
    assert large.y < min(deep.y, long.y) and max(deep.y, long.y) <= small.y + 0.01
    assert large.design.filter == base.filter
    assert design(small.design.spec).filter == small.design.filter


def test_sizes_that_miss_the_limit_are_points_too():
    spec = make_spec(TABLES["delay"] | {"taps": 4, "criterion": "peak-constrained", "peak_limit_db": -38})
    result = swept(spec, "size", [4, 12], [5])
    assert [point.design.meets_spec for point in result.points] == [False, True]
    assert result.points[1].y == designed("delay", taps=12, subfilters=5).metrics["peak_error_db"]
    assert [curve.y.tolist() for curve in sweep_chart(result).fixed if curve.style == "limit"] == [[-38, -38]]


def test_a_centred_total_delay_follows_the_taps_and_a_low_one_stays():
    for delay, expected in ((6, 8), (4, 4)):
        assert swept(designed("low-pass", delay=delay), "size", [17], [3]).points[0].design.delay(2) == expected


@pytest.mark.parametrize("name", ["delay", "allpass", "frm"])
def test_more_bits_approach_the_full_precision_bound(name):
    result = swept(with_rules(name, method="round"), "bits", [6, 20])
    coarse, fine = result.points
    assert (coarse.x, fine.x, fine.design.spec.discrete.bits) == (6, 20, 20)
    assert coarse.y > fine.y == pytest.approx(result.bound, rel=0.01)


def test_terms_stay_within_each_budget_and_adders_are_those_of_the_core():
    terms, adders = (swept(with_rules("delay"), kind, [8, 24]) for kind in ("terms", "adders"))
    assert terms.points[0].x <= 8 < terms.points[1].x <= 24
    assert terms.points[0].y > terms.points[1].y > terms.bound == designed("delay").metrics["peak_error_db"]
    assert [point.x for point in adders.points] == [build_core(point.design).adders for point in terms.points]


def with_tolerances(**changes):
    bands = [
        {"low": 0, "high": [0.1, 0.2], "ripple_db": 1},
        {"low": [0.5, 0.6], "high": 1, "gain": 0, "attenuation_db": 35},
    ]
    return design(make_spec({"structure": "farrow", "tuning": [0, 1], "band": bands} | changes))


def test_pruned_points_lie_left_of_the_full_ones_and_are_drawn_against_the_designs_tolerances():
    base = with_tolerances()
    result = swept(base, "nonzero", [-6, 6])
    assert (result.limit, result.failures) == (0, ())
    (loose, tight), (full_loose, full_tight) = result.curves.values()
    assert loose.x <= full_loose.x and loose.x < tight.x <= full_tight.x
    assert tight.y <= -6 < loose.y <= 6 and tight.design.spec.prune and not full_tight.design.spec.prune
    for point in result.points:
        against_base = base.structure.measure(base.spec, point.design.filter)
        assert point.y == pytest.approx(against_base["relative_error_db"], abs=0.01)


def test_a_design_without_a_limit_is_pruned_at_its_own_error():
    base = designed("delay")
    pruned, full = swept(base, "nonzero", [0]).points
    assert pruned.x < full.x <= base.metrics["nonzero_coefficients"]
    assert pruned.y <= base.metrics["peak_error_db"] + 0.01


@pytest.mark.parametrize("changes", [{"segments": 2}, {"prune": True}], ids=str)
def test_the_other_sweeps_take_tolerances_segments_and_pruning(changes):
    base = with_tolerances(taps=11, subfilters=3, discrete={"bits": 12, "method": "round"}, **changes)
    sizes = swept(base, "size", [7, 11], [3])
    assert sizes.points[0].y > sizes.limit == 0 > sizes.points[1].y
    assert bool(sizes.remark) == base.spec.prune and not sizes.points[1].design.spec.prune
    curve = swept(base, "peak", [0.3], [5]).points
    assert (np.diff([point.x for point in curve]) > 0).all()
    assert (np.diff([point.y for point in curve]) < 0).all()
    (point,) = swept(base, "bits", [8]).points
    assert not point.design.discrete.coefficients[base.filter.coefficients == 0].any()
    if not base.spec.prune:
        with pytest.raises(InputError, match="a core with segments has multipliers in place of adders"):
            make_plan(base, "adders")


def test_structures_share_one_measure_of_error():
    result = swept(designed("delay"), "structures", [8])
    assert not result.failures
    band = np.linspace(0, 0.6, 400)
    for point in (curve[-1] for curve in result.curves.values()):
        made, tunes = point.design, np.linspace(*point.design.spec.tuning, 41)
        error = max(
            np.abs(made.response(band, t) - np.exp(-1j * np.pi * band * made.delay(t))).max() for t in tunes
        )
        assert point.y == pytest.approx(20 * np.log10(error), abs=0.05)
    # Linear interpolation: two mirrored pairs and one tuning multiplier; its worst gain is cos(ω/2).
    linear = result.curves["Lagrange"][0]
    assert (linear.x, linear.y) == (3, pytest.approx(20 * np.log10(1 - np.cos(0.3 * np.pi)), abs=0.01))


@pytest.mark.parametrize(
    ("name", "absent"),
    [
        ("delay", []),
        ("allpass", ["nonzero"]),
        ("low-pass", ["structures"]),
        ("frm", ["peak", "nonzero", "structures"]),
    ],
)
def test_each_sweep_on_offer_has_defaults(name, absent):
    for base in (designed(name), discrete(name)):
        assert kinds_for(base) == [
            kind
            for kind in ("size", "peak", "nonzero", "terms", "bits", "adders", "structures")
            if kind not in absent
        ]
        assert all(make_plan(base, kind).empty.planned >= 6 for kind in kinds_for(base))


def test_a_stop_keeps_the_finished_points_and_a_later_run_adds_the_rest():
    events, plan = [], make_plan(designed("delay"), "size", [4, 6, 8], [2, 3])
    with ThreadPoolExecutor(1) as threads:
        stopped = run_plan(plan, threads, Progress(events.append, lambda: len(events) == 3))
        assert threads.submit(int).result() == 0  # a user's executor is left open
    assert [len(event.partial.points) for event in events] == [0, 1, 2]
    assert (len(stopped.points), stopped.is_complete) == (2, False)
    assert run_plan(plan, rest := Inline(), SILENT, stopped.points).is_complete
    assert rest.calls == 4


def test_an_executor_that_is_shut_down_fails_the_points_not_the_sweep():
    (threads := ThreadPoolExecutor(1)).shutdown()
    assert len(sweep(designed("delay"), "size", [4, 6], [2], executor=threads).failures) == 2


def test_processes_give_the_same_points():
    own, spawned = (run(designed("delay"), "size", [4, 6], [3]) for run in (swept, sweep))
    assert [point.design.filter for point in spawned.points] == [point.design.filter for point in own.points]


def test_one_failed_point_leaves_the_others_and_all_are_in_the_csv(tmp_path):
    result = swept(designed("delay"), "size", [4, 500], [7])
    save_sweep(tmp_path / "points.csv", result)
    good, bad = csv.DictReader((tmp_path / "points.csv").read_text("utf-8").splitlines())
    assert (good["taps"], good["size"], good["problem"]) == ("4", "4 taps x 7 subfilters", "")
    assert float(good["squared_error_db"]) == pytest.approx(result.points[0].design.metrics["squared_error_db"])
    assert (bad["setting"], bad["peak_error_db"]) == ("500 taps", "")
    assert "the limit is 3072" in bad["problem"]


def test_a_linear_error_is_drawn_in_decibels():
    result = swept(designed("allpass"), "size", [3], [2])
    assert plotted(result, result.points[0]) == (3, pytest.approx(20 * np.log10(result.points[0].y)))
    assert sweep_chart(result).y.label == "Peak delay error (dB)"


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("delay", ["sise"], "did you mean 'size'"),
        ("frm", ["peak"], "as it has no least-squares criterion; use one of size, terms"),
        ("delay", ["size", [4.5]], "values: holds 4.5; give whole numbers"),
        ("delay", ["size", [4], [99]], "series: holds 99; give whole numbers from 1 to 16"),
        ("delay", ["size", range(1, 400), [2, 3]], "the limit is 500"),
        ("delay", ["bits", []], "values: must hold from 1"),
        ("delay", ["terms", ["many"]], "must be a list of numbers"),
        ("delay", ["terms", [9], [2]], "series: does not apply"),
        ("delay", ["nonzero", [300]], "keep them within ±200"),
        ("allpass", ["nonzero"], "only a matrix of FIR subfilters can be pruned"),
        ("delay", ["peak", [2]], "inside 0 to 1"),
        ("allpass", ["peak", None, [4]], "series: does not apply"),
    ],
)
def test_a_bad_request_is_refused(name, arguments, message):
    with pytest.raises(InputError, match=message):
        swept(designed(name), *arguments)


def test_a_filter_without_bands_has_no_sweeps():
    with pytest.raises(InputError, match="no error to sweep"):
        swept(lagrange(), "bits")
