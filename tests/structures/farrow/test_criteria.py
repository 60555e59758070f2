import cvxpy as cp
import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy import signal

from tests.structures.farrow.reference import (
    DELAY,
    LOW_PASS,
    UNEQUAL_GAPS,
    assert_measured_truly,
    designed,
    farrow_spec,
    grid_rows,
)
from vdfstudio.core.errors import SolverError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics import dense_solver
from vdfstudio.polynomial import exchange
from vdfstudio.workflow.designing import design

PLAIN = {
    "taps": 25,
    "subfilters": 1,
    "band": [{"low": 0, "high": 0.3}, {"low": 0.45, "high": 1, "gain": 0, "weight": 3}],
}


def peak(result):
    return result.metrics["peak_error_db"]


def energy(result):
    return result.metrics["squared_error_db"]


def test_plain_minimax_is_the_parks_mcclellan_filter():
    expected = signal.remez(25, [0, 0.3, 0.45, 1], [1, 0], weight=[1, 3], fs=2, grid_density=200)
    assert designed(PLAIN).filter.coefficients[0] == pytest.approx(expected, abs=2e-5)


def test_plain_least_squares_is_scipys_firls():
    expected = signal.firls(25, [0, 0.3, 0.45, 1], [1, 1, 0, 0], weight=[1, 9])
    assert designed(PLAIN, criterion="least-squares").filter.coefficients[0] == pytest.approx(
        expected, abs=1e-5
    )


@pytest.mark.parametrize("base", [DELAY, LOW_PASS], ids=["delay", "low-pass"])
def test_least_squares_matches_a_direct_solve(base):
    result = designed(base, criterion="least-squares")
    nodes, weights = legendre.leggauss(30)
    rows, targets, widths = grid_rows(result.spec, (nodes + 1) / 2, (nodes + 1) / 2)
    root = np.sqrt(widths * np.tile(np.kron(weights, weights), len(base["band"])))
    rows, targets = root[:, None] * rows, root * targets
    expected = np.linalg.lstsq(np.vstack([rows.real, rows.imag]), np.r_[targets.real, targets.imag])[0]
    assert result.filter.coefficients.ravel() == pytest.approx(expected, abs=1e-4)


def test_minimax_and_its_bound_enclose_the_optimum_of_a_fixed_grid_script():
    result = designed(LOW_PASS, taps=9, delay=3)
    crowded = np.sin(np.linspace(0, np.pi / 2, 50)) ** 2
    rows, targets, _ = grid_rows(result.spec, crowded, np.linspace(0, 1, 17))
    script = cp.Problem(cp.Minimize(cp.max(cp.abs(rows @ cp.Variable(27) - targets))))
    on_grid = 20 * np.log10(script.solve(solver=cp.CLARABEL))  # a little under the continuous optimum
    assert on_grid <= peak(result) <= on_grid + 0.03
    assert on_grid - 0.04 <= result.details["lower_bound_db"] <= on_grid + 0.01


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"criterion": "peak-constrained", "peak_limit_db": -30},
        {"criterion": "least-squares", "gain_limit": 1},
    ],
    ids=["minimax", "peak-constrained", "gain limit"],
)
def test_the_two_back_ends_agree(changes):
    dense, conic = (designed(LOW_PASS, solver=name, **changes) for name in ("dense", "cvxpy"))
    assert dense.metrics == pytest.approx(conic.metrics, abs=0.03)


def test_cvxpy_takes_over_from_a_failing_dense_solver(monkeypatch):
    expected = peak(designed())
    monkeypatch.setattr(dense_solver, "MAX_ITERATIONS", 1)
    rescued = designed()
    assert peak(rescued) == pytest.approx(expected, abs=0.01)
    assert "cvxpy took it over" in rescued.notes[0]
    with pytest.raises(SolverError):
        designed(solver="dense", exact_dc_gain=True)


def test_a_peak_limit_trades_squared_error_between_the_two_extremes():
    minimax, fit = designed(LOW_PASS), designed(LOW_PASS, criterion="least-squares")
    limits = [peak(minimax) + 0.004, peak(minimax) + 1, peak(minimax) + 3]
    between = [designed(LOW_PASS, criterion="peak-constrained", peak_limit_db=limit) for limit in limits]
    for result, limit in zip(between, limits, strict=True):
        assert limit - 0.02 <= peak(result) <= limit
        assert assert_measured_truly(result)["peak_error_db"] <= limit
    assert np.all(np.diff([energy(result) for result in (*between, fit)]) < 0)
    assert designed(LOW_PASS, criterion="peak-constrained", peak_limit_db=0).filter == fit.filter


