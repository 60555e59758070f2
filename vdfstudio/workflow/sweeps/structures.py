"""Lagrange, optimal Farrow and all-pass filters for one fractional delay: error against multipliers."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.sweeps import DelayFamily, DelayTask
from vdfstudio.workflow.comparing import MULTIPLIERS, PEAK_ERROR, multipliers, peak_error_db
from vdfstudio.workflow.registry import STRUCTURES, make_spec
from vdfstudio.workflow.sweeps.plan import (
    PointJob,
    SweepPlan,
    Values,
    nearest_design,
    whole_numbers,
    with_spec,
)
from vdfstudio.workflow.sweeps.result import Sweep

POSITIONS = np.linspace(0, 1, 13)  # more than any law has points
# The default lengths go with the reciprocal of the unused band, as the length for a given error does.
LENGTH_FACTORS = (1, 1.5, 2, 3, 4, 5, 6)
MAX_DEFAULT_TAPS = 96
WORTHWHILE_DB = 1.5  # what a further degree has to gain


def task_of(base: Design) -> DelayTask | None:
    """None unless the design passes one fixed band from zero frequency, and δ moves its delay."""
    spec = base.spec
    bands = [[(band.low, band.high, band.gain) for band in spec.bands_at(at)] for at in POSITIONS]
    span = float(np.ptp(base.structure.delay(spec, base.filter, POSITIONS)))
    if len(bands[0]) != 1 or span == 0 or not np.allclose(bands, (0.0, bands[0][0][1], 1.0)):
        return None
    return DelayTask(float(f"{bands[0][0][1] * spec.nyquist:.12g}"), round(span, 12), spec.sample_rate)


def obstacle(base: Design) -> str:
    is_delay = bool(base.structure.sweeps.delay_families) and task_of(base) is not None
    return "" if is_delay else "it compares fractional delays over one band from 0"


def plan(base: Design, values: Values, series: Values) -> SweepPlan:
    task = task_of(base)
    assert task is not None
    if series is not None:
        raise InputError(
            "does not apply to this sweep, whose curves are the structures; leave it out", "series"
        )
    offering = [structure for structure in STRUCTURES.values() if structure.sweeps.delay_families]
    families = [
        (structure.name, family) for structure in offering for family in structure.sweeps.delay_families
    ]
    most = max(structure.sweeps.length.most for structure in offering)
    lengths = _default_lengths(base, task) if values is None else whole_numbers(values, "values", most)
    jobs = [
        PointJob((rank, size), family.name, family.wording.format(size), make, multipliers, peak_error_db)
        for rank, (structure, family) in enumerate(families)
        for size, degrees in family.degrees(lengths, _lowest_degree(base, task)).items()
        for make in [partial(_at_useful_degree, structure, family, task, size, degrees)]
    ]
    names, limit = (
        tuple(family.name for _, family in families),
        base.structure.sweeps.peak_error_limit_db(base.spec),
    )
    empty = Sweep("Peak error against multipliers", MULTIPLIERS, PEAK_ERROR, names, len(jobs), limit)
    return SweepPlan(empty, sorted(jobs, key=lambda job: job.place[::-1]))


def _default_lengths(base: Design, task: DelayTask) -> list[int]:
    unused = max(1 - task.bandwidth / base.spec.nyquist, max(LENGTH_FACTORS) / MAX_DEFAULT_TAPS)
    lengths = (2 * max(round((factor / unused + task.span - 1) / 2), 1) for factor in LENGTH_FACTORS)
    return sorted({min(length, MAX_DEFAULT_TAPS) for length in lengths})


def _lowest_degree(base: Design, task: DelayTask) -> int:
    """A polynomial follows e^(jθu) once its degree reaches θ. Below that, a further one gains little."""
    return max(math.floor(base.spec.radians(task.bandwidth) * task.span / 2), 1)


def _at_useful_degree(
    structure: str, family: DelayFamily, task: DelayTask, size: int, degrees: range
) -> Design:
    """The lowest degree past which the error hardly falls."""
    common = {"structure": structure, "sample_rate": task.sample_rate}
    designs = (nearest_design(make_spec(common | family.keys(task, size, degree))) for degree in degrees)
    best = next(designs)
    for design in designs:
        if peak_error_db(design) > peak_error_db(best) - WORTHWHILE_DB:
            break
        best = design
    return with_spec(best, name=f"{family.name}, {best.filter.size}")
