"""The filter that a chart shows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vdfstudio.charts.ranges import frequency_unit
from vdfstudio.core.control import PROBE_POSITIONS, Control
from vdfstudio.core.design import Design
from vdfstudio.core.filter import Filter
from vdfstudio.core.spec import Spec
from vdfstudio.core.structure import Structure

MIRROR_TOLERANCE = 1e-12  # of the largest tap


def is_weighted(spec: Spec) -> bool:
    return any(band.weight != 1 for position in PROBE_POSITIONS for band in spec.bands_at(position))


@dataclass(frozen=True, eq=False)
class Subject:
    """One filter, ideal or discrete, with the spec that it is held to."""

    structure: Structure[Any, Any]
    spec: Spec
    filter: Filter

    @classmethod
    def delivered(cls, design: Design) -> Subject:
        return cls(design.structure, design.spec, design.delivered)

    @classmethod
    def ideal(cls, design: Design) -> Subject:
        return cls(design.structure, design.spec, design.filter)

    @property
    def is_linear_phase(self) -> bool:
        """Whether the taps mirror about the delay that is aimed at, so that it is exact at every tuning."""
        for position in PROBE_POSITIONS:
            taps, feedback = self.filter.transfer(self.spec.variable_at(position))
            delay = self.structure.delay(self.spec, self.filter, position)
            noise = MIRROR_TOLERANCE * np.abs(taps).max()
            if len(feedback) > 1 or delay != (len(taps) - 1) / 2 or not np.allclose(taps, taps[::-1], 0, noise):
                return False
        return True

    @property
    def control(self) -> Control | None:
        """What the slider sets, with frequencies in the unit of the plots."""
        control = self.structure.control(self.spec, self.filter)
        if control is None or control.unit != "Hz":
            return control
        nyquist, unit = frequency_unit(self.spec.sample_rate or 2 * max(control.first, control.last))
        factor = nyquist / (self.spec.nyquist if self.spec.sample_rate else max(control.first, control.last))
        return replace(control, unit=unit, first=control.first * factor, last=control.last * factor)

    # Compared by identity, which is instant, since sampled responses are cached by subject.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Subject) and self.spec is other.spec and self.filter is other.filter

    def __hash__(self) -> int:
        return id(self.filter)
