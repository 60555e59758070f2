"""The parallel and the folded core of one design, side by side, and which of them to build."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from vdfstudio.core.clocking import available_clocks
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.spec import Spec
from vdfstudio.hardware.area import Area
from vdfstudio.hardware.estimates import estimated_area
from vdfstudio.workflow.hardware import build_core

# What a small FPGA has, an LFE5U-25F. Unlike resources compare by the share of it that they take.
SMALL_FPGA = Area(luts=24288, flip_flops=24288, dsp_blocks=28, block_rams=56)


class Architecture(NamedTuple):
    """`area` is an estimate, or None where this core cannot be built."""

    clocks_per_sample: int
    area: Area | None

    @property
    def share_of_an_fpga(self) -> float:
        if self.area is None:
            return float("inf")
        return sum(used / there for used, there in zip(self.area, SMALL_FPGA, strict=True))


def folding_clocks(spec: Spec) -> int:
    """The clocks that a folded core would have for each sample: those chosen, or else all that there are."""
    hardware = spec.hardware or HardwareSpec()
    return (
        hardware.clocks_per_sample if hardware.is_folded else available_clocks(hardware, spec.highest_rate) or 1
    )


def architecture(design: Design, clocks_per_sample: int) -> Architecture:
    """The design's core at another number of clocks, with the same coefficients."""
    hardware = (design.spec.hardware or HardwareSpec()).replace(clocks_per_sample=clocks_per_sample)
    try:
        core = build_core(replace(design, spec=design.spec.model_copy(update={"hardware": hardware})))
    except InputError:
        return Architecture(clocks_per_sample, None)
    return Architecture(clocks_per_sample, estimated_area(core.rtl))
