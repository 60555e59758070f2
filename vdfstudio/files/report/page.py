"""Fills the report's template."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from vdfstudio.charts.catalog import build_panel, pages_of
from vdfstudio.charts.readings import Pins
from vdfstudio.charts.scales import Scales, rescaled
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart, DataTable, Heatmap
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.resources import resource
from vdfstudio.core.threads import single_threaded
from vdfstudio.core.version import __version__
from vdfstudio.files.atomic import write_file
from vdfstudio.files.published import published_lines
from vdfstudio.files.report import tables
from vdfstudio.files.report.drawing import SvgPlot, draw
from vdfstudio.files.spec_file import spec_text
from vdfstudio.workflow.result_rows import offer_for
from vdfstudio.workflow.summary import delay_text, precision_gap_text, verdict

SUFFIXES = (".html", ".htm")
GAIN_SCALES = {"dB": Scales(), "Linear": Scales(linear_magnitude=True), "Log f": Scales(log_frequency=True)}


def write_report(design: Design, path: str | Path) -> None:
    """Write the spec, metrics, plots, coefficients and hardware cost as one HTML file that needs no other.

    Args:
        design: The design to describe. Only one with a discrete filter gets the cost of its core.
        path: The file to write or replace, whole or not at all. It ends in `.html` or `.htm`.

    Raises:
        InputError: The path has another ending, or the file cannot be written.
    """
    write_marked_report(design, Path(path), {})


def write_marked_report(design: Design, path: Path, pins: Pins) -> None:
    """The report, with the markers that were pinned in the window."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError("is written as HTML, which a browser prints to PDF; end it in .html", file=str(path))
    with single_threaded():
        write_file(path, report_html(design, pins))


def report_html(design: Design, pins: Pins) -> str:
    templates = Environment(
        loader=FileSystemLoader(resource("templates", "report")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests["table"] = lambda panel: isinstance(panel, DataTable)
    hardware, core = tables.hardware_section(design)
    return templates.get_template("report.html").render(
        design=design,
        delay=delay_text(design),
        verdict=verdict(design),
        remarks=filter(None, [" ".join(published_lines(design)), *design.notes, precision_gap_text(design)]),
        metrics=tables.metric_table(design, minor=False),
        minor_metrics=tables.metric_table(design, minor=True),
        panels=_panels(Subject.delivered(design), pins),
        hardware=hardware,
        core=core,
        offer=offer_for(design),
        coefficients=tables.coefficient_tables(design),
        spec=spec_text(design.spec),
        version=__version__,
    )


def _panels(subject: Subject, pins: Pins) -> Iterator[DataTable | dict[str, SvgPlot]]:
    """Those of the window's pages, each once, and none that is flat by construction."""
    for key in dict.fromkeys(key for page in pages_of(subject) for row in page.rows for key in row):
        if isinstance(panel := build_panel(key, subject), DataTable):
            yield panel
        elif not (isinstance(panel, Chart) and panel.is_flat):
            yield {name: draw(view, subject, pins.get(key, ())) for name, view in _views(panel).items()}


def _views(panel: Chart | Heatmap) -> dict[str, Chart | Heatmap]:
    """The plot on each scale that the reader may switch to."""
    if isinstance(panel, Chart) and panel.y.is_gain and panel.x.is_frequency:
        return {name: rescaled(panel, scales) for name, scales in GAIN_SCALES.items()}
    return {"": panel}
