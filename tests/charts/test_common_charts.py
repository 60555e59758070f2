import numpy as np
import pytest
from scipy import signal

from tests.specs import linear_interpolator
from vdfstudio.charts.catalog import COMMON, build_panel
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.registry import STRUCTURES, make_spec

LINEAR = Subject.delivered(linear_interpolator())
FIRST_ORDER = Subject(
    STRUCTURES["allpass"],
    make_spec({"structure": "allpass", "tuning": [-0.5, 0.5], "bandwidth": 0.3}),
    AllpassFilter(np.array([[-0.5]])),
)


def line(key, subject, position):
    return build_panel(key, subject).moving(position)[-1]


def test_magnitude_of_the_midpoint_interpolator_is_a_cosine():
    curve = line("magnitude", LINEAR, 0.5)  # closed form: |H| = cos(ω/2)
    assert 10 ** (curve.y / 20) == pytest.approx(np.cos(np.pi * curve.x / 2), abs=1e-12)


def test_the_error_is_drawn_at_the_very_edge_and_not_between_bands():
    curve = line("error", LINEAR, 0.5)
    assert np.nanmax(curve.y) == pytest.approx(20 * np.log10(1 - np.cos(0.3 * np.pi)))
    assert np.isnan(curve.y[curve.x > 0.6]).all()


@pytest.mark.parametrize("subject", [LINEAR, FIRST_ORDER])
def test_delays_and_impulse_match_scipy(subject):
    system = subject.filter.transfer(subject.spec.variable_at(0.8))
    group, phase = (line(key, subject, 0.8) for key in ("group_delay", "phase_delay"))
    drawn = np.isfinite(phase.y)
    omega = np.pi * group.x[drawn]
    assert drawn.sum() > 100
    assert group.y[drawn] == pytest.approx(signal.group_delay(system, omega)[1])
    assert phase.y[drawn] == pytest.approx(-np.angle(signal.freqz(*system, omega)[1]) / omega)
    impulse = line("impulse", subject, 0.8).y
    assert impulse == pytest.approx(signal.lfilter(*system, signal.unit_impulse(len(impulse))))


def test_the_envelope_bounds_every_tuning():
    envelope = build_panel("magnitude", LINEAR).fixed[0]
    assert envelope.y == pytest.approx(0, abs=1e-9)  # a whole-sample delay at either end has gain 1


@pytest.mark.parametrize("key", COMMON)
@pytest.mark.parametrize("coefficients", [[[0.0, 0.0], [0.0, 0.0]], [[1.0]], [[1e30, -1e30]]])
def test_degenerate_filters_have_finite_axes(key, coefficients):
    for spec in (LINEAR.spec, LINEAR.spec.replace(band=[])):
        panel = build_panel(key, Subject(LINEAR.structure, spec, FarrowFilter(np.array(coefficients))))
        assert -np.inf < panel.x.low < panel.x.high < np.inf
        assert -np.inf < panel.y.low < panel.y.high < np.inf
        if isinstance(panel, Chart):
            assert len(panel.moving(0.0)) == len(panel.moving(1.0))
