"""Squared error against peak error, from least squares to minimax: figures 2 and 5 of Dam et al. (2007,
peak constraints)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, SolverError
from vdfstudio.core.spec import Spec
from vdfstudio.core.sweeps import Changes, PeakTrade
from vdfstudio.workflow.sweeps.plan import (
    PointJob,
    SweepPlan,
    Values,
    check_count,
    finite_numbers,
    metric_of,
    point_name,
    redesigned,
    with_spec,
)
from vdfstudio.workflow.sweeps.result import Point, Sweep

# Of the way from the minimax peak to that of least squares. The curve is steep at the minimax end.
FRACTIONS = tuple((np.arange(1, 8) / 8) ** 2)
DELAY_STEPS = (-2, -1, 0, 1, 2)
DELAY_STEP_SHARE = 0.1  # of the delay of a symmetric filter
LEAST_SQUARES, MINIMAX = "least squares", "minimax"


def applies(base: Design) -> bool:
    return base.structure.sweeps.peak_trade is not None


def field_names(base: Design) -> tuple[str, str]:
    trade = base.structure.sweeps.peak_trade
    return "Fractions", "Delays" if trade and trade.has_free_delay else ""


def plan(base: Design, values: Values, series: Values) -> SweepPlan:
    trade = base.structure.sweeps.peak_trade
    assert trade is not None
    fractions = FRACTIONS if values is None else _checked_fractions(values)
    curves = _curves(base, trade, series)

    def job(name: str, rank: int, setting: str, changes: Changes) -> PointJob:
        changes = curves[name] | changes | {"name": point_name(base, *([name] * (len(curves) > 1)), setting)}
        place = list(curves).index(name), rank
        make = partial(_designed, base.spec, changes, trade.limit_key)
        return PointJob(place, name, setting, make, metric_of(trade.peak), metric_of(trade.squared))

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
            jobs.append(job(done.series, rank, setting, {"criterion": trade.criterion, trade.limit_key: limit}))
        return jobs

    peak, squared = base.structure.metric(trade.peak), base.structure.metric(trade.squared)
    ends = ((0, MINIMAX, "minimax"), (len(fractions) + 1, LEAST_SQUARES, "least-squares"))
    empty = Sweep(
        f"{squared.label} against {peak.label.lower()}",
        peak,
        squared,
        tuple(curves),
        check_count(len(curves) * (len(fractions) + 2)),
        x_limit=base.spec.limits().get(trade.peak),
    )
    jobs = [job(name, rank, setting, {"criterion": word}) for name in curves for rank, setting, word in ends]
    return SweepPlan(empty, jobs, between)


def _designed(spec: Spec, changes: Changes, limit_key: str) -> Design:
    """An end of the curve is designed without the spec's peak limit. Minimax, which that cannot change,
    is then held to it again."""
    if (limit := changes.get(limit_key)) is not None and not np.isfinite(limit):
        raise SolverError("an end of this curve failed, so there is no limit to try")
    design = redesigned(spec, {limit_key: None} | changes)
    return (
        with_spec(design, **{limit_key: getattr(spec, limit_key)})
        if changes["criterion"] == MINIMAX
        else design
    )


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
