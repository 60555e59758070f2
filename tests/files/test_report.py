import base64
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PySide6.QtGui import QImage

from tests.hardware.designs import CORNERS
from tests.signals.designs import designed, discrete
from tests.specs import linear_interpolator
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Axis, Chart, Curve
from vdfstudio.core.errors import InputError
from vdfstudio.files.report import write_report
from vdfstudio.files.report.drawing import HEIGHT, WIDTH, draw
from vdfstudio.files.report.pictures import colour_image
from vdfstudio.files.spec_file import parse_spec
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.workflow.hardware import build_core

MARKUP = "<script>alert(\"x\")</script><b onclick='y'>&amp; {{ 7 * 7 }}</title></pre>"


class Page(HTMLParser):
    """The tags, the text by the tag that it is in, and the rows of all tables."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.rows = [], {}, []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(tag := self.tags[-1][0], []).append(data)
            if tag in ("th", "td"):
                self.rows[-1].append(data)


@pytest.fixture
def reported(tmp_path):
    def write(design):
        write_report(design, tmp_path / "report.html")
        return Page((tmp_path / "report.html").read_text("utf-8"))

    return write


@pytest.mark.parametrize("name", ["delay", "allpass", "frm"])
def test_a_report_has_the_spec_figures_plots_coefficients_and_cost(reported, name):
    design = discrete(name)
    page = reported(design)
    rows, cells = {row[0]: row[1:] for row in reversed(page.rows)}, {cell for row in page.rows for cell in row}
    assert parse_spec(page.texts["pre"][0]) == design.spec
    for key, ideal in design.ideal_metrics.items():
        figure = design.structure.metric(key)
        assert rows[figure.label][:2] == [figure.text(design.metrics[key]), figure.text(ideal)]
    assert rows["Adders"][0] == str(build_core(design).adders)
    assert {repr(value) for row in design.filter.rows for value in row.values.tolist()} <= cells
    assert {str(round(value * 2**12)) for row in design.discrete.rows for value in row.values} <= cells
    titles = page.texts["figcaption"]
    assert len(titles) == len(set(titles))
    assert {"Phase", "Step response"} <= set(titles)
    assert ("Group delay" in titles) == (name != "frm")  # flat by construction


@pytest.mark.parametrize(
    "make", [lambda: designed("audio"), *map(CORNERS.get, ["all-zero", "one-tap", "narrow"])]
)
def test_a_report_needs_no_other_file_and_draws_only_numbers(reported, make):
    page = reported(make())
    links = [
        value for _, attributes in page.tags for key, value in attributes.items() if key in ("href", "src")
    ]
    assert all(link.startswith("data:image/png") for link in links)
    assert not re.search(r"url\(|@import|&#", page.texts["style"][0])
    paths = [attributes["d"] for tag, attributes in page.tags if tag == "path"]
    assert paths and all(re.fullmatch(r"[-MLVmlhva\d. ]*", path) for path in paths)


def test_a_report_has_each_tolerance_and_the_cores_own_verdict(reported):
    band = {"low": 0, "high": 0.1, "ripple_db": 0.3}  # the filter has 0.214 dB, from 1 − cos(0.05π)
    page = reported(linear_interpolator(band=[band], discrete={"bits": 8}, hardware={"tune_bits": 3}))
    row = next(row for row in page.rows if row[0] == "Band 1 passband ripple")
    assert row[1:5] == ["0.2139 dB p-p", "0.2139 dB p-p", "at most 0.3 dB p-p", "yes"]
    assert page.texts["strong"] == ["Meets the spec."]
    assert any(text.startswith("The core misses the spec") for text in page.texts["p"])


def test_a_name_with_markup_appears_as_text(reported):
    design = designed("delay", name=MARKUP)
    page = reported(design)
    assert page.texts["h1"] == page.texts["title"] == [MARKUP]
    assert parse_spec(page.texts["pre"][0]).name == MARKUP
    assert [tag for tag, _ in page.tags] == [tag for tag, _ in reported(designed("delay")).tags]


def test_a_filter_that_has_no_core_still_has_a_report(reported):
    page = reported(replace(discrete("allpass"), discrete=AllpassFilter(np.full((3, 5), 4.0))))
    assert any(text.startswith("No core can be built") for text in page.texts["p"])


def test_curves_land_on_their_ticks_and_keep_gaps_and_narrow_peaks():
    gapped = Curve(np.linspace(0, 1, 5), np.array([-40, -20, np.nan, 0, 0]))
    spike = Curve(np.linspace(0, 1, 100_001), np.where(np.arange(100_001) == 50_001, 0.0, -40.0))
    audio = Subject.delivered(designed("audio"))
    drawing = draw(Chart("", Axis("f", 0, 1, True), Axis("dB", -40, 0), (gapped, spike)), audio)
    assert (
        drawing.strokes[0].data
        == f"M0.0 {HEIGHT:.1f}L{WIDTH / 4} {HEIGHT / 2}M{WIDTH * 0.75} 0.0L{WIDTH:.1f} 0.0"
    )
    assert f"L{WIDTH / 2} 0.0" in drawing.strokes[1].data and len(drawing.strokes[1].data) < 30_000
    assert (HEIGHT / 2, "−20") in drawing.y.ticks
    assert (drawing.x.label, drawing.x.ticks[-1]) == ("f (kHz)", (round(WIDTH * 20 / 22.05, 1), "20"))


def test_a_heat_map_is_a_png_that_qt_reads_with_its_first_row_at_the_bottom():
    url = colour_image(np.array([[0.0, np.nan], [1.0, 9.0]]), Axis("", 0, 1))
    image = QImage.fromData(base64.b64decode(url.partition(",")[2]))
    assert [image.pixelColor(0, row).name() for row in (0, 1)] == ["#fde725", "#440154"]  # the ends of viridis
    assert image.pixelColor(1, 1).alpha() == 0


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"prints to PDF; end it in \.html"):
        write_report(designed("delay"), tmp_path / "report.pdf")
