"""The files of a resampler's core: Verilog or VHDL with its bench, and the same arithmetic in C."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.hardware.backends.bit_true_c import bit_true_c_files
from vdfstudio.hardware.backends.headers import cost_line, port_lines
from vdfstudio.hardware.backends.modules import SUFFIXES, module_text
from vdfstudio.hardware.backends.packaging import package_files
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.backends.rtl import manifest_of
from vdfstudio.hardware.conversion.core import ConversionCore
from vdfstudio.hardware.vectors import hex_line


def conversion_rtl_files(core: ConversionCore, language: str, about: Sequence[str]) -> dict[str, str]:
    """Each file's text by its name, the core first. `about` describes the design, for the core's header."""
    suffix, name = SUFFIXES[language], core.module
    header = [*_header(core, about), "", *_timing_lines(core), cost_line(core)]
    inputs, outputs = _vectors(core)
    vectors = {f"{name}_inputs.txt": "".join(inputs), f"{name}_outputs.txt": "".join(outputs)}
    manifest = manifest_of(core, suffix) | {
        "form": core.form,
        core.rate_port: {"bits": core.rate_format.bits, "fraction_bits": core.rate_format.fraction_bits},
        "delay": core.delay,
    }
    return {
        f"{name}.{suffix}": module_text(core.rtl, name, language, header),
        f"{name}_tb.{suffix}": render(
            f"resampler_bench.{suffix}", resampler=core, inputs=len(inputs), outputs=len(outputs)
        ),
        **vectors,
        **package_files(core.rtl, language, manifest, list(vectors)),
    }


def conversion_c_files(core: ConversionCore, about: Sequence[str]) -> dict[str, str]:
    """The matrix's own C goes into the same two files, so that they stand alone as every core's do."""
    matrix, module = f"{core.matrix.module}_fixed", f"{core.module}_fixed"
    parts = bit_true_c_files(
        core.matrix, ["The resampler's matrix, which only the functions further down call."], lists_ports=False
    )
    values = {"core": core, "module": module, "matrix": matrix, "header": _header(core, about)}
    source = parts[f"{matrix}.c"].replace(f'"{matrix}.h"', f'"{module}.h"')
    return {
        f"{module}.c": render("converter_fixed.c", matrix_text=source, **values),
        f"{module}.h": render("converter_fixed.h", matrix_text=parts[f"{matrix}.h"], **values),
    }


def _header(core: ConversionCore, about: Sequence[str]) -> list[str]:
    return [
        *about,
        "",
        f"A resampler in the {core.form} Farrow form.",
        *core.rate_lines(),
        "",
        *port_lines(core),
    ]


def _timing_lines(core: ConversionCore) -> list[str]:
    spec = core.spec
    pace = f"every {spec.clocks_per_sample} clocks" if spec.is_folded else "each clock"
    lines = [
        "A sample passes when valid and ready are both high. Either side may stall for any time.",
        f"The faster side can pass one {pace}. Latency in clocks, where nothing waits: {core.latency}.",
        "One clock of the reset (synchronous) clears the state and the samples in flight.",
    ]
    if spec.channels > 1:
        lines.append(
            f"{spec.channels} channels take turns on both sides, starting with channel 0 after a reset."
        )
    if spec.interface == "axi-stream":
        lines.append(
            "tdata is sign-extended to bytes. m_axis_tlast marks the last channel; s_axis_tlast is unused."
        )
    return lines


def _vectors(core: ConversionCore) -> tuple[list[str], list[str]]:
    """The bench's lines of input and rate, and of expected output: the worst case, and then noise."""
    rates, (least, most) = core.bench_rates(), (core.input.least, core.input.most)
    data = np.random.default_rng(0).integers(least, most + 1, (len(rates), core.spec.channels))
    data[: core.taps] = np.where(core.datapath.output.matrix[0, ::-1, None] > 0, most, least)
    results = np.transpose([core.run_codes(channel, rates) for channel in data.T.tolist()])
    inputs = [
        hex_line((sample, core.input.bits), (rate, core.rate_format.bits))
        for samples, rate in zip(data.tolist(), rates, strict=True)
        for sample in samples
    ]
    return inputs, [hex_line((code, core.output.bits)) for code in results.ravel().tolist()]
