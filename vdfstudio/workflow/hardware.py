"""From a discrete design to a core, its code, and the proof that the two agree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from vdfstudio.core.datapath import Datapath
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.kernel import RateChange
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.table import suggestion
from vdfstudio.core.units import counted, with_minus
from vdfstudio.hardware.backends.bit_true_c import bit_true_c_files
from vdfstudio.hardware.backends.c_code import floating_c_files, floating_converter_files
from vdfstudio.hardware.backends.names import legal_identifier
from vdfstudio.hardware.backends.rtl import rtl_files
from vdfstudio.hardware.conversion.building import build_conversion_core
from vdfstudio.hardware.conversion.core import AnyCore, ConversionCore
from vdfstudio.hardware.conversion.export import conversion_c_files, conversion_rtl_files
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.estimates import estimated_area
from vdfstudio.hardware.simulators import SIMULATORS, Verdict, run_benches
from vdfstudio.workflow.code_header import about_core, about_design
from vdfstudio.workflow.core_verdict import CoreVerdict, judge_core
from vdfstudio.workflow.tune_step import TuneStep

LANGUAGES = ("verilog", "vhdl", "c", "c-float")


class Fact(NamedTuple):
    label: str
    value: str
    explanation: str


def build_core(design: Design) -> AnyCore:
    """Build the circuit of a discrete design. It is the same on every run.

    Args:
        design: A design with a `discrete` filter. Its spec's `[hardware]` table sets the ports, the
            channels and the folding.

    Returns:
        The core: its cost (`adders`, `multipliers`, `register_bits`), its `latency` in clocks, the word formats
        of its ports (`input`, `tune`, `output`) and its bit-true model.

    Raises:
        InputError: The design is not discrete, is unstable, or needs words that are too wide.
    """
    if design.discrete is None:
        raise InputError(
            "is missing, and hardware needs integer coefficients; quantize the design: add a [discrete] table "
            "to the spec, such as bits = 12, and design it again, or use the window's Quantize step",
            "discrete",
        )
    datapath = design.structure.datapath(design.spec, design.discrete)
    datapath = datapath.with_adder_graphs(design.discrete_remarks.adder_graphs)
    build = Core.build if datapath.conversion is None else build_conversion_core
    return build(datapath, design.spec.hardware or HardwareSpec(), design.name)


def hardware_files(design: Design, language: str, core: AnyCore | None = None) -> dict[str, str]:
    """The text of each file by its name, the main source first. Pass the design's `core` if you have it.

    "c" is both the floating-point and the bit-true form. "c-float" is the first alone, and is the one
    language that takes a design without a discrete filter.
    """
    if language not in LANGUAGES:
        raise InputError(f"'{language}' is not known; {suggestion(language, list(LANGUAGES))}", "language")
    if language == "c-float":
        datapath = design.structure.datapath(design.spec, design.delivered)
        return _floating_c(design, datapath, legal_identifier(design.name))
    core = core or build_core(design)
    about = about_core(design, core)
    if language == "c":
        fixed = (
            conversion_c_files(core, about)
            if isinstance(core, ConversionCore)
            else bit_true_c_files(core, about)
        )
        return fixed | _floating_c(design, core.datapath, core.module)
    if isinstance(core, ConversionCore):
        return conversion_rtl_files(core, language, about)
    return rtl_files(core, language, about)


def _floating_c(design: Design, datapath: Datapath, module: str) -> dict[str, str]:
    spec, about = design.spec, about_design(design, datapath)
    if isinstance(spec, RateChange):
        return floating_converter_files(datapath, (spec.input_rate, spec.output_rate), module, about)
    return floating_c_files(datapath, module, about)


def verify(design: Design, languages: Sequence[str] = (), progress: Progress = SILENT) -> list[Verdict]:
    """Simulate the design's RTL against its model: in these languages, or in each that has its simulator."""
    core = build_core(design)
    chosen = list(languages) or [name for name, simulator in SIMULATORS.items() if simulator.is_installed]
    if not chosen:
        raise InputError(" ".join(simulator.advice for simulator in SIMULATORS.values()))
    verdicts = []
    for number, language in enumerate(chosen):
        part = progress.part(number / len(chosen), (number + 1) / len(chosen))
        verdicts += run_benches(hardware_files(design, language, core), language, part)
    return verdicts


def core_facts(core: AnyCore, step: TuneStep | None = None) -> tuple[Fact, ...]:
    """What a core costs and how accurate it is, in words."""

    snr = f"{core.snr_db:.1f} dB" if math.isfinite(core.snr_db) else "exact"
    tuning = []
    if step is not None:
        meaning = "The largest change of the response in the bands when the tuning is rounded to a code."
        tuning.append(Fact("Tune step error", step.text, meaning))
    if isinstance(core, ConversionCore):
        tuning.append(Fact("Form", core.form, f"The port `{core.rate_port}` sets the ratio, at any time."))
    if core.tune is not None:
        tuning.append(
            Fact("Tune format", with_minus(str(core.tune)), f"The port carries {core.datapath.variable}.")
        )
    return (
        Fact("Adders", str(core.adders), "Adders and subtractors in the whole core, the gain included."),
        Fact("Multipliers", str(core.multipliers), "Every multiplication in the source."),
        Fact("Register bits", str(core.register_bits), "Delay lines, pipeline registers and control."),
        *(
            Fact(f"{kind} bits", str(bits), meaning)
            for kind, bits, meaning in (
                ("RAM", core.inventory.ram_bits, "Delay lines and queues, with a copy for each read port."),
                ("ROM", core.inventory.rom_bits, "Coefficients, and the program of a folded core."),
            )
            if bits
        ),
        Fact(
            "Size (estimated)",
            str(estimated_area(core.rtl)),
            "On a Lattice ECP5; synthesize gives real counts.",
        ),
        Fact("Latency", counted(core.latency, "clock"), "From a valid input to its output."),
        Fact("SNR", snr, "The bit-true model against the discrete filter, on full-scale white noise."),
        Fact("Error bound", f"{core.error_bound:.2f} LSB", "No output is further from the discrete filter."),
        *tuning,
        Fact(
            "Output format",
            with_minus(str(core.output)),
            "It has the fewest integer bits that hold the worst case.",
        ),
    )


def core_verdict(design: Design) -> CoreVerdict | None:
    """Whether the core meets the spec. None without a discrete filter, or with no limit on an error."""
    return None if design.discrete is None else judge_core(design, build_core(design))
