"""How a measured quantity is named and printed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from vdfstudio.core.units import with_minus


@dataclass(frozen=True)
class Metric:
    """How one metric or detail is shown.

    Attributes:
        key: Its name in `Design.metrics` or `Design.details`.
        label: Its name for people.
        description: One sentence, for a tooltip.
        unit: Printed after the number; "dB" marks a level rather than an amplitude.
        digits: The number's format, as `format` takes it.
        is_minimum: Whether more is better, so that a limit on it is the least allowed.
    """

    key: str
    label: str
    description: str
    unit: str = ""
    digits: str = ".4g"
    is_minimum: bool = False

    def text(self, value: float) -> str:
        """The value with its unit, such as "−47.70 dB"."""
        number = with_minus(format(value, self.digits)) if math.isfinite(value) else "∞"
        return f"{number} {self.unit}".strip()

    def holds(self, value: float, limit: float) -> bool:
        """Whether the value is on the right side of a limit."""
        return value >= limit if self.is_minimum else value <= limit

    def of_band(self, number: int) -> Metric:
        """The same quantity in one band alone, counted from 1."""
        label = f"Band {number} {self.label[0].lower()}{self.label[1:]}"
        return replace(self, key=f"band[{number}].{self.key}", label=label)


@dataclass(frozen=True)
class BandResult:
    """A band's ripple, attenuation or delay error beside its tolerance.

    Attributes:
        metric: Its name, which has the band's number where there can be several, and its unit.
        value: As measured on the delivered filter.
        limit: The tolerance, in the same unit.
        ideal: The value at full precision, where the delivered filter is discrete; otherwise None.
    """

    metric: Metric
    value: float
    limit: float
    ideal: float | None = None

    @property
    def holds(self) -> bool:
        return self.metric.holds(self.value, self.limit)


TERMS = Metric("terms", "Terms", "The fewest terms that express the stored coefficients.", digits=".0f")
NONZERO = Metric(
    "nonzero_coefficients",
    "Non-zero coefficients",
    "The stored coefficients that are not zero; a mirrored pair is one.",
    digits=".0f",
)
LOWER_BOUND = Metric(
    "lower_bound_db",
    "Lower bound",
    "No filter of this size has a lower value of the minimised peak.",
    "dB",
    ".2f",
)
