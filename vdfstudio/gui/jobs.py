"""What the main window runs in child processes. It must not import Qt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from vdfstudio.charts.catalog import build_panel
from vdfstudio.charts.readings import Pins
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Chart, Curve
from vdfstudio.core.design import Design
from vdfstudio.core.progress import Progress
from vdfstudio.core.spec import Spec
from vdfstudio.workflow.core_verdict import CoreVerdict
from vdfstudio.workflow.designing import design, quantize
from vdfstudio.workflow.measuring import measured


def design_job(spec: Spec, progress: Progress) -> Design:
    """The full-precision filter, which the window shows before any search begins."""
    return design(spec.model_copy(update={"discrete": None}), progress)


def quantize_job(ideal: Design, spec: Spec, progress: Progress) -> Design:
    return quantize(replace(ideal, spec=spec), progress)


def remeasure_job(imported: Design, spec: Spec, progress: Progress) -> Design:
    """Hold the same coefficients to another spec. The notes go, since they tell what the old one assumed."""
    spec = spec.model_copy(update={"discrete": imported.spec.discrete})
    remarks = replace(imported.design_remarks, notes=())
    return measured(replace(imported, spec=spec, metrics={}, ideal_metrics={}, design_remarks=remarks))


def measure_job(partial: Design, progress: Progress) -> Design:
    return measured(partial)


def core_verdict_job(discrete: Design, progress: Progress) -> CoreVerdict | None:
    from vdfstudio.workflow.hardware import core_verdict

    return core_verdict(discrete)


def curves_job(
    sources: Sequence[tuple[str, Subject]], position: float, progress: Progress
) -> list[tuple[Curve, ...]]:
    """The moving curves of each chart, given by its key and its subject."""
    charts = (build_panel(key, subject) for key, subject in sources)
    return [chart.moving(position) if isinstance(chart, Chart) else () for chart in charts]


def report_job(result: Design, path: Path, pins: Pins, progress: Progress) -> Path:
    from vdfstudio.files.report.page import write_marked_report

    write_marked_report(result, path, pins)
    return path
