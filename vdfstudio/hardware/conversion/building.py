"""Picks a resampler's form from its rates."""

from __future__ import annotations

from vdfstudio.core.datapath import Datapath
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.hardware.conversion.core import ConversionCore
from vdfstudio.hardware.conversion.direct import DirectCore
from vdfstudio.hardware.conversion.transposed import TransposedCore


def build_conversion_core(datapath: Datapath, spec: HardwareSpec, name: str) -> ConversionCore:
    """Direct from a ratio of 1 up, and transposed below."""
    form = TransposedCore if (datapath.conversion or 1) < 1 else DirectCore
    return form.build(datapath, spec, name)
