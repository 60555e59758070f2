"""Fills the report's template."""

from __future__ import annotations

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from vdfstudio.charts.catalog import build_panel
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import DataTable
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.resources import resource
from vdfstudio.core.threads import single_threaded
from vdfstudio.core.version import __version__
from vdfstudio.files.atomic import write_file
from vdfstudio.files.report import tables
from vdfstudio.files.report.drawing import SvgPlot, draw
from vdfstudio.files.spec_file import spec_text
from vdfstudio.workflow.summary import delay_text, precision_gap_text, verdict

SUFFIXES = (".html", ".htm")


def write_report(design: Design, path: str | Path) -> None:
    """Write the spec, metrics, plots, coefficients and hardware cost as one HTML file that needs no other.

    Args:
        design: The design to describe. Only one with a discrete filter gets the cost of its core.
        path: The file to write or replace, whole or not at all. It ends in `.html` or `.htm`.

    Raises:
        InputError: The path has another ending, or the file cannot be written.
    """
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError("is written as HTML, which a browser prints to PDF; end it in .html", file=str(path))
    with single_threaded():
        write_file(path, report_html(design))


def report_html(design: Design) -> str:
    templates = Environment(
        loader=FileSystemLoader(resource("templates", "report")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests["table"] = lambda panel: isinstance(panel, DataTable)
    return templates.get_template("report.html").render(
        design=design,
        delay=delay_text(design),
        verdict=verdict(design),
        remarks=[*filter(None, [precision_gap_text(design)]), *design.notes],
        metrics=tables.metric_table(design),
        pages=_pages(design),
        hardware=tables.hardware_table(design),
        coefficients=tables.coefficient_tables(design),
        spec=spec_text(design.spec),
        version=__version__,
    )


def _pages(design: Design) -> dict[str, list[SvgPlot | DataTable]]:
    """The window's pages of plots, with each plot once."""
    subject, seen = Subject.delivered(design), set()
    pages: dict[str, list[SvgPlot | DataTable]] = {}
    for page in design.structure.pages:
        for key in (key for row in page.rows for key in row if key not in seen):
            seen.add(key)
            panel = build_panel(key, subject)
            pages.setdefault(page.title, []).append(
                panel if isinstance(panel, DataTable) else draw(panel, design)
            )
    return pages
