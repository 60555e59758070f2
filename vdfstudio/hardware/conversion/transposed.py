"""The transposed form, which lowers the rate. `signals/converters.py` gives its equations.

The phase grows by `step` with each input, and its carry ends an output period. Each input is weighted by its
own step, so the gain is 1 at every ratio with no divider, and a period's sums Sₗ = Σ step·x·uˡ stay within ±2.

With Gₗ = Σₙ |c[l][n]| and at most K inputs in a period, three roundings share the control's error budget:

    products cut to steps of e:   e · K · Σₗ (l + 2)·Gₗ,
    sums cut to steps of s:       s · Σₗ Gₗ,
    u cut to steps of d:          d · 2 · Σₙ max |∂hₙ/∂u|.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import Datapath, DelayLine, Stage
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.ratios import RATIO_OVERRUN
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware.analysis import variable_grid
from vdfstudio.hardware.conversion.core import (
    CONTROL_ERROR_LSB,
    ConversionCore,
    fraction_bits_within,
    gained_matrix,
    matrix_name,
    tap_magnitudes,
)
from vdfstudio.hardware.conversion.ports import add_intake, add_outlet
from vdfstudio.hardware.conversion.power_sums import STEP_BITS, SUM_INTEGER_BITS, PowerSums
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.interfaces.axi_stream import QUEUE_LATENCY, queue_depth
from vdfstudio.hardware.model import outputs
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import HIGH

MAX_TERM_FRACTION_BITS = 60  # so that the bit-true C holds a sum in 64 bits
BENCH_RATIOS = (0.5, 2 / 3, 1.0)  # beside the design's and half of it
BENCH_OUTPUTS_PER_RATIO = 8
MAX_BENCH_INPUTS_PER_RATIO = 300  # past one output period


@dataclass(frozen=True, eq=False)
class TransposedCore(ConversionCore):
    form = "transposed"
    rate_port = "step"
    rate_format = WordFormat(STEP_BITS, STEP_BITS)

    sums: PowerSums

    @classmethod
    def build(cls, datapath: Datapath, spec: HardwareSpec, name: str) -> TransposedCore:
        matrix, ratio = gained_matrix(datapath), datapath.conversion or 1.0
        peak = _worst_output(matrix)
        output = WordFormat.holding(-peak, peak, spec.output_bits)
        while peak / output.step + 2 > output.most:  # the errors must fit too
            output = output.coarser()
        gains = np.abs(matrix).sum(axis=1)
        reaches = (
            (math.ceil(2 / ratio) + 1) * gains @ (np.arange(len(gains)) + 2),
            gains.sum(),
            2 * tap_magnitudes(polynomial.polyder(matrix)).max(axis=1).sum(),
        )
        term_bits, sum_bits, u_bits = (
            fraction_bits_within(reach, CONTROL_ERROR_LSB * output.step / len(reaches)) for reach in reaches
        )
        if term_bits > MAX_TERM_FRACTION_BITS:
            most = spec.output_bits + MAX_TERM_FRACTION_BITS - term_bits
            raise InputError(
                f"makes the sums too wide at this ratio; use at most {most}", "hardware.output_bits"
            )
        term_bits, u_bits = max(term_bits, spec.input_bits - 1), min(u_bits, STEP_BITS - 1)
        error = (
            np.dot(reaches, [2.0**-term_bits, 2.0**-sum_bits, 2.0**-u_bits - 2.0 ** (1 - STEP_BITS)])
            / output.step
        )
        sums = PowerSums(spec, len(matrix), term_bits, sum_bits, u_bits)
        engine = _engine(datapath, spec, name, sum_bits + SUM_INTEGER_BITS, output)
        return cls(name, spec, datapath, engine, output, float(error), sums)

    @property
    def spare_bits(self) -> int:
        """Low bits of the matrix's output that are dropped. Rarely, no width gives just the output's step."""
        return self.matrix.output.fraction_bits - self.output.fraction_bits

    @property
    def error_bound(self) -> float:
        finer = 2.0**-self.spare_bits
        return finer * self.matrix.error_bound + (1 - finer) + self.control_error

    @property
    def delay(self) -> float:
        return self.taps / 2 - 1

    @property
    def latency(self) -> int:
        return 1 + self.sums.latency + self.matrix.engine_latency + QUEUE_LATENCY

    @property
    def ratio_range(self) -> tuple[float, float]:
        return self.ratio / 2, 1.0

    def _rate_code(self, ratio: float) -> int:
        return min(round(ratio * 2**STEP_BITS), 2**STEP_BITS - 1)

    def bench_rates(self) -> list[int]:
        """The delay lines fill at the highest step, where that takes the fewest inputs."""
        steps = [self._rate_code(1.0)] * self.taps
        for ratio in (self.ratio, self.ratio / 2, *(r for r in BENCH_RATIOS if r >= self.ratio / 2)):
            count = min(BENCH_OUTPUTS_PER_RATIO / ratio, 1 / ratio + MAX_BENCH_INPUTS_PER_RATIO)
            steps += [self._rate_code(ratio)] * math.ceil(count)
        return steps

    def run_codes(self, data: Sequence[int], rates: Sequence[int]) -> list[int]:
        def arguments() -> Iterator[tuple[int, ...]]:
            return ((*sums, 0, True) for sums in self.sums.run_codes(data, rates))

        return [code >> self.spare_bits for code in outputs(self.matrix.netlist, arguments())]

    def exact_outputs(self, samples: Array, rates: Sequence[int]) -> Array:
        periods, phases = np.divmod(np.cumsum([0, *rates]), 1 << STEP_BITS)
        weights, variable = samples * rates * self.rate_format.step, 2 * phases[:-1] * self.rate_format.step - 1
        count, total = int(periods[-1]), np.zeros(periods[-1])
        for power, row in enumerate(gained_matrix(self.datapath)):
            total += np.convolve(np.bincount(periods[:-1], weights * variable**power), row)[:count]
        return total

    def _circuit(self) -> Module:
        intake = add_intake(self.spec, self.rate_port)
        module, engine = intake.module, self.matrix
        closed = self.sums.add_to(intake)
        result = engine.add_to(module, closed.send, closed.sums, None, HIGH)
        depth = queue_depth(engine.engine_latency, engine.engine.spacing)
        module.section("Output queue")
        data = module.wire("in_range", result.data.fit(self.output.bits, -self.spare_bits))
        has_room = add_outlet(module, self.spec, depth, closed.send, HIGH, result.valid, data)
        module.drive(closed.send, closed.is_ready & has_room & result.ready)
        return module

    def rate_lines(self) -> list[str]:
        own, least = (self._rate_code(ratio) for ratio in (self.ratio, self.ratio / 2))
        lines = [
            f"step = round(2^{STEP_BITS} * output rate / input rate), unsigned: {own} by design. "
            "It may change at any time.",
            f"The gain is 1 at every step. Keep it at {least} or more, or the error bound grows.",
            f"Output k after a reset is the input at time k - {self.delay:g}, in output samples.",
        ]
        if self.matrix.spec.clocks_per_sample > self.spec.clocks_per_sample:
            lines.append(
                "The matrix keeps up with a step 1 % above the design's. A higher one slows the input."
            )
        return lines


def _worst_output(matrix: Array) -> float:
    """Σₖ stepₖ·|κ(tₖ)| for steps up to 1 is at most the integral of the largest |κ| in the period before."""
    magnitudes = np.pad(tap_magnitudes(matrix), ((1, 1), (0, 0)))  # time rises with the tap, and falls with u
    before = np.maximum.accumulate(magnitudes, axis=1)[:-1, 1:]
    after = np.maximum.accumulate(magnitudes[:, ::-1], axis=1)[1:, :0:-1]
    return float(np.maximum(before, after).sum(axis=0) @ np.diff(variable_grid((0.0, 1.0))))


def _engine(datapath: Datapath, spec: HardwareSpec, name: str, sum_bits: int, output: WordFormat) -> Core:
    """One FIR filter on each sum. It takes them for independent, so its output has integer bits to spare."""
    stage, scale = datapath.output, 1 << (SUM_INTEGER_BITS - 1)
    lines = tuple(DelayLine(f"s{power}", row[None]) for power, row in enumerate(stage.matrix))
    stage = Stage(stage.name, stage.label, lines, scale * stage.gain)
    filters = Datapath((stage,), inputs=tuple(line.source for line in lines))
    clocks = spec.clocks_per_sample
    if spec.is_folded:
        clocks = max(clocks, math.floor(clocks / ((datapath.conversion or 1.0) * (1 + RATIO_OVERRUN))))
    reach = abs(stage.gain) * np.abs(stage.matrix).sum()
    bits = (
        spec.output_bits
        + output.fraction_bits
        - WordFormat.holding(-reach, reach, spec.output_bits).fraction_bits
    )
    while True:
        changes = {
            "input_bits": sum_bits,
            "output_bits": bits,
            "clocks_per_sample": clocks,
            "interface": "valid",
        }
        engine = Core.build(filters, spec.model_copy(update=changes), matrix_name(name))
        if engine.output.fraction_bits >= output.fraction_bits:
            return engine
        bits += output.fraction_bits - engine.output.fraction_bits
