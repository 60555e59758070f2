"""What the header of generated code says about a core."""

from __future__ import annotations

import math

from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware.core import Core


def port_lines(core: Core) -> list[str]:
    """The number formats, the rounding rule and the accuracy."""
    lines = [
        "Numbers are two's complement; a value is its code times 2^-fractional.",
        _port("in_data", core.input),
    ]
    if core.tune:
        lines.append(
            f"  tune      {core.tune}: {core.datapath.variable}, taken with each sample. "
            f"Keep the code from {core.tune.low} to {core.tune.high}."
        )
    lines += [
        _port("out_data", core.output),
        "Inner words drop their low bits; the output is rounded to nearest, with ties upward.",
    ]
    if core.datapath.output.is_recursive:
        lines.append("The state saturates at the output's range. The error figures are for a tune held still.")
    else:
        lines.append("No input makes any word overflow.")
    snr = f"{core.snr_db:.1f} dB" if math.isfinite(core.snr_db) else "infinite"
    return [
        *lines,
        f"The output is within {math.ceil(100 * core.error_bound) / 100:g} LSB of the discrete filter.",
        f"Signal-to-noise ratio, measured on full-scale white noise: {snr}.",
    ]


def timing_lines(core: Core) -> list[str]:
    return [
        f"Latency in clocks: {core.latency}. Each valid input gives one valid output, up to one a clock.",
        "One clock of rst (synchronous, active high) clears the state and the samples in flight.",
        f"Adders: {core.adders}. Multipliers: {core.multipliers}. Register bits: {core.register_bits}.",
        "Names: _zN is a signal N samples ago, and _qN is its copy in pipeline stage N.",
    ]


def _port(name: str, format: WordFormat) -> str:
    reach = -format.least * format.step
    return f"  {name:9} {format}: from {-reach:g} to just under {reach:g}."
