"""A sweep's points, finished or not."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from vdfstudio.core.design import Design
from vdfstudio.core.metric import Metric


@dataclass(frozen=True)
class Point:
    """One design on a curve. A point that failed has no design, and `problem` says why."""

    series: str
    setting: str  # what was asked for, such as "12 taps"
    x: float = math.nan
    y: float = math.nan
    design: Design | None = field(default=None, repr=False)
    problem: str = ""


@dataclass(frozen=True)
class Sweep:
    """`points` are in the order of the plan, whichever finished first.

    `limit` is the spec's limit on y, `x_limit` that on x, and `bound` the y of the full-precision filter.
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

    @property
    def is_complete(self) -> bool:
        return len(self.points) == self.planned

    @property
    def failures(self) -> tuple[Point, ...]:
        return tuple(point for point in self.points if point.design is None)

    @property
    def curves(self) -> dict[str, list[Point]]:
        """The points that have a design, by series, in rising x."""
        good = sorted((point for point in self.points if point.design), key=lambda point: (point.x, -point.y))
        return {name: [point for point in good if point.series == name] for name in self.series}
