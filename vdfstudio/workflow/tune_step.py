"""What the finite step of a core's `tune` port costs, beside the filter's own error."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.spec import Band
from vdfstudio.core.units import decibel_text
from vdfstudio.hardware.conversion.core import AnyCore

POSITIONS = np.linspace(0, 1, 17)
POINTS_PER_TAP = 8  # in each band, which reads a peak to about 0.2 dB
MAX_POINTS = 2048
MAX_TUNE_BITS = 32


@dataclass(frozen=True)
class TuneStep:
    """Weighted errors of the response in the bands. `own_error` is None where the spec has no bands."""

    bits: int
    error: float
    own_error: float | None

    @property
    def text(self) -> str:
        return decibel_text(self.error) if self.error else "none"

    @property
    def caution(self) -> str:
        """Empty unless the step costs more than the filter's own error."""
        if not self.own_error or self.error <= self.own_error:
            return ""
        enough = self.bits + math.ceil(math.log2(self.error / self.own_error))
        remedy = f" Raise tune_bits to {enough}." if enough <= MAX_TUNE_BITS else ""
        own = decibel_text(self.own_error)
        return f"The step of tune costs {self.text}, more than the filter's own error of {own}.{remedy}"


def tune_step(design: Design, core: AnyCore) -> TuneStep | None:
    """The largest change of the response when δ is rounded to a code. None for a core without `tune`."""
    if (tune := core.tune) is None:
        return None
    spec, (low, high) = design.spec, tune.ends
    along = np.linspace(0, 1, min(POINTS_PER_TAP * (core.datapath.memory + 1), MAX_POINTS))
    error = own_error = 0.0
    for position in POSITIONS:
        variable = float(spec.variable_at(position))
        rounded = np.clip([variable - tune.step / 2, variable + tune.step / 2], low, high)
        delay = design.structure.delay(spec, design.delivered, position)
        for band in spec.bands_at(position) or (Band(0.0, 1.0),):
            omega = np.pi * (band.low + (band.high - band.low) * along)
            exact, *moved = (design.delivered.response(omega, value) for value in (variable, *rounded))
            ideal = band.gain * np.exp(-1j * omega * delay)
            error = max(error, band.weight * float(np.abs(np.array(moved) - exact).max()))
            own_error = max(own_error, band.weight * float(np.abs(exact - ideal).max()))
    return TuneStep(tune.bits, error, own_error if spec.bands_at(0.5) else None)
