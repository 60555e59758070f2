"""What the header of generated code says about a core."""

from __future__ import annotations

import math
from textwrap import wrap

from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware.conversion.core import AnyCore
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.folded.schedule import Schedule
from vdfstudio.hardware.interfaces.ports import INTERFACES

LINE_LENGTH = 100


def port_lines(core: AnyCore) -> list[str]:
    """The number formats, the rounding rule and the accuracy."""
    data, tune, result = INTERFACES[core.spec.interface].data_ports
    lines = [
        "Numbers are two's complement; a value is its code times 2^-fractional.",
        _port(data, core.input),
    ]
    if core.tune:
        lines.append(
            f"  {tune:9} {core.tune}: {core.datapath.variable}, taken with each sample. "
            f"Keep the code from {core.tune.low} to {core.tune.high}."
        )
    lines += [
        _port(result, core.output),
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
    """The handshake, the cost, and how to read the code."""
    lines = _stream_lines(core) if core.spec.interface == "axi-stream" else _valid_lines(core)
    if (channels := core.spec.channels) > 1:
        lines.append(f"{channels} channels take turns, starting with channel 0 after a reset.")
    lines.append(cost_line(core))
    if core.schedule is None:
        return [*lines, "Names: _zN is a signal N samples ago, and _qN is its copy in pipeline stage N."]
    return [*lines, "", *_schedule_lines(core.schedule)]


def cost_line(core: AnyCore) -> str:
    cost = f"Adders: {core.adders}. Multipliers: {core.multipliers}. Register bits: {core.register_bits}."
    memories = {"RAM": core.inventory.ram_bits, "ROM": core.inventory.rom_bits}
    return cost + "".join(f" {kind} bits: {bits}." for kind, bits in memories.items() if bits)


def _valid_lines(core: Core) -> list[str]:
    spacing, asked = core.engine.spacing, core.spec.clocks_per_sample
    pace = f"one in {asked} clocks" if asked > 1 else "one a clock"
    lines = [f"Latency in clocks: {core.latency}. Each valid input gives one valid output, up to {pace}."]
    if spacing > 1:
        lines += [
            f"An input that comes too early, less than {spacing} clocks after the last one taken, is ignored:",
            "it gives no output, changes no state and takes no channel's turn.",
        ]
    return [*lines, "One clock of rst (synchronous, active high) clears the state and the samples in flight."]


def _stream_lines(core: Core) -> list[str]:
    period = core.spec.clocks_per_sample
    return [
        "AXI4-Stream: tdata is sign-extended to whole bytes, and tlast travels with its sample.",
        "Either side may stall for any time. An input that comes too early waits for s_axis_tready.",
        f"Without stalls, a sample passes every {f'{period} clocks' if period > 1 else 'clock'}, "
        f"and the latency in clocks is {core.latency}.",
        "One clock with aresetn low (synchronous) clears the state and the samples in flight.",
    ]


def _schedule_lines(schedule: Schedule) -> list[str]:
    lines = ["What each multiplier does, in clocks from a sample's arrival:"]
    for unit in schedule.units:
        jobs = [
            f"{job.first_clock}{f'-{job.first_clock + job.clocks - 1}' * (job.clocks > 1)} "
            + (job.label if job.kind == "terms" else "Horner")
            for job in sorted(unit.jobs, key=lambda job: job.first_clock)
        ]
        lines += wrap(f"  {unit.name}: {', '.join(jobs)}", LINE_LENGTH, subsequent_indent="    ")
    return [*lines, "Names: _zN is a signal N samples ago, and _heldN keeps what a signal was at clock N."]


def _port(name: str, format: WordFormat) -> str:
    reach = -format.least * format.step
    return f"  {name:9} {format}: from {-reach:g} to just under {reach:g}."
