import numpy as np
import pytest
from scipy import signal

from tests.specs import delay_spec, linear_interpolator
from vdfstudio.charts.catalog import COMMON, build_panel
from vdfstudio.charts.ranges import log_tick_values
from vdfstudio.charts.scales import AxisMap, Scales, rescaled
from vdfstudio.charts.subject import Subject
from vdfstudio.charts.zeros import zeros_of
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


def low_pass(taps, **keys):
    """A fixed filter from scipy, held to these keys."""
    spec = make_spec({"structure": "farrow", "taps": taps, "subfilters": 1, **keys})
    return Subject(STRUCTURES["farrow"], spec, FarrowFilter(signal.firwin(taps, 0.41)[None]))


def spans(mask):
    """Each level line as from, to and level."""
    return np.c_[mask.x[::3], mask.x[1::3], mask.y[::3]]


def test_the_mask_is_the_tolerances_and_follows_the_edges():
    bands = [
        {"low": 0, "high": [0.2, 0.4], "gain": 2, "ripple_db": 1},
        {"low": [0.5, 0.7], "high": 1, "gain": 0, "attenuation_db": 50},
    ]
    subject = Subject(LINEAR.structure, delay_spec(taps=2, subfilters=2, band=bands), LINEAR.filter)
    upper, lower, stop = spans(build_panel("magnitude", subject).moving(0.5)[0])
    assert stop == pytest.approx([0.6, 1, -50])
    assert upper - lower == pytest.approx([0, 0, 1]) and upper[1] == pytest.approx(0.3)
    assert 10 ** (upper[2] / 20) + 10 ** (lower[2] / 20) == pytest.approx(4)  # centred on the gain
    relative = spans(build_panel("passband", subject).moving(0.5)[0])
    assert relative[:, 2] == pytest.approx(np.array([upper[2], lower[2]]) - 20 * np.log10(2))


def test_a_weighted_error_says_so_and_its_mask_is_the_limit_over_the_weight():
    bands = [{"low": 0, "high": 0.3}, {"low": 0.5, "high": 1, "gain": 0, "weight": 10}]
    subject = low_pass(31, band=bands, peak_limit_db=-40)
    assert [build_panel("error", each).title for each in (subject, LINEAR)] == ["Weighted error", "Error"]
    assert spans(build_panel("error", subject).moving(0.5)[0])[:, 2] == pytest.approx(-40)
    assert spans(build_panel("magnitude", subject).moving(0.5)[0])[-1, 2] == pytest.approx(-60)


@pytest.mark.parametrize("subject", [LINEAR, FIRST_ORDER])
def test_phase_and_step_match_scipy(subject):
    system = subject.filter.transfer(subject.spec.variable_at(0.8))
    phase, step = line("phase", subject, 0.8), line("step", subject, 0.8).y
    assert phase.y == pytest.approx(np.unwrap(np.angle(signal.freqz(*system, np.pi * phase.x)[1])))
    assert step == pytest.approx(signal.lfilter(*system, np.ones(len(step))))


@pytest.mark.parametrize("seed", range(12))
def test_zeros_match_scipy_whether_or_not_the_taps_mirror(seed):
    taps = np.random.default_rng(seed).normal(size=5 + seed)
    taps = taps + taps[::-1] if seed % 3 else taps
    ours, theirs = zeros_of(np.pad(taps, 2)), signal.tf2zpk(taps, 1)[0]
    distances = np.abs(ours[:, None] - theirs)
    assert len(ours) == len(theirs) and max(distances.min(0).max(), distances.min(1).max()) < 1e-5


def test_other_scales_show_the_same_response():
    chart = rescaled(build_panel("magnitude", LINEAR), Scales(log_frequency=True, linear_magnitude=True))
    curve, across = chart.moving(0.5)[-1], AxisMap.of(chart.x, 48_000)
    assert curve.y == pytest.approx(np.cos(np.pi * curve.x / 2), abs=1e-12)
    assert across.place(10 / 24) == pytest.approx(1) and across.value_at(1) == pytest.approx(10 / 24)  # 10 kHz
    assert np.isfinite(across.plotted(curve.x)).all()
    assert log_tick_values(0.09, 24, 9).tolist() == pytest.approx([0.1, 0.2, 0.5, 1, 2, 5, 10, 20])


def test_only_a_linear_phase_filter_has_a_flat_delay():
    assert [build_panel("group_delay", each).is_flat for each in (low_pass(31), LINEAR)] == [True, False]


def test_the_envelope_sees_inside_every_segment():
    bump = np.zeros((64, 3, 2))
    bump[:, 0], bump[37] = 0.5, [[1, 1], [0, 0], [-0.5, -0.5]]  # a gain of 1, but for 2 − v² in one segment
    spec = delay_spec(taps=2, subfilters=3, segments=64)
    subject = Subject(LINEAR.structure, spec, FarrowFilter(bump.reshape(-1, 2), 1.0, 64))
    assert build_panel("magnitude", subject).fixed[0].y[0] > 5
