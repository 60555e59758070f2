import numpy as np
import pytest

from tests.structures.frm.reference import EDGES, PRINTED, frm_spec, paper_design, upsampled, zero_phase
from vdfstudio.charts.catalog import build_panel, pages_of
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.workflow.measuring import adopt


def panel(key):
    return build_panel(key, Subject.delivered(paper_design()))


@pytest.mark.parametrize(
    "filter", [FrmFilter(2, [0.0], [0.0], [0.0]), FrmFilter(4, [0.3, 0.3], [0.5, 0.5], [0.1, 0.4, 0.4, 0.1])]
)
def test_every_page_builds_for_odd_filters(filter):
    result = adopt(frm_spec(EDGES), filter)
    for key in (key for page in pages_of(Subject.delivered(result)) for row in page.rows for key in row):
        built = build_panel(key, Subject.delivered(result))
        if isinstance(built, Chart):
            assert -np.inf < built.y.low < built.y.high < np.inf
        else:
            assert {len(row) for row in built.rows} == {len(built.header)}


def test_subfilter_curves_are_their_responses():
    filter = paper_design().filter
    (shaping, complement), masks, branches = (panel(key).fixed for key in ("shaping", "masks", "branches"))
    assert shaping.y == pytest.approx(zero_phase(upsampled(filter), np.pi * shaping.x), abs=1e-9)
    assert complement.y == pytest.approx(1 - shaping.y)
    for curve, taps in zip(masks, (filter.mask, filter.complement_mask), strict=True):
        assert curve.y == pytest.approx(zero_phase(taps, np.pi * curve.x), abs=1e-9)
    assert [np.abs(curve.y).max() for curve in branches] == pytest.approx((0.5292, 1.3892), rel=0.01)


def test_sensitivity_components_peak_as_in_section_vi():
    curves = panel("sensitivity").fixed
    assert sum(curve.y for curve in curves).max() == pytest.approx(86.3, rel=0.01)
    assert max(curves, key=lambda curve: curve.y.max()).label == "shaping"


def test_passband_zoom_touches_its_limits():
    chart = panel("passband")
    mask, response = chart.moving(0.5)
    assert (chart.x.low, chart.x.high) == (0, 0.6)
    for extreme in (np.nanmin, np.nanmax):
        assert extreme(response.y) == pytest.approx(extreme(mask.y), rel=0.01)
    assert np.nanmax(mask.y) == pytest.approx(0.0864, abs=1e-4)


def test_tables_show_the_papers_figures():
    rows = panel("nodes").rows
    assert [float(row[2]) for row in rows] == pytest.approx(
        PRINTED["mean-sensitivity"]["impulse_sum"], rel=0.01
    )
    assert [row[3] for row in rows] == ["1", "2", "2", "2", "2"]
    # A step of 2^-15 has a power of −101.1 dB.
    assert panel("noise").rows[2] == ("Mask", "1", "−101.1 dB")
    assert [row[0] for row in panel("rounding").rows][::9] == ["2⁻⁷", "2⁻¹⁶"]
