"""Lagrange, optimal Farrow and all-pass filters for one fractional delay: error against multipliers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER
from vdfstudio.structures.farrow.spec import MAX_DESIGNED_TAPS, MAX_SUBFILTERS
from vdfstudio.workflow.comparing import MULTIPLIERS, PEAK_ERROR, multipliers
from vdfstudio.workflow.registry import make_spec
from vdfstudio.workflow.sweeps.plan import (
    Job,
    Measure,
    Plan,
    Values,
    metric,
    nearest_design,
    whole_numbers,
    with_spec,
)
from vdfstudio.workflow.sweeps.profiles import Changes, chord_db, peak_error_db
from vdfstudio.workflow.sweeps.result import Sweep

POSITIONS = np.linspace(0, 1, 13)  # more than any law has points
# The default lengths go with the reciprocal of the unused band, as the length for a given error does.
LENGTH_FACTORS = (1, 1.5, 2, 3, 4, 5, 6)
MAX_DEFAULT_TAPS = 96
WORTHWHILE_DB = 1.5  # what a further degree has to gain


@dataclass(frozen=True)
class Task:
    """The band runs from 0 to `bandwidth`, in the spec's unit, and the delay moves by `span` samples."""

    bandwidth: float
    span: float
    sample_rate: float | None

    def farrow(self, taps: int, degree: int, criterion: str = "minimax") -> Changes:
        ends = [-self.span / 2, self.span / 2]
        return {
            **{"structure": "farrow", "sample_rate": self.sample_rate, "criterion": criterion},
            **{"taps": taps, "subfilters": degree + 1, "tuning": ends, "delay_offset": ends},
            "band": [{"low": 0, "high": self.bandwidth}],
        }

    def lagrange(self, taps: int, degree: int) -> Changes:
        return self.farrow(taps, degree, "lagrange")

    def allpass(self, order: int, degree: int) -> Changes:
        lowest = -min(self.span, 1.0) / 2  # a stable filter needs p above −1
        return {
            **{"structure": "allpass", "sample_rate": self.sample_rate, "criterion": "minimax-phase"},
            **{"order": order, "degree": degree, "tuning": [lowest, lowest + self.span]},
            "bandwidth": self.bandwidth,
        }


def task_of(base: Design) -> Task | None:
    """None unless the design passes one fixed band from zero frequency, and δ moves its delay."""
    spec = base.spec
    bands = [[(band.low, band.high, band.gain) for band in spec.bands_at(at)] for at in POSITIONS]
    span = float(np.ptp(base.structure.delay(spec, base.filter, POSITIONS)))
    if len(bands[0]) != 1 or span == 0 or not np.allclose(bands, (0.0, bands[0][0][1], 1.0)):
        return None
    return Task(float(f"{bands[0][0][1] * spec.nyquist:.12g}"), round(span, 12), spec.sample_rate)


def applies(base: Design) -> bool:
    return task_of(base) is not None


def plan(base: Design, values: Values, series: Values) -> Plan:
    task = task_of(base)
    assert task is not None
    if series is not None:
        raise InputError(
            "does not apply to this sweep, whose curves are the structures; leave it out", "series"
        )
    lengths = (
        _default_lengths(base, task) if values is None else whole_numbers(values, "values", MAX_DESIGNED_TAPS)
    )
    orders = sorted({min(max(taps // 2, 1), MAX_ORDER) for taps in lengths})
    peak, lowest = metric("peak_error_db"), _lowest_degree(base, task)
    families: dict[str, tuple[Callable[[int, int], Changes], Measure, dict[int, range], str]] = {
        "Lagrange": (
            task.lagrange,
            peak,
            {n: range(n - 1, n) for n in range(2, MAX_SUBFILTERS + 1, 2)},
            "{} taps",
        ),
        "Optimal Farrow": (
            task.farrow,
            peak,
            dict.fromkeys(lengths, range(lowest, MAX_SUBFILTERS)),
            "{} taps",
        ),
        "All-pass": (
            task.allpass,
            peak_error_db,
            dict.fromkeys(orders, range(lowest, MAX_DEGREE + 1)),
            "order {}",
        ),
    }
    jobs = [
        Job((rank, size), name, wording.format(size), make, multipliers, error)
        for rank, (name, (table, error, degrees, wording)) in enumerate(families.items())
        for size in degrees
        for make in [partial(_at_useful_degree, name, partial(table, size), degrees[size], error)]
    ]
    title, limit = "Peak error against multipliers", _unweighted_limit(base)
    empty = Sweep(title, MULTIPLIERS, PEAK_ERROR, tuple(families), len(jobs), limit)
    return Plan(empty, sorted(jobs, key=lambda job: job.place[::-1]))


def _default_lengths(base: Design, task: Task) -> list[int]:
    unused = max(1 - task.bandwidth / base.spec.nyquist, max(LENGTH_FACTORS) / MAX_DEFAULT_TAPS)
    lengths = (2 * max(round((factor / unused + task.span - 1) / 2), 1) for factor in LENGTH_FACTORS)
    return sorted({min(length, MAX_DEFAULT_TAPS) for length in lengths})


def _lowest_degree(base: Design, task: Task) -> int:
    """A polynomial follows e^(jθu) once its degree reaches θ. Below that, a further one gains little."""
    return min(max(math.floor(base.spec.radians(task.bandwidth) * task.span / 2), 1), MAX_DEGREE)


def _unweighted_limit(base: Design) -> float | None:
    limits = base.spec.limits()
    if "peak_error_db" in limits:
        return limits["peak_error_db"] - 20 * math.log10(base.spec.bands_at(0.5)[0].weight)
    return chord_db(limits["peak_phase_error"]) if "peak_phase_error" in limits else None


def _at_useful_degree(name: str, table: Callable[[int], Any], degrees: range, error: Measure) -> Design:
    """The lowest degree past which the error hardly falls."""
    best = nearest_design(make_spec(table(degrees[0])))
    for degree in degrees[1:]:
        design = nearest_design(make_spec(table(degree)))
        if error(design) > error(best) - WORTHWHILE_DB:
            break
        best = design
    return with_spec(best, name=f"{name}, {best.filter.size}")
