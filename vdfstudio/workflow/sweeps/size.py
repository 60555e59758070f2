"""Error over the two sides of a filter's size."""

from __future__ import annotations

from functools import partial

from vdfstudio.core.design import Design
from vdfstudio.core.metric import Metric
from vdfstudio.core.sweeps import Dimension
from vdfstudio.workflow.sweeps.plan import (
    PointJob,
    SweepPlan,
    Values,
    check_count,
    full_matrix_remark,
    metric_of,
    point_name,
    redesigned,
    whole_numbers,
)
from vdfstudio.workflow.sweeps.result import Sweep

# The default sizes, in steps from the design's own.
LENGTH_STEPS = range(-3, 4)
DEPTH_STEPS = range(-2, 2)
STEP_SHARE = 0.13  # of a size, so that the lengths run from about 0.6 to 1.4 times the design's


def field_names(base: Design) -> tuple[str, str]:
    return base.structure.sweeps.length.label, base.structure.sweeps.depth.label


def plan(base: Design, values: Values, series: Values) -> SweepPlan:
    profile, limits = base.structure.sweeps, base.structure.limits(base.spec)
    own_length, own_depth = profile.size(base.filter)
    lengths = _chosen(values, "values", profile.length, own_length, LENGTH_STEPS)
    depths = _chosen(series, "series", profile.depth, own_depth, DEPTH_STEPS)
    # The error that the spec limits, or else the one that it minimises.
    limited, objective = [key for key in profile.criteria if key in limits], base.structure.objective(base.spec)
    error = limited[0] if limited and objective not in limited else objective
    planned = check_count(len(lengths) * len(depths))
    # Under a criterion that only holds the error to its limit, the curves would flatten there.
    is_free = error not in limited or getattr(base.spec, "criterion", None) in profile.baselines
    criterion = {} if is_free or profile.criteria[error] is None else {"criterion": profile.criteria[error]}

    def job(length: int, depth: int) -> PointJob:
        curve, setting = _worded(profile.depth, depth), _worded(profile.length, length)
        size = profile.resized(base.spec, base.filter, length, depth)
        changes = criterion | size | {"name": point_name(base, setting, curve)}
        make = partial(redesigned, base.spec, changes)
        return PointJob((depth, length), curve, setting, make, partial(_constant, length), metric_of(error))

    y = base.structure.metric(error)
    empty = Sweep(
        f"{y.label} against size",
        Metric(profile.length.label.lower().replace(" ", "_"), profile.length.label, "", digits=".0f"),
        y,
        tuple(_worded(profile.depth, depth) for depth in depths),
        planned,
        limits.get(error),
        remark=full_matrix_remark(base),
    )
    return SweepPlan(empty, [job(length, depth) for length in lengths for depth in depths])


def _constant(value: float, design: Design) -> float:
    return value


def _worded(dimension: Dimension, value: int) -> str:
    words = dimension.wording.format(value)
    return words.removesuffix("s") if value == 1 else words


def _chosen(given: Values, key: str, dimension: Dimension, own: int, steps: range) -> list[int]:
    if given is not None:
        return whole_numbers(given, key, dimension.most)
    step = dimension.step * max(1, round(STEP_SHARE * own / dimension.step))
    offered = (own + step * count for count in steps)
    # A size of 1 is a filter of another kind: it is swept only where the design is one.
    return [size for size in offered if size == own or (own > 1 and 1 < size <= dimension.most)]
