"""The metrics of a frequency-response masking filter."""

from __future__ import annotations

import numpy as np

from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.response.amplitude import Ripples
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.structures.frm.response.sensitivity import (
    ComponentSensitivity,
    PeakSensitivity,
    mean_sensitivity,
)
from vdfstudio.structures.frm.response.target import target_of
from vdfstudio.structures.frm.spec import FrmSpec


def measure_ripples(spec: FrmSpec, filter: FrmFilter) -> dict[str, float]:
    """The true peak deviation in each band, and the larger of the two as a share of its limit."""
    ripples, metrics = Ripples(FrmPoint.of(filter).impulse_response), {}
    for band in target_of(spec):
        deviation = np.abs(ripples.between(band.low, band.high).value - band.gain).max()
        metrics["passband_ripple" if band.gain else "stopband_ripple"] = float(deviation)
    return metrics | {"relative_ripple": max(metrics[key] / limit for key, limit in spec.limits().items())}


def measure_frm(spec: FrmSpec, filter: FrmFilter) -> dict[str, float]:
    point = FrmPoint.of(filter)
    return measure_ripples(spec, filter) | {
        "mean_sensitivity": mean_sensitivity(point),
        "peak_sensitivity": float(PeakSensitivity(point).values.max()),
        "component_sensitivity": float(ComponentSensitivity(point).values.max()),
        "multipliers": point.layout.multipliers,
    }
