import math

import numpy as np
import pytest

from tests.structures.farrow.reference import LOW_PASS, assert_measured_truly, designed, farrow_spec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.metrics import measure_farrow
from vdfstudio.structures.farrow.response.region import RegionPoints, band_strips, error_rows
from vdfstudio.workflow.measuring import adopt


def test_linear_interpolation_has_its_closed_form_error():
    # At half a sample the response is cos(ω/2), so the error peaks at the band edge.
    spec = farrow_spec(taps=2, subfilters=2, band=[{"low": 0, "high": 0.3}])
    metrics = measure_farrow(spec, FarrowFilter([[0.5, 0.5], [-0.5, 0.5]]))
    assert metrics["peak_error_db"] == pytest.approx(20 * math.log10(1 - math.cos(0.15 * math.pi)), abs=1e-6)
    assert metrics["peak_gain"] == pytest.approx(1)


def test_the_zero_filter_has_the_whole_ideal_as_its_error():
    spec = farrow_spec(tuning=[1, 4], band=[{"low": 0.1, "high": 0.6, "gain": 2, "weight": 5}])
    metrics = measure_farrow(spec, FarrowFilter(np.zeros((4, 12))))
    energy = 10**2 * 0.5 * math.pi * 3
    wanted = {"peak_error_db": 20, "squared_error_db": 10 * math.log10(energy), "peak_gain": 0}
    assert {key: metrics[key] for key in wanted} == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("changes", "coefficients"),
    [
        ({"delay_offset": 0}, [[0, 1, 0]]),
        ({"tuning": [0, 1e12], "variable": "raw"}, np.full((16, 3), 1e60)),
        ({"delay_offset": [-1e15, 1e15]}, np.ones((2, 3))),
    ],
    ids=["exact", "overflowing", "distant delay"],
)
def test_figures_are_finite_for_any_filter(changes, coefficients):
    metrics = measure_farrow(farrow_spec(**changes), FarrowFilter(coefficients))
    assert len(metrics) == 6 and all(map(math.isfinite, metrics.values()))


def test_nothing_is_measured_without_bands():
    assert measure_farrow(farrow_spec(band=[]), FarrowFilter([[1.0]])) == {}


@pytest.mark.parametrize("seed", range(4))
def test_an_arbitrary_filter_matches_brute_force(seed):
    random = np.random.default_rng(seed)
    bands = [
        {"low": [0, 500], "high": [3000, 7000, 5000], "gain": [-1, 2], "weight": [1, 3]},
        {"low": 12000, "high": [20000, 24000], "gain": 0},
    ]
    spec = farrow_spec(band=bands, sample_rate=48000, tuning=[-1, 2], variable=["raw", "centred"][seed % 2])
    assert_measured_truly(adopt(spec, FarrowFilter(random.normal(size=(seed + 1, 9 + seed)), gain=0.7)))


def test_a_filter_too_long_to_design_is_measured():
    # A moving average of N taps is the Dirichlet kernel, whose first side lobe tends to −13.26 dB.
    spec = farrow_spec(taps=1001, subfilters=1, delay_offset=0, band=[{"low": 2 / 1001, "high": 1, "gain": 0}])
    metrics = measure_farrow(spec, FarrowFilter(np.full((1, 1001), 1 / 1001)))
    assert metrics["peak_error_db"] == pytest.approx(-13.2614, abs=1e-3)


def test_error_rows_on_the_quadrature_nodes_give_the_squared_error():
    result = designed(LOW_PASS, tuning=[2, 5], variable="raw")
    nodes, areas = zip(*(strip.quadrature() for strip in band_strips(result.spec, 13, 3)), strict=True)
    points, weights = RegionPoints.join(nodes), np.concatenate(areas, axis=None) * (5 - 2)
    rows, targets = error_rows(result.spec, 13, 3, points)
    energy = weights @ np.abs(rows @ result.filter.coefficients.ravel() - targets) ** 2
    assert 10 * np.log10(energy) == pytest.approx(assert_measured_truly(result)["squared_error_db"], abs=1e-6)
