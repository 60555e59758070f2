"""A resampler's core, in either form: its ports, its cost and its bit-true behaviour."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.units import decibels
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware.analysis import grid_margin, variable_grid
from vdfstudio.hardware.backends.names import MAX_IDENTIFIER_LENGTH, legal_identifier
from vdfstudio.hardware.core import Accuracy, Core, CountedCore
from vdfstudio.hardware.resampler_bench import ResamplerBench
from vdfstudio.hardware.rtl.module import Module

CONTROL_ERROR_LSB = 0.45  # with the 1.5 of the matrix, this stays under the 2 LSB that is promised
MEASURED_OUTPUTS = (40, 500)  # the fewest and the most, which fix a noise power to about 1 and 0.3 dB
MEASURED_INPUTS = 50_000  # between those; a fraction of a second
MEASURED_DETUNING = 1 + math.pi / 1000  # so that the phase takes all its values, even at a simple ratio


@dataclass(frozen=True, eq=False)
class ConversionCore(CountedCore):
    """It has the attributes of a filter's `Core`, but no `tune`: its own phase sets the variable.

    `matrix` is the core inside it. What the control drops moves the output by at most `control_error` LSBs.
    """

    form: ClassVar[str]
    rate_port: ClassVar[str]
    rate_format: ClassVar[WordFormat]  # unsigned
    tune: ClassVar[None] = None

    name: str
    spec: HardwareSpec
    datapath: Datapath
    matrix: Core
    output: WordFormat
    control_error: float

    @property
    def input(self) -> WordFormat:
        return WordFormat(self.spec.input_bits, self.spec.input_bits - 1)

    @property
    def taps(self) -> int:
        return self.datapath.memory + 1

    @property
    def ratio(self) -> float:
        """The design's output rate over its input rate."""
        return self.datapath.conversion or 1.0

    @cached_property
    def rtl(self) -> Module:
        return self._circuit()

    @cached_property
    def module(self) -> str:
        return legal_identifier(self.name, self.rtl.names)

    @property
    def error_bound(self) -> float:
        """In LSBs, from the discrete kernel at the instants that the phase gives."""
        return self.matrix.error_bound + self.control_error

    @cached_property
    def accuracy(self) -> Accuracy:
        """Measured on full-scale white noise, near the design's ratio."""
        ratio = self.ratio * MEASURED_DETUNING
        kept = int(np.clip(MEASURED_INPUTS * ratio, *MEASURED_OUTPUTS))
        count = math.ceil(kept / ratio + self.taps / min(ratio, 1))
        rates, rng = [self._rate_code(ratio)] * count, np.random.default_rng(0)
        data = rng.integers(self.input.least, self.input.most + 1, count)
        exact = self.exact_outputs(data * self.input.step, rates)[-kept:] / self.output.step
        errors = np.array(self.run_codes(data.tolist(), rates))[-kept:] - exact
        signal, noise = float(np.linalg.norm(exact)), float(np.linalg.norm(errors))
        snr_db = decibels(signal / noise) if signal and noise else math.inf
        return Accuracy(snr_db, float(np.abs(errors).max()), noise / math.sqrt(len(errors)))

    @property
    def bench(self) -> ResamplerBench:
        spec, wait = self.spec, self.latency + self.matrix.engine.spacing * self.spec.channels
        widths, is_axi = (spec.input_bits, spec.output_bits), spec.interface == "axi-stream"
        return ResamplerBench(self.module, (self.module,), self.rate_port, *widths, wait, spec.channels, is_axi)

    def run(self, samples: ArrayLike, ratio: float | None = None) -> Array:
        """One channel's output from a reset on, bit for bit, as real values. It lags by `delay`.

        `samples` are rounded and clipped to the input's −1 to 1. `ratio` is the output rate over the input
        rate, by default the design's, and is rounded to a code of the rate's port.
        """
        values, ratio = np.asarray(samples, float), self.ratio if ratio is None else ratio
        if values.ndim != 1 or not np.isfinite(values).all():
            raise InputError("must be one channel of finite numbers", "samples")
        least, most = self.ratio_range
        if not least <= ratio <= most:
            raise InputError(f"is {ratio:g}; this core takes {least:g} to {most:g}", "ratio")
        codes = self.run_codes(self.input.codes(values).tolist(), [self._rate_code(ratio)] * len(values))
        return np.array(codes) * self.output.step

    @property
    @abstractmethod
    def ratio_range(self) -> tuple[float, float]:
        """The ratios at which the design's figures and `error_bound` hold."""

    @property
    @abstractmethod
    def delay(self) -> float:
        """In periods of the lower rate."""

    @property
    @abstractmethod
    def latency(self) -> int:
        """Clocks from the input that completes an output to that output, where nothing waits."""

    @abstractmethod
    def _rate_code(self, ratio: float) -> int:
        """The code of the rate's port for an output rate over an input rate."""

    @abstractmethod
    def bench_rates(self) -> list[int]:
        """A code of the rate's port for each instant of a bench."""

    @abstractmethod
    def run_codes(self, data: Sequence[int], rates: Sequence[int]) -> list[int]:
        """One channel's outputs from a reset on. A rate is the port's code while its input is the newest."""

    @abstractmethod
    def exact_outputs(self, samples: Array, rates: Sequence[int]) -> Array:
        """The same in floating point, at the instants that the whole phase gives."""

    @abstractmethod
    def _circuit(self) -> Module: ...

    @abstractmethod
    def rate_lines(self) -> list[str]:
        """What a header says of the rate's port and of time."""


AnyCore = Core | ConversionCore


def matrix_name(name: str) -> str:
    """It differs from the core's own name even when that is cut to the longest identifier."""
    return legal_identifier(name)[: MAX_IDENTIFIER_LENGTH - len("_matrix") - 1] + "_matrix"


def gained_matrix(datapath: Datapath) -> Array:
    return datapath.output.gain * datapath.output.matrix


def tap_magnitudes(matrix: Array) -> Array:
    """Taps × values of u. The largest of any sum of them bounds that sum for every u."""
    return grid_margin(len(matrix) - 1) * np.abs(polynomial.polyval(variable_grid((-1.0, 1.0)), matrix))


def fraction_bits_within(reach: float, allowed: float) -> int:
    """The fewest, from 1, for which an error of one step, times `reach`, is within what is allowed."""
    return max(math.ceil(math.log2(reach / allowed)), 1) if reach else 1
