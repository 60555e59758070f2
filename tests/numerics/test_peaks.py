import numpy as np
import pytest
from numpy.polynomial import Chebyshev

from vdfstudio.numerics.peaks import peaks_2d


def peaks_1d(curve, count, share=0.0, tolerance=1e-7):
    peaks = peaks_2d(lambda x, _: curve(x), (count, 1), share, tolerance)
    return peaks.x, peaks.height


def test_every_extremum_of_a_chebyshev_polynomial_is_found():
    places, heights = peaks_1d(lambda x: np.abs(Chebyshev.basis(9)(2 * x - 1)), 42, tolerance=1e-12)
    assert np.sort(places) == pytest.approx((1 - np.cos(np.pi * np.arange(10) / 9)) / 2, abs=1e-5)
    assert heights == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("top", [(0.3137, 0.6021), (0.004, 0.5), (0.9991, 0.002)])
def test_the_top_of_a_slanted_ridge_is_found_between_grid_points(top):
    def ridge(x, y):
        across, along = (x - top[0]) - (y - top[1]), (x - top[0]) + (y - top[1])
        return np.exp(-40 * across**2 - 0.5 * along**2)

    peaks = peaks_2d(ridge, (24, 19))
    assert peaks.height[0] == pytest.approx(1, abs=1e-5)
    assert peaks.height == pytest.approx(ridge(peaks.x, peaks.y), rel=1e-12)


@pytest.mark.parametrize("turned", [False, True])
def test_a_low_hump_on_a_level_ridge_is_not_hidden_by_the_grid(turned):
    # The ridge drifts towards a grid line, so the grid values rise all along it, straight past the hump.
    def ridge(x, y):
        across, along = (y, x) if turned else (x, y)
        return np.cos(9 * (across - 0.52 + 0.02 * along)) ** 2 * (1 + 1e-3 * np.cos(5 * (along - 0.3)))

    peaks = peaks_2d(lambda x, y: ridge(x, y) * (abs((y if turned else x) - 0.5) < 0.15), (25, 25), 0.5)
    assert peaks.height[0] == pytest.approx(1.001, abs=1e-6)


def test_maxima_on_an_edge_and_in_a_corner_are_found():
    on_edge = peaks_2d(lambda x, y: (1 + x) * np.cos(y - 0.37), (9, 9))
    assert (on_edge.x[0], on_edge.y[0], on_edge.height[0]) == pytest.approx((1, 0.37, 2), abs=1e-3)
    assert peaks_2d(lambda x, y: 2 - x + y, (9, 9)).height == pytest.approx([3])


@pytest.mark.parametrize("level", [0.0, 2.0])
def test_a_level_surface_has_one_peak(level):
    assert list(peaks_2d(lambda x, y: level + 0 * (x + y), (7, 5)).height) == [level]


def test_low_maxima_are_skipped():
    def fading(x):
        return np.cos(4 * np.pi * x) ** 2 * (1 - 0.8 * x)

    assert [len(peaks_1d(fading, 40, share)[0]) for share in (0.0, 0.7)] == [5, 2]
