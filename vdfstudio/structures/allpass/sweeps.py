"""What an all-pass filter can be swept over."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

from vdfstudio.core.sweeps import Changes, DelayFamily, DelayTask, Dimension, PeakTrade, SweepProfile
from vdfstudio.core.units import decibels
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER, AllpassSpec


def chord_db(phase_error: float) -> float:
    """With a gain of exactly 1, |H − ideal| is the chord of the phase error."""
    return decibels(2 * math.sin(min(phase_error, math.pi) / 2))


def _delay_keys(task: DelayTask, order: int, degree: int) -> Changes:
    lowest = -min(task.span, 1.0) / 2  # a stable filter needs p above −1
    region = {"tuning": [lowest, lowest + task.span], "bandwidth": task.bandwidth}
    return region | {"criterion": "minimax-phase", "order": order, "degree": degree}


def _degrees(lengths: Sequence[int], lowest: int) -> dict[int, range]:
    """An order of half the taps gives about the same delay."""
    degrees = range(min(lowest, MAX_DEGREE), MAX_DEGREE + 1)
    return {min(max(taps // 2, 1), MAX_ORDER): degrees for taps in lengths}


class AllpassSweeps(SweepProfile[AllpassSpec, AllpassFilter]):
    length = Dimension("Order", "order {}", MAX_ORDER)
    depth = Dimension("Degree", "degree {}", MAX_DEGREE)
    criteria: ClassVar[Mapping[str, str]] = {"peak_delay_error": "minimax", "peak_phase_error": "minimax-phase"}
    baselines = ("linearised", "reweighted")
    delay_families = (DelayFamily("All-pass", "order {}", _delay_keys, _degrees),)

    def size(self, filter: AllpassFilter) -> tuple[int, int]:
        return filter.order, filter.degree

    def resized(self, spec: AllpassSpec, filter: AllpassFilter, length: int, depth: int) -> Changes:
        return {"order": length, "degree": depth}

    def peak_trade(self, spec: AllpassSpec) -> PeakTrade:
        return PeakTrade("peak_delay_error", "rms_delay_error_percent", "delay_peak_limit", "least-squares")

    def peak_error_limit_db(self, spec: AllpassSpec) -> float | None:
        return None if spec.phase_peak_limit is None else chord_db(spec.phase_peak_limit)
