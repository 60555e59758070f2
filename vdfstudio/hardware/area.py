"""The size of a core on an FPGA, and the families of FPGA in whose cells it is counted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple


class Area(NamedTuple):
    luts: int
    flip_flops: int
    dsp_blocks: int
    block_rams: int

    def __str__(self) -> str:
        counts = zip(self, AREA_LABELS, strict=True)
        return ", ".join(f"{count:,} {label[:-1] if count == 1 else label}" for count, label in counts)


AREA_LABELS = ("LUTs", "flip-flops", "DSP blocks", "block RAMs")


@dataclass(frozen=True)
class Family:
    """`cells` has, for each field of `Area`, how many each kind of cell takes, by a pattern of its name."""

    title: str
    command: str  # yosys's
    cells: tuple[Mapping[str, int], ...]

    def area(self, counts: Mapping[str, int]) -> Area:
        return Area(
            *(
                sum(
                    count * size
                    for cell, count in counts.items()
                    for pattern, size in sizes.items()
                    if fnmatchcase(cell, pattern)
                )
                for sizes in self.cells
            )
        )


# Carry cells and distributed RAMs count as the LUTs that they occupy, and a 36-kbit RAM as two of 18.
FAMILIES = {
    "ecp5": Family(
        "Lattice ECP5",
        "synth_ecp5",
        ({"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6}, {"TRELLIS_FF": 1}, {"MULT18X18D": 1}, {"*DP*16KD": 1}),
    ),
    "ice40": Family(
        "Lattice iCE40 UltraPlus",
        "synth_ice40 -dsp",
        ({"SB_LUT4": 1}, {"SB_DFF*": 1}, {"SB_MAC16": 1}, {"SB_RAM40_4K*": 1}),
    ),
    "xc7": Family(
        "AMD 7-series",
        "synth_xilinx -family xc7 -flatten -noiopad",
        (
            {
                "LUT?": 1,
                "INV": 1,
                "SRL*": 1,
                "RAM??M": 4,
                "RAM??X1S": 1,
                "RAM??X1D": 2,
                "RAM128X1?": 4,
                "RAM256*": 4,
            },
            {"FD?E": 1},
            {"DSP48E1": 1},
            {"RAMB18E1": 1, "RAMB36E1": 2},
        ),
    ),
}
