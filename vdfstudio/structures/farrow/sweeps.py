"""What a Farrow filter can be swept over."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar

from vdfstudio.core.laws import LawValue, law_range
from vdfstudio.core.sweeps import Changes, DelayFamily, DelayTask, Dimension, PeakTrade, SweepProfile
from vdfstudio.core.units import decibels
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import MAX_DESIGNED_TAPS, MAX_SUBFILTERS, FarrowSpec


def _delay_keys(criterion: str, task: DelayTask, taps: int, degree: int) -> Changes:
    ends, band = [-task.span / 2, task.span / 2], {"low": 0, "high": task.bandwidth}
    size = {"taps": taps, "subfilters": degree + 1}
    return size | {"criterion": criterion, "tuning": ends, "delay_offset": ends, "band": [band]}


def _lagrange_degrees(lengths: Sequence[int], lowest: int) -> dict[int, range]:
    return {taps: range(taps - 1, taps) for taps in range(2, MAX_SUBFILTERS + 1, 2)}


def _optimal_degrees(lengths: Sequence[int], lowest: int) -> dict[int, range]:
    return dict.fromkeys(lengths, range(min(lowest, MAX_SUBFILTERS - 1), MAX_SUBFILTERS))


class FarrowSweeps(SweepProfile[FarrowSpec, FarrowFilter]):
    length = Dimension("Taps", "{} taps", MAX_DESIGNED_TAPS, step=2)
    depth = Dimension("Subfilters", "{} subfilters", MAX_SUBFILTERS)
    criteria: ClassVar[Mapping[str, str]] = {"peak_error_db": "minimax"}
    baselines = ("lagrange",)
    peak_trade = PeakTrade("peak_error_db", "squared_error_db", "peak_limit_db", "peak-constrained", True)
    delay_families = (
        DelayFamily("Lagrange", "{} taps", partial(_delay_keys, "lagrange"), _lagrange_degrees),
        DelayFamily("Optimal Farrow", "{} taps", partial(_delay_keys, "minimax"), _optimal_degrees),
    )

    def size(self, filter: FarrowFilter) -> tuple[int, int]:
        return filter.taps, filter.subfilters

    def resized(self, spec: FarrowSpec, filter: FarrowFilter, length: int, depth: int) -> Changes:
        """A total delay near the middle of the taps follows them. A lower one is a requirement, and stays."""
        changes: Changes = {"taps": length, "subfilters": depth}
        if spec.delay is not None and abs(sum(law_range(spec.delay)) - (filter.taps - 1)) <= 1:
            changes["delay"] = _shifted(spec.delay, (length - filter.taps) / 2)
        return changes

    def delayed(self, spec: FarrowSpec, filter: FarrowFilter, delay: float) -> Changes:
        key = "delay_offset" if spec.delay is None else "delay"
        shift = delay - float(spec.delay_at(0.5, filter.taps))
        return {key: _shifted(getattr(spec, key) or 0.0, shift)} if shift else {}

    def peak_error_limit_db(self, spec: FarrowSpec) -> float | None:
        """At the heaviest weight, so that an unweighted error under it meets the spec everywhere."""
        heaviest = max(law_range(band.weight)[1] for band in spec.band)
        return None if spec.peak_limit_db is None else spec.peak_limit_db - decibels(heaviest)


def _shifted(law: LawValue, samples: float) -> LawValue:
    return tuple(value + samples for value in law) if isinstance(law, tuple) else law + samples
