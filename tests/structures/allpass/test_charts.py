import numpy as np
import pytest

from tests.structures.allpass.reference import denominator, errors, table_ii
from vdfstudio.charts.catalog import build_panel
from vdfstudio.charts.subject import Subject


def panel(key):
    return build_panel(key, Subject.delivered(table_ii()))


@pytest.mark.parametrize("position", [0.0, 0.8])
def test_the_moving_poles_are_numpys_roots(position):
    (poles,) = panel("poles").moving(position)
    roots = np.roots(denominator(table_ii().filter, position - 0.5))
    assert np.abs((poles.x + 1j * poles.y)[:, None] - roots).min(axis=0).max() < 1e-9


def test_the_radius_curve_peaks_at_the_tables_radius_and_vanishes_at_zero():
    radii, limit = panel("pole_radius").fixed
    assert radii.y.max() == pytest.approx(0.929, abs=1e-3)
    assert radii.y[radii.x == 0] == 0
    assert limit.y.tolist() == [0.995, 0.995]


@pytest.mark.parametrize(("key", "kind"), [("delay_error", 0), ("phase_error", 1)])
def test_error_curves_are_scipys(key, kind):
    curve = panel(key).moving(0.9)[0]
    shown = np.isfinite(curve.y)
    assert shown.sum() > 100
    assert curve.y[shown] == pytest.approx(
        errors(table_ii().filter, np.pi * curve.x[shown], 0.4)[kind], abs=1e-8
    )
