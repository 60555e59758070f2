"""A tuning range in segments. Optima come from cvxpy on a grid, with the joints as plain equalities."""

import numpy as np
import pytest

from tests.expectations import CASES, unmet
from tests.structures.farrow.reference import (
    DELAY,
    LOW_PASS,
    assert_bands_measured_truly,
    assert_measured_truly,
    crowded,
    designed,
    farrow_spec,
    grid_rows,
    in_each_segment,
    powers_at,
)
from vdfstudio.core.errors import InputError
from vdfstudio.files.spec_file import load_spec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.stream import FarrowKernel
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.measuring import adopt

TWO_OCTAVES = CASES / "cheapest" / "segments-two-octaves.toml"
SMALL = {"taps": 9, "subfilters": 3, "segments": 4}


def joint_rows(spec):
    """The step in each tap at each joint, as rows over all the coefficients."""
    joints = np.arange(1, spec.segments) / spec.segments
    steps = [
        powers_at(spec, spec.subfilters, at) - powers_at(spec, spec.subfilters, at - 1e-13) for at in joints
    ]
    return np.kron(steps, np.eye(spec.taps))


def assert_joined(result):
    spec = result.spec.replace(taps=result.filter.taps, subfilters=result.filter.subfilters)
    assert np.abs(joint_rows(spec) @ result.filter.coefficients.ravel()).max() < 1e-10


def test_two_octaves_take_no_more_than_their_witness():
    result = design(load_spec(TWO_OCTAVES))
    figures = {key.partition(".")[2]: value for key, value in assert_bands_measured_truly(result).items()}
    assert not unmet(
        TWO_OCTAVES, figures | {"coefficient_count": result.filter.taps * result.filter.subfilters}
    )
    assert_joined(result)
    assert np.array_equal(result.filter.coefficients, result.filter.coefficients[:, ::-1])


@pytest.mark.parametrize(
    ("base", "changes"), [(LOW_PASS, {"delay": None, "subfilters": 2}), (DELAY, {"taps": 6, "segments": 2})]
)
def test_minimax_reaches_the_optimum_and_bounds_it(base, changes):
    import cvxpy as cp

    result = designed(base, **SMALL | changes)
    rows, targets, _ = grid_rows(result.spec, crowded(40), in_each_segment(result.spec, crowded(9)))
    taps, peak = cp.Variable(rows.shape[1]), cp.Variable()
    error = cp.vstack([rows.real @ taps - targets.real, rows.imag @ taps - targets.imag])
    cp.Problem(cp.Minimize(peak), [cp.norm(error, axis=0) <= peak, joint_rows(result.spec) @ taps == 0]).solve()
    on_grid = 20 * np.log10(peak.value)
    assert on_grid - 1e-3 <= result.metrics["peak_error_db"] <= on_grid + 0.1
    assert 0 <= result.metrics["peak_error_db"] - result.details["lower_bound_db"] < 0.05
    assert_measured_truly(result)
    assert_joined(result)


def test_least_squares_matches_a_dense_solve_in_the_null_space_of_the_joints():
    from scipy.linalg import null_space

    result = designed(**SMALL, criterion="least-squares")
    nodes, weights = np.polynomial.legendre.leggauss(24)
    nodes, free = (nodes + 1) / 2, null_space(joint_rows(result.spec))
    rows, targets, _ = grid_rows(result.spec, nodes, in_each_segment(result.spec, nodes))
    root = np.sqrt(np.outer(np.tile(weights, 4), weights).ravel())
    rows, targets = root[:, None] * rows @ free, root * targets
    expected = free @ np.linalg.lstsq(np.r_[rows.real, rows.imag], np.r_[targets.real, targets.imag])[0]
    assert result.filter.coefficients.ravel() == pytest.approx(expected, abs=1e-5)


def test_peak_constrained_lies_between_the_other_two_and_both_solvers_agree():
    minimax, fitted = (
        designed(LOW_PASS, **SMALL, criterion=name).metrics for name in ("minimax", "least-squares")
    )
    limit = (minimax["peak_error_db"] + fitted["peak_error_db"]) / 2
    dense, conic = (
        designed(LOW_PASS, **SMALL, criterion="peak-constrained", peak_limit_db=limit, solver=name).metrics
        for name in ("dense", "cvxpy")
    )
    assert limit - 0.03 < dense["peak_error_db"] <= limit
    assert fitted["squared_error_db"] < dense["squared_error_db"] < minimax["squared_error_db"]
    assert dense["squared_error_db"] == pytest.approx(conic["squared_error_db"], abs=0.01)


