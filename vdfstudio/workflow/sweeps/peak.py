"""Squared error against peak error, from least squares to minimax: figures 2 and 5 of Dam et al. (2007,
peak constraints)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, SolverError
from vdfstudio.core.filter import Filter
from vdfstudio.core.spec import Spec
from vdfstudio.core.sweeps import Changes, PeakTrade
from vdfstudio.workflow.sweeps.plan import (
    PointJob,
    SweepPlan,
    Values,
    check_count,
    finite_numbers,
    full_matrix_remark,
    metric_of,
    point_name,
    redesigned,
    shifted,
    with_spec,
)
from vdfstudio.workflow.sweeps.result import Point, Sweep

# Of the way from the minimax peak to that of least squares. The curve is steep at the minimax end.
FRACTIONS = tuple((np.arange(1, 8) / 8) ** 2)
DELAY_STEPS = (-2, -1, 0, 1, 2)
DELAY_STEP_SHARE = 0.1  # of the delay of a symmetric filter
LEAST_SQUARES, MINIMAX = "least squares", "minimax"


def obstacle(base: Design) -> str:
    return "" if base.structure.sweeps.peak_trade(base.spec) else "it has no least-squares criterion"


def field_names(base: Design) -> tuple[str, str]:
    trade = base.structure.sweeps.peak_trade(base.spec)
    return "Fractions", "Delays" if trade and trade.has_free_delay else ""


def plan(base: Design, values: Values, series: Values) -> SweepPlan:
    trade = base.structure.sweeps.peak_trade(base.spec)
    assert trade is not None
    fractions = FRACTIONS if values is None else _checked_fractions(values)
    curves = _curves(base, trade, series)

    def job(name: str, rank: int, setting: str, criterion: str, limit: float | None = None) -> PointJob:
        words = [name, setting] if len(curves) > 1 else [setting]
        changes = curves[name] | {"criterion": criterion, "name": point_name(base, *words)}
        make = partial(_designed, base.spec, changes, trade.limit_key, limit)
        y = partial(_of_filter, trade.weighted[1]) if trade.weighted else metric_of(trade.squared)
        # A point with eased tolerances is drawn against those of the design.
        easing = limit if limit and trade.limit_key is None else 0.0
        place = list(curves).index(name), rank
        return PointJob(place, name, setting, make, shifted(metric_of(trade.peak), easing), shifted(y, easing))

    def between(done: Point, points: Sequence[Point]) -> list[PointJob]:
        ends = {
            p.setting: p.x for p in points if p.series == done.series and p.setting in (MINIMAX, LEAST_SQUARES)
        }
        if done.setting not in ends or len(ends) < 2:
            return []
        jobs, lowest, highest = [], ends[MINIMAX], ends[LEAST_SQUARES]
        for rank, fraction in enumerate(fractions, 1):
            limit = lowest + fraction * (highest - lowest)
            setting = f"peak ≤ {peak.text(limit)}" if np.isfinite(limit) else f"peak limit {rank}"
            jobs.append(job(done.series, rank, setting, trade.criterion, limit))
        return jobs

    peak = base.structure.metric(trade.peak)
    squared = trade.weighted[0] if trade.weighted else base.structure.metric(trade.squared)
    ends = ((0, MINIMAX, "minimax"), (len(fractions) + 1, LEAST_SQUARES, "least-squares"))
    empty = Sweep(
        f"{squared.label} against {peak.label.lower()}",
        peak,
        squared,
        tuple(curves),
        check_count(len(curves) * (len(fractions) + 2)),
        x_limit=base.spec.limits().get(trade.peak),
        remark=full_matrix_remark(base),
    )
    jobs = [job(name, rank, setting, word) for name in curves for rank, setting, word in ends]
    return SweepPlan(empty, jobs, between)


def _of_filter(measure: Callable[[Spec, Filter], float], design: Design) -> float:
    return measure(design.spec, design.filter)


def _designed(spec: Spec, changes: Changes, limit_key: str | None, limit: float | None) -> Design:
    """An end of the curve is designed without the spec's peak limit. Minimax, which that cannot change,
    is then held to it again."""
    if limit is not None and not np.isfinite(limit):
        raise SolverError("an end of this curve failed, so there is no limit to try")
    if limit_key is None:
        return redesigned(spec, changes, limit or 0.0)
    design = redesigned(spec, changes | {limit_key: limit})
    is_minimax = changes["criterion"] == MINIMAX
    return with_spec(design, **{limit_key: getattr(spec, limit_key)}) if is_minimax else design


def _checked_fractions(values: Sequence[float]) -> Sequence[float]:
    fractions = finite_numbers(values, "values")
    if not 0 < fractions[0] <= fractions[-1] < 1:
        raise InputError(
            "are fractions of the way from minimax to least squares; keep them inside 0 to 1", "values"
        )
    return fractions


def _curves(base: Design, trade: PeakTrade, delays: Values) -> dict[str, Changes]:
    """The changes that fix the size and set the delay, by the curve's name."""
    profile = base.structure.sweeps
    size = profile.resized(base.spec, base.filter, *profile.size(base.filter))
    if not trade.has_free_delay:
        if delays is not None:
            raise InputError("does not apply, since this filter's order sets its delay; leave it out", "series")
        return {base.filter.size: size}
    chosen = _default_delays(base) if delays is None else finite_numbers(delays, "series")
    return {f"delay {delay:.10g}": size | profile.delayed(base.spec, base.filter, delay) for delay in chosen}


def _default_delays(base: Design) -> list[float]:
    """Around the design's own, but on its side of the middle tap: the other side mirrors it."""
    own = float(base.structure.delay(base.spec, base.filter, 0.5))
    middle = (len(base.filter.rows[0].values) - 1) / 2
    step = max(1, round(DELAY_STEP_SHARE * middle))
    others = (own + step * count for count in DELAY_STEPS)
    return [delay for delay in others if delay == own or 1 <= delay <= max(own, middle)]
