"""Error against non-zero coefficients: the pruned filter and the smallest full matrix, at several limits."""

from __future__ import annotations

from functools import partial

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.metric import NONZERO
from vdfstudio.core.sweeps import Changes
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.core.units import with_minus
from vdfstudio.workflow.sweeps.plan import (
    PointJob,
    SweepPlan,
    Values,
    check_count,
    finite_numbers,
    metric_of,
    point_name,
    redesigned,
    shifted,
)
from vdfstudio.workflow.sweeps.result import Sweep

EASINGS_DB = (-12.0, -6.0, 0.0, 6.0, 12.0)  # a bit of accuracy apart
MAX_EASING_DB = 200.0
PRUNED, FULL = "pruned", "full matrix"


def obstacle(base: Design) -> str:
    return "" if base.structure.sweeps.can_prune else "only a matrix of FIR subfilters can be pruned"


def plan(base: Design, values: Values, series: Values) -> SweepPlan:
    if series is not None:
        raise InputError("does not apply to this sweep, whose two curves are fixed; leave it out", "series")
    easings = EASINGS_DB if values is None else finite_numbers(values, "values")
    if max(map(abs, easings)) > MAX_EASING_DB:
        raise InputError(f"are changes of the limits in dB; keep them within ±{MAX_EASING_DB:g}", "values")
    profile = base.structure.sweeps
    sizing = profile.sized_by_limits(base.spec, base.filter, base.ideal_metrics)
    spec = base.spec.replace(**sizing, discrete=None)
    limits = spec.limits()
    error = base.structure.metric(next(key for key in profile.criteria if key in limits))

    def job(rank: int, curve: str, easing: float) -> PointJob:
        setting = f"limits {with_minus(f'{easing:+.10g}')} dB" if easing else "own limits"
        changes: Changes = {"prune": curve == PRUNED, "name": point_name(base, curve, setting)}
        # Each point has tolerances of its own, and is drawn against those of the design.
        y = shifted(metric_of(error.key), easing if error is RELATIVE_ERROR else 0.0)
        make = partial(redesigned, spec, changes, easing)
        return PointJob((curve == FULL, rank), curve, setting, make, metric_of(NONZERO.key), y)

    title = f"{error.label} against non-zero coefficients"
    limit = base.spec.limits().get(error.key)
    empty = Sweep(title, NONZERO, error, (PRUNED, FULL), check_count(2 * len(easings)), limit)
    loosest_first = list(enumerate(easings))[::-1]  # those are the quickest
    return SweepPlan(empty, [job(rank, curve, at) for rank, at in loosest_first for curve in (FULL, PRUNED)])
