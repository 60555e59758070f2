"""Adders against da4ml, and area and clock rate on an iCE40."""

import subprocess
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import baseline_seconds, cpu_seconds
from tests.benchmarks.ice40 import SEEDS, implement
from vdfstudio.core.mirror import mirror_sign, stored_half
from vdfstudio.files.spec_file import load_spec
from vdfstudio.fixedpoint.terms import digit_count
from vdfstudio.hardware.netlist import Part, count
from vdfstudio.hardware.parallel.matrix import as_integers
from vdfstudio.hardware.parallel.subexpressions import share_adders
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.hardware import build_core, hardware_files

TITLE = "Hardware"

CASES = Path(__file__).parent.parent / "cases"
ON_FPGA = "discrete/two-terms-12x4-plain"
DESIGNS = (
    ON_FPGA,
    "discrete/two-terms-12x4-extended",
    "discrete/two-terms-14x5-extended",
    "discrete/budget-example2-084",
    "frm/ten-bits",
)
LARGEST_LUT_SHARE = 0.5
MIN_SPEED_UP = 1.5
MIN_MEGAHERTZ = 69


def run(page):
    designs = {case: design(load_spec(CASES / f"{case}.toml")) for case in DESIGNS}
    compare_adders(page, designs)
    list_cores(page, designs)
    compare_on_ice40(page, designs[ON_FPGA])


def matrices(result):
    """The integer matrices of a design: one for a Farrow filter, and one for each FRM subfilter."""
    rows = [row.values for row in result.discrete.rows]
    groups = [np.array(rows)] if result.discrete.is_tunable else [row[None] for row in rows]
    return [np.array(as_integers(group)[0]) for group in groups]


