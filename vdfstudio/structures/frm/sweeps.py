"""What a frequency-response masking filter can be swept over."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from vdfstudio.core.metric import Metric
from vdfstudio.core.sweeps import Changes, Dimension, SweepProfile
from vdfstudio.core.tolerances import ATTENUATION, RIPPLE, ripple_db
from vdfstudio.core.units import decibels
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.spec import FrmSpec

MAX_SWEPT_TAPS = 1001


class FrmSweeps(SweepProfile[FrmSpec, FrmFilter]):
    length = Dimension("Shaping taps", "{} shaping taps", MAX_SWEPT_TAPS, step=2)
    depth = Dimension("Mask taps", "{} mask taps", MAX_SWEPT_TAPS, step=2)
    criteria: ClassVar[Mapping[str, str]] = {"relative_ripple": "minimax"}
    implied_limits: ClassVar[Mapping[str, float]] = {"relative_ripple": 1.0}
    rules_tied_to_bits = ("subfilter_bits",)

    def size(self, filter: FrmFilter) -> tuple[int, int]:
        return filter.lengths[0], max(filter.lengths[1:])

    def resized(self, spec: FrmSpec, filter: FrmFilter, length: int, depth: int) -> Changes:
        """The masks grow together."""
        growth = depth - max(filter.lengths[1:])
        masks = (max(taps + growth, 2 - depth % 2) for taps in filter.lengths[1:])
        factor = filter.factor if filter.factor > 1 else None
        return {"factor": factor, "lengths": [length, *masks], "mask_parity": None, "criterion": "minimax"}

    def band_figures(self, metrics: Mapping[str, float]) -> dict[Metric, float]:
        return {
            RIPPLE: ripple_db(metrics["passband_ripple"]),
            ATTENUATION: -decibels(metrics["stopband_ripple"]),
        }
