"""Error over the two sides of a filter's size."""

from __future__ import annotations

from functools import partial

from vdfstudio.core.design import Design
from vdfstudio.core.structure import Metric
from vdfstudio.workflow.sweeps.plan import (
    Job,
    Plan,
    Values,
    check_count,
    metric,
    point_name,
    redesigned,
    whole_numbers,
)
from vdfstudio.workflow.sweeps.profiles import Dimension, limited_error, limits_of, profile_of
from vdfstudio.workflow.sweeps.result import Sweep

# The default sizes, in steps from the design's own.
LENGTH_STEPS = range(-3, 4)
DEPTH_STEPS = range(-2, 2)
STEP_SHARE = 0.13  # of a size, so that the lengths run from about 0.6 to 1.4 times the design's


def applies(base: Design) -> bool:
    return profile_of(base).sizes is not None


def field_names(base: Design) -> tuple[str, str]:
    sizes = profile_of(base).sizes
    assert sizes is not None
    return sizes.length.label, sizes.depth.label


def plan(base: Design, values: Values, series: Values) -> Plan:
    profile, error = profile_of(base), limited_error(base)
    sizes = profile.sizes
    assert sizes is not None
    lengths = _chosen(values, "values", sizes.length, base, LENGTH_STEPS)
    depths = _chosen(series, "series", sizes.depth, base, DEPTH_STEPS)
    planned = check_count(len(lengths) * len(depths))
    # Under a criterion that only holds the error to its limit, the curves would flatten there.
    is_free = error not in limits_of(base) or getattr(base.spec, "criterion", None) in profile.baselines
    criterion = {} if is_free or error not in profile.errors else {"criterion": profile.errors[error]}

    def job(length: int, depth: int) -> Job:
        curve, setting = _worded(sizes.depth, depth), _worded(sizes.length, length)
        changes = criterion | sizes.changes(base, length, depth) | {"name": point_name(base, setting, curve)}
        make = partial(redesigned, base.spec, changes)
        return Job((depth, length), curve, setting, make, partial(_constant, length), metric(error))

    figure = base.structure.metric(error)
    empty = Sweep(
        f"{figure.label} against size",
        Metric(sizes.length.label.lower().replace(" ", "_"), sizes.length.label, "", digits=".0f"),
        figure,
        tuple(_worded(sizes.depth, depth) for depth in depths),
        planned,
        limits_of(base).get(error),
    )
    return Plan(empty, [job(length, depth) for length in lengths for depth in depths])


def _constant(value: float, design: Design) -> float:
    return value


def _worded(dimension: Dimension, value: int) -> str:
    words = dimension.wording.format(value)
    return words.removesuffix("s") if value == 1 else words


def _chosen(given: Values, key: str, dimension: Dimension, base: Design, steps: range) -> list[int]:
    if given is not None:
        return whole_numbers(given, key, dimension.most)
    own = dimension.of(base.filter)
    step = dimension.step * max(1, round(STEP_SHARE * own / dimension.step))
    offered = (own + step * count for count in steps)
    # A size of 1 is a filter of another kind: it is swept only where the design is one.
    return [size for size in offered if size == own or (own > 1 and 1 < size <= dimension.most)]
