"""How a clock rate, a sample rate and a channel count give the clocks that each sample may take."""

from __future__ import annotations

import math

from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import MAX_CLOCKS_PER_SAMPLE, HardwareSpec
from vdfstudio.core.units import counted, hertz_text

ROUND_OFF = 1e-12  # lets a clock that is exactly enough count as enough


def available_clocks(hardware: HardwareSpec, rate: float | None) -> int | None:
    """⌊clock / (rate · channels)⌋; None without a clock or a rate."""
    if hardware.clock_rate is None or rate is None:
        return None
    return min(
        math.floor(hardware.clock_rate / (rate * hardware.channels) * (1 + ROUND_OFF)), MAX_CLOCKS_PER_SAMPLE
    )


def clocked(hardware: HardwareSpec, rate: float | None) -> HardwareSpec:
    """The table with all the clocks that its clock rate allows, where it does not give their number."""
    if hardware.clock_rate is None:
        return hardware
    if rate is None or (clocks := available_clocks(hardware, rate)) is None:
        raise InputError(
            "needs a sample rate; give sample_rate, or leave this out and give clocks_per_sample",
            "hardware.clock_rate",
        )
    if clocks < hardware.clocks_per_sample:
        load = f"{counted(hardware.channels, 'channel')} at {hertz_text(rate)}"
        remedy = (
            f"the least that would do is {hertz_text(rate * hardware.channels * hardware.clocks_per_sample)}"
        )
        if hardware.is_folded:
            load += f" and {hardware.clocks_per_sample} clocks a sample"
            remedy += f", or lower clocks_per_sample to {clocks}" * bool(clocks)
        raise InputError(f"is too slow for {load}; {remedy}", "hardware.clock_rate")
    if "clocks_per_sample" in hardware.model_fields_set:
        return hardware
    return hardware.replace(clocks_per_sample=clocks)
