"""Runs signals through a design, block by block."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import DelaySweep
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import Interpolator, Kernel
from vdfstudio.signals.blocks import PIECE_VALUES, Lanes, numbers
from vdfstudio.signals.clock import Clock, exact_ratio

REMEDY = "use a Farrow fractional delay, such as the example 'resampler'"


class Stream:
    """Filters a signal block by block with a design's delivered filter, whose δ may change at every sample.

    Any split of a signal into blocks gives the same output, bit for bit.

    Args:
        design: The design, which is kept as the attribute `design`.
        bit_true: Use the arithmetic of the exported core, whose input runs from −1 to 1. Much slower.

    Raises:
        InputError: `design` is not a `Design`, or `bit_true` is set and no core can be built from it.
    """

    def __init__(self, design: Design, *, bit_true: bool = False) -> None:
        self.design = _checked(design)
        self._make_kernel: Callable[[int], Kernel] = partial(design.structure.stream, design.delivered)
        if bit_true:
            from vdfstudio.workflow.bit_true import BitTrueKernel
            from vdfstudio.workflow.hardware import build_core

            self._make_kernel = partial(BitTrueKernel, build_core(design))
        self.reset()

    def reset(self) -> None:
        """Forget the samples so far."""
        self._lanes = Lanes(self._make_kernel)

    def process(self, samples: ArrayLike, tune: ArrayLike | None = None) -> Array:
        """Filter the next block.

        Args:
            samples: Real or complex: a vector, or a row for each instant and a column for each channel.
            tune: δ (p for an all-pass): one value, one for each instant, or an array of two dimensions that
                broadcasts against the samples, such as one row with a δ for each channel. A fixed filter
                needs none.

        Returns:
            The output, in the shape of `samples`.

        Raises:
            InputError: The samples are not finite, their number of channels has changed, or `tune` is missing,
                misshapen or out of range; the state is then as it was. Also where the output overflows.
        """
        block = self._lanes.checked(samples)
        deltas = self._deltas(tune, block)
        parts = self._lanes.split(block)
        outputs = [np.empty(part.shape) for part in parts]
        spec, piece = self.design.spec, PIECE_VALUES // self._lanes.channels
        with np.errstate(over="ignore", invalid="ignore"):  # `join` reports it
            for start in range(0, len(block), piece):
                rows = slice(start, start + piece)
                variable = spec.variable_at(spec.position_of(deltas if len(deltas) == 1 else deltas[rows]))
                for kernel, part, output in zip(self._lanes.kernels, parts, outputs, strict=True):
                    output[rows] = kernel.process(part[rows], variable)
        return self._lanes.join(outputs)

    def _deltas(self, tune: ArrayLike | None, block: Array) -> Array:
        """δ in two dimensions, checked against the block and the range."""
        if tune is None or not self.design.delivered.is_tunable:
            return np.full((1, 1), self.design.spec.delta_at(self.design.position(None)))
        given = numbers(tune, "tune").astype(float, copy=False)
        deltas = given.reshape(-1, 1) if given.ndim < 2 else given
        shape = (len(block), block.shape[1] if block.ndim == 2 else 1)
        if deltas.ndim != 2 or any(
            size not in (1, full) for size, full in zip(deltas.shape, shape, strict=True)
        ):
            raise InputError(
                f"has the shape {given.shape}; give one value, or one for each of the {len(block)} instants",
                "tune",
            )
        if deltas.size:
            self.design.position([deltas.min(), deltas.max()])
        return deltas


class Resampler:
    """Changes the sample rate by any ratio, block by block, with a fractional-delay design.

    Output k is the input at time k / ratio, with no delay; it is returned once `latency` more input samples
    have come. Any split into blocks gives the same output. Nothing is added to stop aliasing.

    Args:
        design: An FIR design whose δ moves only the delay, in a straight line and over at least one sample.
        ratio: The output rate over the input rate. The attribute `ratio` holds it as a `Fraction`.

    Raises:
        InputError: The design cannot resample, or the ratio is not a positive number within the limits.
    """

    def __init__(self, design: Design, ratio: float | Fraction) -> None:
        self.design, self.ratio = _checked(design), exact_ratio(ratio)
        self._sweep = _delay_sweep(design)
        self.reset()

    @property
    def latency(self) -> float:
        """How long the output lags, in input samples."""
        return self._sweep.longest

    def reset(self) -> None:
        """Forget the samples so far."""
        self._lanes = Lanes(partial(_interpolator, self.design))
        self._clock = Clock(self.ratio, self.latency)
        self._inputs = self._outputs = 0

    def process(self, samples: ArrayLike) -> Array:
        """Take in the next block.

        Args:
            samples: Real or complex: a vector, or a row for each instant and a column for each channel.

        Returns:
            The output that this block completes: about `ratio` rows for each row of input.

        Raises:
            InputError: The samples are not finite, their channels have changed, or the output overflows.
        """
        parts = self._lanes.split(self._lanes.checked(samples))
        outputs = [[part[:0]] for part in parts]
        first, last = self._sweep.variable_at_longest, self._sweep.variable_at_shortest
        piece = max(1, PIECE_VALUES // (self._lanes.channels * math.ceil(self.ratio)))
        with np.errstate(over="ignore", invalid="ignore"):  # `join` reports it
            for start in range(0, len(parts[0]), piece):
                instants, fractions = self._clock.advance(min(piece, len(parts[0]) - start))
                variable = (first + (last - first) * fractions)[:, None]
                for kernel, part, output in zip(self._lanes.kernels, parts, outputs, strict=True):
                    output.append(kernel.interpolate(part[start : start + piece], instants, variable))
        result = self._lanes.join([np.concatenate(output) for output in outputs])
        self._inputs, self._outputs = self._inputs + len(parts[0]), self._outputs + len(result)
        return result

    def flush(self) -> Array:
        """End the signal, and reset.

        Returns:
            The rest of its ⌈inputs × ratio⌉ outputs, as if zeros followed it.
        """
        owed = math.ceil(self._inputs * self.ratio) - self._outputs
        rest = self.process(np.zeros((math.ceil(self.latency) + 1, *self._lanes.channel_shape)))[:owed]
        self.reset()
        return rest


def _checked(design: Design) -> Design:
    if not isinstance(design, Design):
        raise InputError(f"is a {type(design).__name__}; give the result of vdfstudio.design(spec)", "design")
    return design


def _interpolator(design: Design, channels: int) -> Interpolator:
    if not isinstance(kernel := design.structure.stream(design.delivered, channels), Interpolator):
        raise InputError(f"a recursive filter cannot resample, since it rings when its delay jumps; {REMEDY}")
    return kernel


def _delay_sweep(design: Design) -> DelaySweep:
    if not design.delivered.is_tunable:
        raise InputError(f"a fixed filter cannot resample; {REMEDY}")
    _interpolator(design, 1)
    datapath = design.structure.datapath(design.spec, design.delivered)
    if (sweep := datapath.sweep) is None:
        raise InputError(
            "to resample, δ must move only the delay, in a straight line and over at least one sample; "
            f"{REMEDY}"
        )
    if not 0 <= sweep.longest <= datapath.memory + 1:
        raise InputError(f"a delay of {sweep.longest:g} samples lies outside the taps; {REMEDY}")
    return sweep
