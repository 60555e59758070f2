"""What a resampler can be swept over."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from vdfstudio.core.sweeps import Changes, Dimension, SweepProfile
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.spec import MAX_DESIGNED_TAPS, ResamplerSpec


class ResamplerSweeps(SweepProfile[ResamplerSpec, ResamplerFilter]):
    length = Dimension("Taps", "{} taps", MAX_DESIGNED_TAPS, step=2)
    depth = Dimension("Subfilters", "{} subfilters", MAX_SUBFILTERS)
    criteria: ClassVar[Mapping[str, str | None]] = {RELATIVE_ERROR.key: None}
    can_prune = True

    def size(self, filter: ResamplerFilter) -> tuple[int, int]:
        return filter.taps, filter.subfilters

    def resized(self, spec: ResamplerSpec, filter: ResamplerFilter, length: int, depth: int) -> Changes:
        return {"taps": length, "subfilters": depth, "prune": False}

    def sized_by_limits(
        self, spec: ResamplerSpec, filter: ResamplerFilter, metrics: Mapping[str, float]
    ) -> Changes:
        return {"taps": None, "subfilters": None}
