"""What a sweep has to compute, and how one point is computed. Everything in a `PointJob` pickles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.spec import Spec
from vdfstudio.core.sweeps import Changes
from vdfstudio.core.units import amplitude_of
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.workflow.designing import design_ideal
from vdfstudio.workflow.registry import make_spec
from vdfstudio.workflow.sweeps.result import Point, Sweep

MAX_POINTS = 500
MAX_BASE_NAME = 120  # leaves room for the setting within a name's limit

Measure = Callable[[Design], float]
Values = Sequence[float] | None


@dataclass(frozen=True)
class PointJob:
    """`place` orders the points."""

    place: tuple[int, int]
    series: str
    setting: str
    make: Callable[[], Design]
    x: Measure
    y: Measure

    def failed(self, cause: Exception) -> Point:
        return Point(
            self.series, self.setting, problem=str(cause) if isinstance(cause, VdfError) else repr(cause)
        )


def _no_followers(done: Point, points: Sequence[Point]) -> list[PointJob]:
    return []


@dataclass(frozen=True)
class SweepPlan:
    """`followers` gives the jobs that a finished point makes possible, knowing the points so far."""

    empty: Sweep
    jobs: Sequence[PointJob]
    followers: Callable[[Point, Sequence[Point]], list[PointJob]] = _no_followers


def run_job(job: PointJob) -> Point:
    try:
        design = job.make()
        return Point(job.series, job.setting, float(job.x(design)), float(job.y(design)), design)
    except Exception as error:  # whatever goes wrong with one point, the others are still wanted
        return job.failed(error)


def metric_of(key: str) -> Measure:
    return partial(_metric, key)


def _metric(key: str, design: Design) -> float:
    return design.metrics[key]


def shifted(measure: Measure, by: float) -> Measure:
    return partial(_shifted, measure, by)


def _shifted(measure: Measure, by: float, design: Design) -> float:
    return measure(design) + by


def nearest_design(spec: Spec, progress: Progress[Design] = SILENT) -> Design:
    """The full-precision design; the nearest miss, where the limits cannot be met."""
    try:
        return design_ideal(spec, progress)
    except UnreachableError as error:
        if error.best is None:
            raise
        return error.best


def redesigned(spec: Spec, changes: Changes, easing_db: float = 0.0) -> Design:
    """The full-precision design of the changed spec, with its limits on the error raised by `easing_db`."""
    changed = make_spec(spec.to_table() | changes | {"discrete": None})
    return nearest_design(changed.with_margin(amplitude_of(easing_db)) if easing_db else changed)


def full_matrix_remark(base: Design) -> str:
    """For the sweeps that design at a given size."""
    return "These points are not pruned." if getattr(base.spec, "prune", False) else ""


def with_spec(design: Design, **changes: object) -> Design:
    return replace(design, spec=design.spec.replace(**changes))


def point_name(base: Design, *settings: str) -> str:
    return ", ".join([base.name[:MAX_BASE_NAME], *settings])


def whole_numbers(values: Sequence[float], key: str, most: int) -> list[int]:
    """A user's settings, in rising order and each once."""
    for value in (numbers := finite_numbers(values, key)):
        if not value.is_integer() or not 1 <= value <= most:
            raise InputError(f"holds {value:g}; give whole numbers from 1 to {most}", key)
    return [int(value) for value in numbers]


def finite_numbers(values: Sequence[float], key: str) -> list[float]:
    try:
        numbers = np.unique(np.asarray(values, float))
    except (TypeError, ValueError, OverflowError):
        raise InputError("must be a list of numbers", key) from None
    if not 1 <= len(numbers) <= MAX_POINTS or not np.isfinite(numbers).all():
        raise InputError(f"must hold from 1 to {MAX_POINTS} finite numbers", key)
    return list(numbers.tolist())


def check_count(points: int) -> int:
    if points > MAX_POINTS:
        raise InputError(f"that makes {points} points, and the limit is {MAX_POINTS}; give fewer values")
    return points
