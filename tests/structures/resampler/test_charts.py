"""The plots show the kernel's true response, and where a tone's images and aliases fall."""

import numpy as np
import pytest

from tests.structures.resampler.reference import small_spec
from vdfstudio import design
from vdfstudio.charts.catalog import build_panel, pages_of
from vdfstudio.charts.subject import Subject
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.workflow.measuring import adopt

TRIANGLE = ResamplerFilter(np.array([[0.5, 0.5], [-0.5, 0.5]]))


def dots(chart, position, label):
    return next(curve for curve in chart.moving(position) if curve.label == label)


@pytest.mark.parametrize("rows", [[[1.0]], [[0.0, 0.0]], [[0.4, 0.5], [-0.5, 0.6]]])
def test_every_chart_draws_any_kernel_with_the_same_curves_at_each_position(rows):
    subject = Subject.delivered(adopt(small_spec(), ResamplerFilter(np.array(rows))))
    for key in (key for page in pages_of(subject) for row in page.rows for key in row):
        chart = build_panel(key, subject)
        assert chart.x.low < chart.x.high and chart.y.low < chart.y.high
        styles = [[curve.style for curve in chart.moving(position)] for position in (0, 0.3, 1)]
        assert styles[0] == styles[1] == styles[2]


def test_an_image_is_drawn_where_it_is_heard():
    """Linear interpolation from 1000 to 1500 Hz: 200 Hz has an image at 800 Hz, which is heard at 700 Hz."""
    subject = Subject.delivered(adopt(small_spec(), TRIANGLE))
    position = subject.structure.control(subject.spec, TRIANGLE).position_of(200)
    for key, hertz in (("magnitude", 800), ("output", 700)):
        images = dots(build_panel(key, subject), position, "images")
        assert 500 * images.x[0] == pytest.approx(hertz)
        assert images.y[0] == pytest.approx(40 * np.log10(np.sinc(0.8)))


def test_a_tone_past_the_new_nyquist_frequency_is_drawn_at_its_alias():
    subject = Subject.delivered(adopt(small_spec(input_rate=4000, output_rate=1000), TRIANGLE))
    position = subject.structure.control(subject.spec, TRIANGLE).position_of(700)
    tone = dots(build_panel("output", subject), position, "tone")
    assert (500 * tone.x[0], tone.y[0]) == pytest.approx((300, 40 * np.log10(np.sinc(0.7))))


def test_the_leak_peaks_at_the_reported_attenuation_and_the_response_is_under_its_mask():
    result = design(small_spec())
    subject = Subject.delivered(result)
    leak, limit = build_panel("leak", subject).fixed
    assert leak.y.max() == pytest.approx(-result.metrics["stopband_attenuation_db"], abs=0.05)
    assert np.nanmax(limit.y) == -50
    response = build_panel("magnitude", subject).fixed[0]
    assert response.x[-1] == 6
    assert response.y[response.x >= 1].max() < -50
