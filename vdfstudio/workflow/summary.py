"""A design in a few lines of text."""

from __future__ import annotations

from vdfstudio.core.design import Design
from vdfstudio.core.metric import Metric
from vdfstudio.core.units import decibels


def delay_text(design: Design) -> str:
    """The total delay from one end of the tuning range to the other."""
    unit = design.structure.delay_unit
    first, last = (design.delay(end) for end in design.spec.tuning_range or (None, None))
    return f"{first:g} {unit}" if first == last else f"{first:g} to {last:g} {unit}"


def verdict(design: Design) -> str:
    if not design.spec.limits():
        return "No limit set"
    if design.meets_spec:
        return "Meets the spec"
    return "Misses the spec" if design.misses.keys() & design.metrics.keys() else "Limit not measured"


def metric_lines(design: Design) -> list[str]:
    """A line for each tolerance and other metric, with the full-precision value beside a discrete one."""
    values, results = {**design.details, **design.metrics}, design.band_results
    ideal = {} if design.discrete is None else design.ideal_metrics
    by_band = {result.metric.key.rpartition(".")[2] for result in results}
    return [_line(result.metric, result.value, result.ideal, result.limit) for result in results] + [
        _line(metric, values[metric.key], ideal.get(metric.key))
        for metric in design.structure.known_metrics
        if metric.key in values and metric.key not in by_band
    ]


def _line(metric: Metric, value: float, ideal: float | None, limit: float | None = None) -> str:
    beside = {"full precision": ideal, "at least" if metric.is_minimum else "at most": limit}
    remarks = ", ".join(
        f"{word} {metric.text(figure)}" for word, figure in beside.items() if figure is not None
    )
    return f"{metric.label}: {metric.text(value)}" + (f" ({remarks})" if remarks else "")


def precision_gap_text(design: Design) -> str:
    """How much the discrete filter gives away to the full-precision one; empty without both."""
    key = design.structure.objective(design.spec)
    if design.discrete is None or key not in design.metrics or key not in design.ideal_metrics:
        return ""
    metric, ideal, discrete = design.structure.metric(key), design.ideal_metrics[key], design.metrics[key]
    if metric.unit == "dB":
        gap = discrete - ideal
    elif min(ideal, discrete) > 0:
        gap = decibels(discrete / ideal)
    else:
        return ""
    return f"{metric.label} is {abs(gap):.2f} dB {'above' if gap >= 0 else 'below'} that at full precision."
