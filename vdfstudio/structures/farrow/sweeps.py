"""What a Farrow filter can be swept over."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar

from vdfstudio.core.laws import LawValue, law_range
from vdfstudio.core.metric import Metric
from vdfstudio.core.sweeps import Changes, DelayFamily, DelayTask, Dimension, PeakTrade, SweepProfile
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.core.units import decibels
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import MAX_DESIGNED_TAPS, MAX_SUBFILTERS, FarrowSpec

RELATIVE_SQUARED_ERROR = Metric(
    "relative_squared_error_db",
    "Squared error / tolerance",
    "∫∫ error² dω dδ, with each band's error in units of its tolerance.",
    "dB",
    ".2f",
)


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
    criteria: ClassVar[Mapping[str, str]] = {RELATIVE_ERROR.key: "minimax", "peak_error_db": "minimax"}
    baselines = ("lagrange",)
    can_prune = True
    delay_families = (
        DelayFamily("Lagrange", "{} taps", partial(_delay_keys, "lagrange"), _lagrange_degrees),
        DelayFamily("Optimal Farrow", "{} taps", partial(_delay_keys, "minimax"), _optimal_degrees),
    )

    def size(self, filter: FarrowFilter) -> tuple[int, int]:
        return filter.taps, filter.subfilters

    def resized(self, spec: FarrowSpec, filter: FarrowFilter, length: int, depth: int) -> Changes:
        """A total delay near the middle of the taps follows them. A lower one is a requirement, and stays."""
        changes: Changes = {"taps": length, "subfilters": depth, "prune": False}
        if spec.delay is not None and abs(sum(law_range(spec.delay)) - (filter.taps - 1)) <= 1:
            changes["delay"] = _shifted(spec.delay, (length - filter.taps) / 2)
        return changes

    def sized_by_limits(self, spec: FarrowSpec, filter: FarrowFilter, metrics: Mapping[str, float]) -> Changes:
        """A spec without a limit takes its own error as one, and a fixed filter stays fixed."""
        changes: Changes = {"taps": None, "subfilters": None if filter.is_tunable else 1}
        if spec.criterion == "lagrange":
            changes["criterion"] = "minimax"
        if not spec.has_error_limit:
            changes["peak_limit_db"] = math.ceil(100 * metrics["peak_error_db"]) / 100
        return changes

    def peak_trade(self, spec: FarrowSpec) -> PeakTrade:
        if not spec.has_tolerances:
            return PeakTrade("peak_error_db", "squared_error_db", "peak_limit_db", "peak-constrained", True)
        weighted = RELATIVE_SQUARED_ERROR, _relative_squared_error_db
        return PeakTrade(RELATIVE_ERROR.key, "squared_error_db", None, "peak-constrained", True, weighted)

    def delayed(self, spec: FarrowSpec, filter: FarrowFilter, delay: float) -> Changes:
        key = "delay_offset" if spec.delay is None else "delay"
        shift = delay - float(spec.delay_at(0.5, filter.taps))
        return {key: _shifted(getattr(spec, key) or 0.0, shift)} if shift else {}

    def peak_error_limit_db(self, spec: FarrowSpec) -> float | None:
        """The tightest band's, so that an unweighted error under it meets the spec everywhere.

        No such figure stands for a tolerance on the delay.
        """
        if spec.has_tolerances:
            allowed = [band.allowed_error(law_range(band.gain)[0]) or 0.0 for band in spec.band]
            return None if any(band.delay_tolerance for band in spec.band) else decibels(min(allowed))
        heaviest = max(law_range(band.weight)[1] for band in spec.band)
        return None if spec.peak_limit_db is None else spec.peak_limit_db - decibels(heaviest)


def _relative_squared_error_db(spec: FarrowSpec, filter: FarrowFilter) -> float:
    from vdfstudio.structures.farrow.response.region import band_strips
    from vdfstudio.structures.farrow.response.series import Series

    energy = sum(
        Series.of(spec, filter, segment).energy(
            band_strips(spec, filter.taps, filter.subfilters, False, segment)
        )
        for segment in range(filter.segments)
    )
    return decibels(math.sqrt(energy / filter.segments * (spec.tuning[1] - spec.tuning[0])))


def _shifted(law: LawValue, samples: float) -> LawValue:
    return tuple(value + samples for value in law) if isinstance(law, tuple) else law + samples
