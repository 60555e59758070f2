"""A design in a few lines of text."""

from __future__ import annotations

from vdfstudio.core.design import Design
from vdfstudio.core.units import decibels


def delay_text(design: Design) -> str:
    """The total delay from one end of the tuning range to the other."""
    first, last = (design.delay(end) for end in design.spec.tuning_range or (None, None))
    return f"{first:g} samples" if first == last else f"{first:g} to {last:g} samples"


def verdict(design: Design) -> str:
    if not design.spec.limits():
        return "No limit set"
    if design.meets_spec:
        return "Meets the spec"
    return "Misses the spec" if design.misses.keys() & design.metrics.keys() else "Limit not measured"


def metric_lines(design: Design) -> list[str]:
    """One line for each metric, with the full-precision value beside a discrete one."""
    values = {**design.details, **design.metrics}
    lines = []
    for metric in design.structure.known_metrics:
        if metric.key in values:
            line = f"{metric.label}: {metric.text(values[metric.key])}"
            if design.discrete is not None and metric.key in design.ideal_metrics:
                line += f" (full precision {metric.text(design.ideal_metrics[metric.key])})"
            lines.append(line)
    return lines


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
