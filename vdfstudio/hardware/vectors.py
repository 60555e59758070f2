"""What a test bench feeds a core, and what the bit-true model answers."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.interfaces.axi_stream import whole_bytes

NOISE_SAMPLES = 300
SAMPLES_AFTER_RESET = 40
RINGING_SAMPLES = 50  # of a recursive filter's response, past its memory, that the worst case follows
GAP_SHARE = 0.2  # of the noise samples, which follow an idle clock
EARLY_SHARE = 0.1  # of the noise samples of a folded core, which are followed by one that comes too early
BENCH_CLOCKS = 30_000  # about as many for a folded core or several channels, unless the delay lines need more
MAX_BENCH_CLOCKS = 2_000_000  # a minute or two of simulation
LAST_SHARE = 0.3  # of the samples of a stream, which have tlast
REPEAT_BITS = 24


def hex_line(*fields: tuple[int, int]) -> str:
    """Values, each given with its width, as two's complement words."""
    return " ".join(f"{int(value) % (1 << width):0{-(-width // 4)}x}" for value, width in fields) + "\n"


def stimulus(core: Core, rng: np.random.Generator) -> tuple[Array, Array]:
    """Codes of in_data and tune: the signs that drive the output to each extreme, then full-scale noise."""
    data, tunes = np.hstack([_worst_cases(core), _noise(core, NOISE_SAMPLES, rng)])
    return data, tunes


def _worst_cases(core: Core) -> Array:
    low, high = (core.tune.low, core.tune.high) if core.tune else (0, 0)
    parts = []
    for code in sorted({low, (low + high) // 2, high}):
        response = core.impulse_response(code)[: core.datapath.memory + RINGING_SAMPLES]
        for sign in (1, -1):
            data = np.where(sign * response[::-1] > 0, core.input.most, core.input.least)
            parts.append([data, np.full(len(data), code)])
    return np.hstack(parts)


def _traffic(core: Core, rng: np.random.Generator) -> Array:
    """A row of in_data, tune and out_data for each sample, with the channels in turn and each its own."""
    worst, noise, memory = _worst_cases(core), NOISE_SAMPLES, core.datapath.memory
    if (round_clocks := core.spec.channels * core.engine.spacing) > 1:
        rounds = max(BENCH_CLOCKS // round_clocks, 2 * memory + 2)
        rounds = max(min(rounds, MAX_BENCH_CLOCKS // round_clocks), 2)
        worst, noise = worst[:, : rounds // 2], min(max(noise, memory), rounds - rounds // 2)
    channels = range(core.spec.channels)
    return _answered(core, [np.hstack([np.roll(worst, n, 1), _noise(core, noise, rng)]) for n in channels])


def _answered(core: Core, channels: list[Array]) -> Array:
    return np.hstack([np.c_[data, tunes, core.run_codes(data, tunes)] for data, tunes in channels]).reshape(
        -1, 3
    )


def bench_vectors(core: Core) -> list[str]:
    """A line for each clock: rst, in_valid, in_data and tune before the edge; out_valid and out_data after.

    For a folded core, a last column gives the clocks for which a line holds.
    """
    rng, spacing, channels = np.random.default_rng(0), core.engine.spacing, core.spec.channels
    first = _traffic(core, rng)[: -1 if channels > 1 else None]  # so that the reset comes within a round
    rounds = max(1, min(SAMPLES_AFTER_RESET, len(first) // channels // 4))
    inputs: dict[int, tuple[int, ...]] = {}
    due: dict[int, int] = {}
    clock = 0
    for samples in (first, _answered(core, [_noise(core, rounds, rng) for _ in range(channels)])):
        clock -= spacing // 2 if clock else 0  # and while a sample is being worked on
        inputs = {then: given for then, given in inputs.items() if then < clock}
        due = {then: code for then, code in due.items() if then < clock}
        inputs[clock] = (1, 1, *_noise(core, 1, rng)[:, 0])  # a sample that comes with rst is ignored
        clock += 1
        for index, (data, tune, output) in enumerate(samples):
            is_noise = index >= len(samples) - NOISE_SAMPLES
            while is_noise and rng.random() < GAP_SHARE:
                clock += int(rng.integers(1, spacing + 1))
            inputs[clock], due[clock + core.latency - 1] = (0, 1, data, tune), output
            if is_noise and spacing > 1 and rng.random() < EARLY_SHARE:
                inputs[clock + int(rng.integers(1, spacing))] = (0, 1, *_noise(core, 1, rng)[:, 0])
            clock += spacing
    end, events = clock + core.latency + 1, {*inputs, *due}
    starts = sorted(events | {then + 1 for then in events}) if core.spec.is_folded else range(end)
    widths = 1, 1, core.input.bits, core.tune.bits if core.tune else 1, 1, core.output.bits
    lines = []
    for (start, stop), junk in zip(pairwise([*starts, end]), _noise(core, len(starts), rng).T, strict=True):
        fields = zip((*inputs.get(start, (0, 0, *junk)), start in due, due.get(start, 0)), widths, strict=True)
        lines.append(hex_line(*fields, *[(stop - start, REPEAT_BITS)] * core.spec.is_folded))
    return lines


def stream_vectors(core: Core) -> list[str]:
    """A line for each sample: s_axis_tdata, s_axis_tuser, tlast and m_axis_tdata."""
    rng = np.random.default_rng(0)
    widths = whole_bytes(core.input.bits), core.tune.bits if core.tune else 1, 1, whole_bytes(core.output.bits)
    return [
        hex_line(*zip((data, tune, rng.random() < LAST_SHARE, output), widths, strict=True))
        for data, tune, output in _traffic(core, rng)
    ]


def _noise(core: Core, count: int, rng: np.random.Generator) -> Array:
    low, high = (core.tune.low, core.tune.high) if core.tune else (0, 0)
    return np.array(
        [rng.integers(core.input.least, core.input.most + 1, count), rng.integers(low, high + 1, count)]
    )
