"""The direct form, which raises the rate: the phase accumulator of `hardware/resampler.py` round a matrix.

A round puts every channel's newest sample through the matrix at u = 1 − 2μ. The delay lines move only in the
last round of an input; until then the samples are replayed. Cutting μ to steps of 2⁻ᶠ⁻¹ moves the output by at
most 2⁻ᶠ · max Σₙ |∂hₙ/∂u|, which sets F.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.ratios import ratio_range
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware.conversion.core import (
    CONTROL_ERROR_LSB,
    ConversionCore,
    fraction_bits_within,
    gained_matrix,
    matrix_name,
    tap_magnitudes,
)
from vdfstudio.hardware.conversion.ports import Intake, add_intake, add_outlet
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.interfaces.axi_stream import QUEUE_LATENCY, queue_depth
from vdfstudio.hardware.resampler import (
    RATIO_BITS,
    RATIO_FRACTION_BITS,
    interpolated_codes,
    interpolation_steps,
)
from vdfstudio.hardware.rtl.module import Module, word
from vdfstudio.hardware.rtl.values import BIT, Constant, Signal, Value, mux, signed, unsigned

BENCH_RATIOS = (1.0, 2.0, 0.7, 3.3)  # beside the design's; 0.7 makes some inputs give no output
BENCH_OUTPUTS_PER_RATIO = 12
TUNE_INTEGER_BITS = 2  # u reaches +1


@dataclass(frozen=True, eq=False)
class DirectCore(ConversionCore):
    form = "direct"
    rate_port = "ratio"
    rate_format = WordFormat(RATIO_BITS, RATIO_FRACTION_BITS)

    tune_fraction_bits: int

    @classmethod
    def build(cls, datapath: Datapath, spec: HardwareSpec, name: str) -> DirectCore:
        matrix = gained_matrix(datapath)
        peak, slope = (tap_magnitudes(rows).sum(axis=0).max() for rows in (matrix, polynomial.polyder(matrix)))
        output = WordFormat.holding(-peak, peak, spec.output_bits)
        bits = min(fraction_bits_within(slope, CONTROL_ERROR_LSB * output.step), RATIO_FRACTION_BITS - 1)
        changes = {"tune_bits": bits + TUNE_INTEGER_BITS, "interface": "valid"}
        engine = Core.build(
            replace(datapath, holds=True, conversion=None), spec.model_copy(update=changes), matrix_name(name)
        )
        error = slope * (2.0**-bits - 2.0 ** (1 - RATIO_FRACTION_BITS)) / engine.output.step
        return cls(name, spec, datapath, engine, engine.output, float(error), bits)

    @property
    def delay(self) -> float:
        return self.taps / 2

    @property
    def latency(self) -> int:
        return 1 + self.matrix.engine_latency + QUEUE_LATENCY

    @property
    def ratio_range(self) -> tuple[float, float]:
        least, most = ratio_range(is_transposed=False)
        return float(least), float(most)

    def _rate_code(self, ratio: float) -> int:
        return round(2**RATIO_FRACTION_BITS / ratio)

    def bench_rates(self) -> list[int]:
        """The delay lines fill at a ratio of 1, where that takes the fewest outputs."""
        ratios = [1.0] * self.taps
        for ratio in (self.ratio, *BENCH_RATIOS):
            ratios += [ratio] * int(np.ceil(BENCH_OUTPUTS_PER_RATIO / ratio))
        return [self._rate_code(ratio) for ratio in ratios]

    def run_codes(self, data: Sequence[int], rates: Sequence[int]) -> list[int]:
        bits = self.tune_fraction_bits
        dropped = RATIO_FRACTION_BITS - 1 - bits
        return interpolated_codes(self.matrix, data, rates, lambda phase: (1 << bits) - (phase >> dropped))

    def exact_outputs(self, samples: Array, rates: Sequence[int]) -> Array:
        indices, phases = np.array([step for step in interpolation_steps(rates) if step[1] is not None]).T
        taps = polynomial.polyval(1 - 2 * phases * self.rate_format.step, gained_matrix(self.datapath)).T
        history = sliding_window_view(np.pad(samples, (self.taps - 1, 0)), self.taps)[indices, ::-1]
        return np.sum(taps * history, axis=1)

    def _circuit(self) -> Module:
        intake = add_intake(self.spec, self.rate_port)
        module, issue = intake.module, intake.issue
        module.section("Phase: the time of the next output, in input samples after the newest one")
        phase = module.signal("phase", unsigned(RATIO_BITS + 1))
        is_due = module.wire("is_due", self._whole_part(phase).equals(0))
        ahead = intake.for_round("next_phase", mux(is_due, phase + intake.rate, phase))
        is_spent = module.wire("is_spent", ~self._whole_part(ahead).equals(0))
        round_ends = module.wire("round_ends", issue & intake.is_channel(self.spec.channels - 1))
        module.clock(phase, mux(is_spent, ahead - (1 << RATIO_FRACTION_BITS), ahead), round_ends, reset=True)
        bits = self.tune_fraction_bits
        interval = module.wire("interval", phase.fit(bits + 1, bits + 1 - RATIO_FRACTION_BITS))
        shape = signed(bits + TUNE_INTEGER_BITS)
        tune = module.wire("u", Constant(shape, 1 << bits) - interval.fit(shape))

        module.section("Rounds: an input is replayed for each further output that it gives")
        replays = module.register("replays", ~is_spent, round_ends, reset=True)
        sample = self._sample(intake, replays)
        next_is_new = mux(intake.is_channel(self.spec.channels - 1), is_spent, ~replays)
        module.drive(intake.wants_sample, (~intake.has_sample & ~replays) | (issue & next_is_new))
        can_issue = module.signal("can_issue", BIT)
        module.drive(issue, (intake.has_sample | replays) & can_issue)

        result = self.matrix.add_to(module, issue, [sample], tune, is_spent)
        depth = queue_depth(self.matrix.engine_latency, self.matrix.engine.spacing)
        has_room = add_outlet(module, self.spec, depth, issue, is_due, result.valid, result.data)
        module.drive(can_issue, has_room & result.ready)
        return module

    def rate_lines(self) -> list[str]:
        return [
            f"ratio = round(2^{RATIO_FRACTION_BITS} * input rate / output rate), unsigned and above 0. "
            "It may change at any time.",
            f"Output k after a reset is the input at time k * input rate / output rate - {self.delay:g}, "
            "in input samples.",
            "The band edges follow the input rate, so keep the output rate at or above 0.99 of it.",
        ]

    @staticmethod
    def _whole_part(phase: Value) -> Value:
        return phase.fit(phase.width - RATIO_FRACTION_BITS, -RATIO_FRACTION_BITS)

    def _sample(self, intake: Intake, replays: Signal) -> Signal:
        """With one channel, `newest` itself stays until it is spent."""
        if intake.channel is None:
            return intake.newest
        module = intake.module
        kept = module.ram("newest_of_channel", intake.newest.shape, self.spec.channels)
        module.write(kept, intake.channel, intake.newest, intake.issue & ~replays)
        return module.wire(
            "sample", mux(replays, module.wire("replayed", word(kept, intake.channel)), intake.newest)
        )