@pytest.mark.parametrize("criterion", ["minimax", "least-squares", "peak-constrained", "lagrange"])
def test_an_unreachable_limit_reports_a_figure_that_can_be_met(criterion):
    size = {"taps": 6, "subfilters": 6, "criterion": criterion}
    with pytest.raises(UnreachableError, match="peak_limit_db: -90 dB cannot be met") as raised:
        designed(peak_limit_db=-90, **size)
    stated = float(str(raised.value).split(" is ")[1].split()[0])
    assert stated == pytest.approx(peak(raised.value.best), abs=0.011)
    assert designed(peak_limit_db=stated, **size).meets_spec


@pytest.mark.parametrize("limit", [0.9, 1.0, 1.1])
@pytest.mark.parametrize("criterion", ["minimax", "least-squares", "peak-constrained"])
def test_the_gain_limit_holds_everywhere_and_is_used_in_full(criterion, limit):
    peak_limit = {"peak_limit_db": -18 if limit < 1 else -25} if criterion == "peak-constrained" else {}
    result = designed(UNEQUAL_GAPS, criterion=criterion, gain_limit=limit, **peak_limit)
    assert limit * 0.999 <= assert_measured_truly(result)["peak_gain"] <= limit
    assert not result.warnings


def test_a_passive_delay_costs_at_most_twice_the_error():
    # Scaling the free optimum by 1/(1 + error) makes it passive, so the optimum under the limit is as good.
    size = {"taps": 24, "subfilters": 7, "band": [{"low": 0, "high": 0.6}]}
    free, passive = designed(**size), designed(gain_limit=1, **size)
    assert peak(free) < -90 and passive.metrics["peak_gain"] <= 1
    assert peak(free) - 0.01 <= peak(passive) <= peak(free) + 6.03


def test_a_large_gain_between_bands_is_warned_of():
    (warning,) = designed(UNEQUAL_GAPS).warnings
    assert "outside the bands" in warning and "gain_limit" in warning


@pytest.mark.parametrize("criterion", ["minimax", "least-squares"])
@pytest.mark.parametrize("offset", [0, -10])
def test_an_oversized_filter_has_small_taps(criterion, offset):
    band = [{"low": 0, "high": 0.4}]
    result = designed(taps=41, band=band, criterion=criterion, delay_offset=[offset - 0.5, offset + 0.5])
    assert np.abs(result.filter.coefficients).max() < 1 and result.metrics["peak_gain"] < 1.15
    if criterion == "minimax":
        # Chebyshev: a cubic misses e^(−jωu/2) by about 2·J₄(ω/2), whatever the taps.
        assert peak(result) == pytest.approx(-61.98, abs=0.02)
        assert peak(result) - result.details["lower_bound_db"] < 0.1


def test_errors_near_minus_180_db_are_still_levelled():
    result = designed(taps=24, subfilters=10, band=[{"low": 0, "high": 0.55}])
    assert assert_measured_truly(result)["peak_error_db"] < -165
    assert peak(result) - result.details["lower_bound_db"] < 0.05


def test_a_run_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(exchange, "MAX_ROUNDS", 1)
    result = designed(UNEQUAL_GAPS, gain_limit=1.1)
    assert "before it converged" in result.warnings[0] and result.meets_spec


def test_a_stop_keeps_the_best_filter_so_far():
    events = []
    stopped = design(farrow_spec(LOW_PASS), Progress(events.append, lambda: any(e.partial for e in events)))
    assert "Stopped early" in stopped.notes[0]
    assert peak(designed(LOW_PASS)) < peak(stopped) == pytest.approx(events[-1].best, abs=0.3)


def test_the_same_spec_gives_the_same_filter():
    assert designed(LOW_PASS).filter == designed(LOW_PASS).filter


@pytest.mark.parametrize("seed", range(12))
def test_random_specs_order_their_criteria_and_measure_truly(seed):
    random = np.random.default_rng(seed)
    edge, gap, travel = random.uniform([0.1, 0.05, 0], [0.5, 0.25, 0.2])
    taps, gain = int(random.integers(1, 16)), [1, -1, [0.5, 2]][seed % 3]
    base = {
        "taps": taps,
        "subfilters": int(random.integers(1, 5)),
        "delay": sorted(random.uniform(0.3, 0.5, 2) * taps),
        "band": [
            {"low": 0, "high": [edge, edge + travel], "gain": gain},
            {"low": [edge + gap, edge + gap + travel], "high": 1, "gain": 0, "weight": random.uniform(0.1, 10)},
        ],
    }
    minimax, fit = designed(base), designed(base, criterion="least-squares")
    assert_measured_truly(minimax)
    assert peak(minimax) - 0.05 <= minimax.details["lower_bound_db"] <= min(peak(minimax), peak(fit))
    assert energy(fit) <= energy(minimax) + 1e-3