@pytest.mark.parametrize("offset", [[-0.5, 0.5], [-1.2, 1.3]], ids=["at a joint", "inside segments"])
def test_exactness_and_the_gain_limit_hold_across_the_joints(offset):
    result = designed(**SMALL, delay_offset=offset, exact_impulse=True, exact_dc_gain=True, gain_limit=1.02)
    assert_joined(result)
    assert assert_measured_truly(result)["peak_gain"] <= 1.02
    for whole in range(int(np.ceil(offset[0])), int(offset[1]) + 1):
        taps = result.transfer((whole - offset[0]) / np.ptp(offset))[0]
        assert taps == pytest.approx(np.eye(9)[4 + whole], abs=1e-11)
    assert [result.transfer(tune)[0].sum() for tune in (0.1, 0.5, 0.83)] == pytest.approx([1] * 3, abs=1e-11)


def test_a_stream_follows_the_segments_in_any_blocks():
    random, spec = np.random.default_rng(1), farrow_spec(**SMALL)
    filter = FarrowFilter(random.normal(size=(12, 9)), 0.5, 4)
    samples, positions = random.normal(size=(200, 2)), np.r_[0, 0.25, 1, random.uniform(size=197)]
    taps = [0.5 * powers_at(spec, 3, position) @ filter.coefficients for position in positions]
    padded = np.vstack([np.zeros((8, 2)), samples])
    expected = np.array([row[::-1] @ padded[index : index + 9] for index, row in enumerate(taps)])
    variable = 2 * positions[:, None] - 1
    whole, kernel = FarrowKernel(filter, 2).process(samples, variable), FarrowKernel(filter, 2)
    assert whole == pytest.approx(expected)
    assert filter.taps_at(variable[:, 0]) == pytest.approx(np.array(taps))
    blocks = [kernel.process(samples[part], variable[part]) for part in np.split(np.arange(200), [1, 1, 77])]
    assert np.array_equal(np.vstack(blocks), whole)


def test_a_table_keeps_the_segments_and_a_damaged_one_is_refused():
    filter = FarrowFilter(np.arange(24).reshape(8, 3), segments=4)
    assert FarrowFilter.from_table(filter.to_table()) == filter != FarrowFilter(filter.coefficients)
    assert len({row.name for row in filter.rows}) == 8 and filter.with_gain(2).segments == 4
    for segments in (3, 16, "4", True, 0):
        with pytest.raises(InputError, match="segments"):
            FarrowFilter.from_table(filter.to_table() | {"segments": segments})


def test_segments_are_offered_where_they_would_cut_the_cost():
    def offer(spec, *shape):
        result = adopt(spec, FarrowFilter(np.zeros(shape)))
        return result.structure.offer(spec, result.filter, result.metrics)

    one_piece = load_spec(TWO_OCTAVES).replace(segments=1)
    assert offer(one_piece, 15, 72).changes == {"segments": 8, "subfilters": None}  # the case's own choice
    assert offer(one_piece, 6, 72) is None and offer(one_piece.replace(variable="raw"), 15, 72) is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"segments": 6}, "segments: is 6; use a power of two, such as 4 or 8"),
        ({"segments": 128}, "segments: is 128; the limit is 64"),
        ({"variable": "raw"}, "segments: needs the centred variable"),
        ({"criterion": "lagrange"}, 'segments: .* use the criterion "minimax"'),
        (
            {"delay_offset": [-1.2, 1.3], "exact_impulse": True, "subfilters": 2},
            "exact_impulse: .* add subfilters",
        ),
    ],
)
def test_what_segments_cannot_do_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        designed(**SMALL | changes)


@pytest.mark.parametrize(
    "changes",
    [{"segments": 2}, {"hardware": {"constants": "multiply"}}, {"hardware": {"clocks_per_sample": 4}}],
)
def test_a_core_with_multipliers_has_no_adders_to_minimize(changes):
    with pytest.raises(InputError, match=r"discrete\.minimize: .* has multipliers instead"):
        farrow_spec(peak_limit_db=-30, discrete={"bits": 10, "minimize": "adders"}, **changes)
