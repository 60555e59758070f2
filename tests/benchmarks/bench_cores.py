"""Folded and parallel cores on an ECP5: area and clock rate against clocks per sample, and the estimates."""

from dataclasses import replace
from functools import cache

import vdfstudio
from tests.benchmarks.ecp5 import MAX_VECTOR_LINES, megahertz, netlist_passes
from tests.expectations import CASES, cases_in
from vdfstudio.hardware.estimates import estimated_area
from vdfstudio.workflow.hardware import hardware_files

TITLE = "Cores on an FPGA"

SWEPT = "audio-eight-channels"
CLOCKS = (1, 8, 16, 32, 64, 128)
SWEPT_TARGET = (700, 500, 4, 4)
TARGET_MEGAHERTZ = 49.152
ESTIMATE_SHARE = 0.3
MAX_PLACED_LUTS = 4000  # routing a larger core takes many minutes
HEADER = ["LUTs", "Flip-flops", "DSP blocks", "Block RAMs", "Estimates", "Netlist"]


@cache
def designed(name):
    return vdfstudio.design(CASES / "cores" / f"{name}.toml")


def with_hardware(design, **keys):
    return replace(design, spec=design.spec.replace(hardware=design.spec.hardware.replace(**keys).to_table()))


def measured(page, name, design):
    """The synthesis, and the table's cells for it."""
    result = vdfstudio.synthesize(design)
    real, estimate = result.area, estimated_area(vdfstudio.build_core(design).rtl)
    is_near = all(
        abs(guess - count) <= ESTIMATE_SHARE * count for guess, count in zip(estimate[:2], real, strict=False)
    )
    passes = netlist_passes(hardware_files(design, "verilog"), result.netlist)
    return result, [
        *(f"{count} ({guess})" for count, guess in zip(real, estimate, strict=True)),
        page.target(f"the estimates of {name}", is_near and estimate.dsp_blocks == real.dsp_blocks),
        page.target(f"the netlist of {name}", passes).replace("met", "passes"),
    ]


def run(page):
    rows = []
    for clocks in CLOCKS:
        design = with_hardware(designed(SWEPT), clocks_per_sample=clocks)
        result, cells = measured(page, f"{clocks} clocks", design)
        rate = megahertz(result.netlist, result.module) if result.area.luts <= MAX_PLACED_LUTS else None
        rows.append([clocks, *cells, "–" if rate is None else f"{rate:.0f}"])
    page.text(
        f"Counts are from `vdfstudio synthesize` for a Lattice ECP5, with {result.tool}; the window's "
        f"estimates are in brackets. Their target is {ESTIMATE_SHARE:.0%} for LUTs and flip-flops, and the "
        "exact number of DSP blocks. The weights for LUTs were fitted on other cores of the same five filters. "
        "A synthesizer can drop working logic, so each netlist then runs the core's own bench in Icarus, "
        f"for up to {MAX_VECTOR_LINES} lines of its vectors."
    )
    page.heading("Against clocks per sample")
    page.text(
        f"`{SWEPT}`: a delay for eight channels of 48 kHz audio, 34 taps × 7 subfilters. Clock rates are from "
        f"one placement by nextpnr on an LFE5U-25F of speed grade 6, for cores of up to {MAX_PLACED_LUTS} LUTs."
    )
    page.table(["Clocks per sample", *HEADER, "MHz"], rows)
    is_small = all(count <= most for count, most in zip(result.area, SWEPT_TARGET, strict=True))
    page.text(
        "The target at 128 clocks is at most {} LUTs, {} flip-flops, {} DSP blocks and {} block RAMs".format(
            *SWEPT_TARGET
        )
        + f", at {TARGET_MEGAHERTZ} MHz: {page.target(SWEPT, is_small and rate >= TARGET_MEGAHERTZ)}."
    )
    page.heading("The other cases in tests/cases/cores")
    names = [case.stem for case in cases_in("cores") if case.stem != SWEPT]
    page.table(["Case", *HEADER], [[f"`{name}`", *measured(page, name, designed(name))[1]] for name in names])
