"""How a measured quantity is named and printed."""

from __future__ import annotations

import math
from dataclasses import dataclass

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
    """

    key: str
    label: str
    description: str
    unit: str = ""
    digits: str = ".4g"

    def text(self, value: float) -> str:
        """The value with its unit, such as "−47.70 dB"."""
        number = with_minus(format(value, self.digits)) if math.isfinite(value) else "∞"
        return f"{number} {self.unit}".strip()


TERMS = Metric("terms", "Terms", "The fewest terms that express the stored coefficients.", digits=".0f")
