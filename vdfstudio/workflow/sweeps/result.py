"""A sweep's points, finished or not."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from vdfstudio.core.design import Design
from vdfstudio.core.metric import Metric


@dataclass(frozen=True)
class Point:
    """One design on a curve.

    Attributes:
        series: The name of its curve.
        setting: What was asked for, such as "12 taps".
        x: In the unit of the sweep's `x`; NaN where the point failed.
        y: Likewise.
        design: None where the point failed.
        problem: Why it failed; else empty.
    """

    series: str
    setting: str
    x: float = math.nan
    y: float = math.nan
    design: Design | None = field(default=None, repr=False)
    problem: str = ""


@dataclass(frozen=True)
class Sweep:
    """The result of `sweep`.

    Attributes:
        title: Such as "Peak error against size".
        x: The metric along the curves, with its `key`, `label` and `unit`.
        y: The metric that they show.
        series: The names of the curves.
        planned: The number of points in a whole run.
        limit: The spec's limit on y, or None.
        x_limit: Its limit on x, or None.
        bound: The y of the full-precision filter, in a sweep of discrete ones; else None.
        points: In the order of the plan, whichever finished first.
        remark: A sentence on how the points differ from the design, where they do; else empty.
    """

    title: str
    x: Metric = field(repr=False)
    y: Metric = field(repr=False)
    series: tuple[str, ...]
    planned: int
    limit: float | None = None
    x_limit: float | None = None
    bound: float | None = None
    points: tuple[Point, ...] = ()
    remark: str = ""

    @property
    def is_complete(self) -> bool:
        """False where the sweep was stopped early."""
        return len(self.points) == self.planned

    @property
    def failures(self) -> tuple[Point, ...]:
        """The points without a design."""
        return tuple(point for point in self.points if point.design is None)

    @property
    def curves(self) -> dict[str, list[Point]]:
        """The points that have a design, by series, in rising x."""
        good = sorted((point for point in self.points if point.design), key=lambda point: (point.x, -point.y))
        return {name: [point for point in good if point.series == name] for name in self.series}
