"""Finds a filter's pages, and a chart by its key."""

from __future__ import annotations

from collections.abc import Callable

from vdfstudio.charts import frequency_charts, impulse, maps, zeros
from vdfstudio.charts.subject import Subject
from vdfstudio.core.chart import Page, Panel

COMMON: dict[str, Callable[[Subject], Panel]] = {
    "magnitude": frequency_charts.magnitude_chart,
    "passband": frequency_charts.passband_chart,
    "phase": frequency_charts.phase_chart,
    "error": frequency_charts.error_chart,
    "group_delay": frequency_charts.group_delay_chart,
    "phase_delay": frequency_charts.phase_delay_chart,
    "delay_error": frequency_charts.delay_error_chart,
    "phase_delay_error": frequency_charts.phase_delay_error_chart,
    "phase_error": frequency_charts.phase_error_chart,
    "error_map": maps.error_map,
    "delay_error_map": maps.delay_error_map,
    "impulse": impulse.impulse_chart,
    "step": impulse.step_chart,
    "zeros": zeros.zeros_chart,
}


def pages_of(subject: Subject) -> tuple[Page, ...]:
    return subject.structure.charts().pages(subject.spec, subject.filter)


def has_panel(key: str, subject: Subject) -> bool:
    return key in COMMON or key in subject.structure.charts().builders


def build_panel(key: str, subject: Subject) -> Panel:
    """The structure's own chart of that key, or else the common one."""
    own = subject.structure.charts().builders
    return own[key](subject.spec, subject.filter) if key in own else COMMON[key](subject)
