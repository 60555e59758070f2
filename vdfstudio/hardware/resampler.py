"""An arbitrary-ratio resampler around a fractional-delay core, and its bit-true model.

The control is the phase accumulator of an interpolator (Gardner, 1993). Output k falls at the time k·r in input
samples, with r = f_in / f_out. It takes the inputs up to m = ⌊k·r⌋ and the fractional interval μ = k·r − m.
The accumulator holds k·r − m: while it is below 1 an output is made and r is added, and once it reaches 1 the
next input is taken and 1 is subtracted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from vdfstudio.hardware.core import Core
from vdfstudio.hardware.model import outputs
from vdfstudio.hardware.netlist import Op
from vdfstudio.hardware.resampler_bench import ResamplerBench
from vdfstudio.hardware.vectors import hex_line

RATIO_BITS = 32
RATIO_FRACTION_BITS = 24
PHASE_GUARD_BITS = 2  # beyond those of `tune`, in the part of the phase that sets it
BENCH_RATIOS = (44_100 / 48_000, 1.0, 0.3, 48_000 / 44_100, 2.0, 3.7)
BENCH_INPUTS_PER_RATIO = 40


def interpolation_steps(ratios: Sequence[int]) -> Iterator[tuple[int, int | None]]:
    """The newest input's number with the phase of each output, and with None where that input is spent."""
    one, phase = 1 << RATIO_FRACTION_BITS, 0
    for index, ratio in enumerate(ratios):
        while phase < one:
            yield index, phase
            phase += ratio
        yield index, None
        phase -= one


def interpolated_codes(
    core: Core, data: Sequence[int], ratios: Sequence[int], tune_at: Callable[[int], int]
) -> list[int]:
    """The model of a core under that control. `tune_at` gives the code of `tune` for a phase."""
    steps = list(interpolation_steps(ratios))
    codes = outputs(core.netlist, ((data[index], tune_at(phase or 0), phase is None) for index, phase in steps))
    return [code for code, (_, phase) in zip(codes, steps, strict=True) if phase is not None]


@dataclass(frozen=True)
class ResamplerCore:
    """tune = start + slope · (the phase's top `phase_bits` fraction bits), rounded."""

    core: Core
    delay: float  # output k is the input at time k · ratio − delay
    start: int
    slope: int

    ratio_bits = RATIO_BITS
    fraction_bits = RATIO_FRACTION_BITS

    @classmethod
    def around(cls, core: Core) -> ResamplerCore | None:
        """None unless the core's delay sweeps a whole sample."""
        sweep = core.datapath.sweep
        if sweep is None or core.tune is None or not any(node.op is Op.DELAY for node in core.netlist):
            return None
        start, end = core.tune.codes([sweep.variable_at_longest, sweep.variable_at_shortest]).tolist()
        return cls(core, sweep.longest, start, end - start)

    @property
    def phase_bits(self) -> int:
        return min(self.core.spec.tune_bits + PHASE_GUARD_BITS, RATIO_FRACTION_BITS)

    @property
    def tune_offset(self) -> int:
        """`start` and a half, in units of 2^−phase_bits."""
        return (2 * self.start + 1) << (self.phase_bits - 1)

    @property
    def bench(self) -> ResamplerBench:
        core, name = self.core, f"{self.core.module}_resampler"
        sources = (f"{core.module}_interpolator", name)
        return ResamplerBench(name, sources, "ratio", core.input.bits, core.output.bits, core.latency)

    def run_codes(self, data: Sequence[int], ratios: Sequence[int]) -> list[int]:
        """The outputs for these inputs. Each ratio is the code of `ratio` while that input is the newest."""
        return interpolated_codes(self.core, data, ratios, self._tune)

    def _tune(self, phase: int) -> int:
        scaled = self.tune_offset + self.slope * (phase >> (RATIO_FRACTION_BITS - self.phase_bits))
        return scaled >> self.phase_bits

    def vectors(self) -> tuple[list[str], list[str]]:
        """The bench's lines of input and ratio, and of expected output."""
        core, count = self.core, BENCH_INPUTS_PER_RATIO + self.core.datapath.memory // len(BENCH_RATIOS)
        ratios = [round(ratio * 2**RATIO_FRACTION_BITS) for ratio in BENCH_RATIOS for _ in range(count)]
        data = np.random.default_rng(0).integers(core.input.least, core.input.most + 1, len(ratios)).tolist()
        inputs = [
            hex_line((x, core.input.bits), (ratio, RATIO_BITS)) for x, ratio in zip(data, ratios, strict=True)
        ]
        return inputs, [hex_line((code, core.output.bits)) for code in self.run_codes(data, ratios)]

    def header(self) -> list[str]:
        return [
            f"An arbitrary-ratio resampler, made of the filter in the module {self.core.module}.",
            "The data formats and the filter's errors are given there.",
            "",
            f"ratio = round(2^{RATIO_FRACTION_BITS} * input rate / output rate), unsigned and above 0. "
            "It may change at any time.",
            f"Output k after a reset is the input at time k * input rate / output rate - {self.delay:g}, "
            "in input samples.",
            "The filter only interpolates: it does nothing against aliases. A resampler design does.",
            "",
            "A sample passes when valid and ready are both high. The faster side can pass one each clock.",
            "in_ready follows out_ready within the same clock. rst is synchronous and active high.",
        ]

    def engine_header(self) -> list[str]:
        return [
            f"The arithmetic of the module {self.core.module}, with the controls that its resampler needs.",
            "Nothing moves while enable is low. in_valid asks for an output with in_data as the newest sample.",
            "Independently of that, in_move pushes in_data into the delay line.",
        ]