def folded(matrix):
    """The matrix that follows the pre-adders, and how many of those it needs."""
    signs, taps = [mirror_sign(row) for row in matrix], matrix.shape[1]
    if not all(signs):
        return matrix, 0
    halves = np.array([stored_half(row) for row in matrix])
    blocks = [halves * (np.array(signs) == sign)[:, None] for sign in (1, -1)]
    return np.hstack(blocks), sum(int(block[:, : taps // 2].any(axis=0).sum()) for block in blocks)


def plain_adders(matrix):
    after, pre_adders = folded(matrix)
    return pre_adders + sum(max(sum(map(digit_count, row)) - 1, 0) for row in after.tolist())


def da4ml_adders(matrix):
    """The better of its results on the whole matrix and on the folded one."""
    from da4ml.cmvm import solve

    def adders(rows):
        kernel = np.ascontiguousarray(rows[rows.any(axis=1)][:, rows.any(axis=0)].T, np.float32)
        return sum(op.opcode in (0, 1) for stage in solve(kernel).solutions for op in stage.ops)

    after, pre_adders = folded(matrix)
    return min(adders(matrix), pre_adders + adders(after))


def our_adders(result):
    """From the netlist. FRM's complement and the sum of its branches are outside its three matrices."""
    inside = count(node for node in build_core(result).netlist if node.block.part is Part.MATRIX).adders
    return inside if result.discrete.is_tunable else inside - 2


def compare_adders(page, designs):
    page.heading("Adders in the constant matrix")
    page.text(
        f"Pre-adders are included. da4ml {version('da4ml')} gets the same integers, with and without folding, "
        "and its lower count is shown. The target is no more adders than that. The FRM row sums three "
        "subfilters, and leaves out the two adders that join them."
    )
    rows = []
    for case, result in designs.items():
        plain, theirs = (sum(map(adders, matrices(result))) for adders in (plain_adders, da4ml_adders))
        ours = our_adders(result)
        rows.append(
            [f"`{Path(case).name}`", plain, theirs, ours, page.target(f"{case} adders", ours <= theirs)]
        )
    page.table(["Design", "Plain signed digits", "da4ml", "VDF Studio", "Target"], rows)


def list_cores(page, designs):
    page.heading("Whole cores")
    page.text(
        "With the default `[hardware]` table. The time is the CPU time of a first build, with its search for "
        "adders, and as a share of the plain cvxpy script that the other benchmarks use as their baseline."
    )
    rows = []
    for case, result in designs.items():
        share_adders.cache_clear()
        seconds, core = cpu_seconds(lambda result=result: build_core(result))
        counts = core.adders, core.multipliers, core.register_bits, core.latency
        errors = f"{core.snr_db:.1f}", f"{core.accuracy.peak_error:.2f}", f"{core.error_bound:.2f}"
        rows.append(
            [f"`{Path(case).name}`", *counts, *errors, f"{seconds:.2f} s ({seconds / baseline_seconds():.2f})"]
        )
    header = ["Adders", "Multipliers", "Register bits", "Latency", "SNR (dB)", "Error (LSB)", "Bound (LSB)"]
    page.table(["Design", *header, "Time"], rows)


def styled(result, **hardware):
    return replace(result, spec=result.spec.replace(hardware=hardware))


def implement_core(result, matrix_only=False):
    core = build_core(result)
    rows = [node.name for node in core.clocked if node.name.endswith("_row")]
    assert len(rows) == result.discrete.subfilters
    return implement(
        hardware_files(result, "verilog", core)[f"{core.module}.v"], core.module, matrix_only and rows
    )


def implement_handwritten_matrix(result):
    """The delay line and the subfilters as one would write them: pre-adders, `*` and exact sums."""
    (matrix,) = matrices(result)
    taps, lines = matrix.shape[1], []
    for number, row in enumerate(matrix):
        operator, width = "+" if mirror_sign(row) > 0 else "-", 16 + int(np.abs(row).sum()).bit_length()
        products = (f"{value} * (x{n} {operator} x{taps - 1 - n})" for n, value in enumerate(stored_half(row)))
        lines.append(f"wire signed [{width - 1}:0] row{number} = {' + '.join(products)};")
    verilog = f"""module by_hand (input clk, input signed [15:0] x0, output out_data, output out_valid);
        reg signed [15:0] {", ".join(f"x{n}" for n in range(1, taps))};
        always @(posedge clk) begin {" ".join(f"x{n} <= x{n - 1};" for n in range(1, taps))} end
        {" ".join(lines)}
    endmodule"""
    return implement(verilog, "by_hand", [f"row{number}" for number in range(len(matrix))])


def compare_on_ice40(page, result):
    yosys = " ".join(subprocess.run(["yosys", "-V"], capture_output=True, text=True).stdout.split()[:2])
    page.heading(f"`{Path(ON_FPGA).name}` on an iCE40 HX8K")
    page.text(
        f"{yosys} (`synth_ice40`) and nextpnr-ice40, with a 16-bit input, a 12-bit tune and an 18-bit output. "
        f"Clock rates are the median and range over {len(SEEDS)} placement seeds. "
        "The matrix includes its delay line."
    )
    by_hand = implement_handwritten_matrix(result)
    multiplied = implement_core(styled(result, pipeline="none", constants="multiply"), matrix_only=True)
    shared = implement_core(styled(result, pipeline="full"), matrix_only=True)
    verdict = page.target("matrix LUTs", shared.luts <= LARGEST_LUT_SHARE * by_hand.luts)
    page.table(
        ["Constant matrix", "LUT4", "Share", f"Target: at most {LARGEST_LUT_SHARE:g}"],
        [
            [label, found.luts, f"{found.luts / by_hand.luts:.2f}", word]
            for label, found, word in (
                ("Written by hand with `*` and pre-adders", by_hand, ""),
                ("`multiply`, pipeline `none`", multiplied, ""),
                ("`shift-add`, pipeline `full`", shared, verdict),
            )
        ],
    )
    styles = [("multiply", "none"), *(("shift-add", level) for level in ("none", "balanced", "full"))]
    cores = [implement_core(styled(result, constants=style, pipeline=level)) for style, level in styles]
    slowest, fastest = cores[0].megahertz, cores[-1].megahertz
    verdict = page.target("clock rate", fastest >= max(MIN_SPEED_UP * slowest, MIN_MEGAHERTZ))
    page.table(
        [
            "Whole core",
            "LUT4",
            "Flip-flops",
            "MHz",
            "Ratio",
            f"Target: {MIN_SPEED_UP:g} and {MIN_MEGAHERTZ} MHz",
        ],
        [
            [
                f"`{style}`, pipeline `{level}`",
                *core[:2],
                f"{core.megahertz:.1f} ({min(core.rates):.1f} to {max(core.rates):.1f})",
                f"{core.megahertz / slowest:.2f}",
                word,
            ]
            for (style, level), core, word in zip(styles, cores, ["", "", "", verdict], strict=True)
        ],
    )
