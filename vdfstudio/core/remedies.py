"""What a user is told when a limit is missed: by how much, and what to change."""

from __future__ import annotations

from dataclasses import replace

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.metric import Metric

DOUBLE_DIGITS = 17  # any two doubles differ within this many


def missed_limit(metric: Metric, value: float, limit: float) -> str:
    """Such as "peak error is −39.999 dB, over the limit of −40.000 dB", with the digits to tell them apart."""
    # A few more digits in the metric's own style, and then significant ones, which suit any size.
    own, style = int(metric.digits[1:-1] or 6), metric.digits[-1]
    formats = [f".{own + more}{style}" for more in range(4)] + [
        f".{count}g" for count in range(own, DOUBLE_DIGITS + 1)
    ]
    finer = (replace(metric, digits=digits) for digits in formats)
    metric = next((shown for shown in finer if shown.text(value) != shown.text(limit)), metric)
    side = "under" if metric.is_minimum else "over"
    return f"{in_sentence(metric.label)} is {metric.text(value)}, {side} the limit of {metric.text(limit)}"


def in_sentence(label: str) -> str:
    """A label without its opening capital, unless that begins an abbreviation such as RMS."""
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def remedies(rules: DiscreteSpec) -> str:
    """What to change where no filter under these rules meets the limits, as a clause that opens with a verb."""
    keys = " or ".join(f"discrete.{key}" for key in rules.raisable_keys())
    steps = [f"raise {keys}"] if keys else []
    if rules.method != "search":
        steps.append('use method = "search"')
    return ", ".join([*steps, "enlarge the filter", "or relax the limit"])
