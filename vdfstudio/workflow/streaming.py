"""Runs signals through a design, block by block."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import Interpolator
from vdfstudio.hardware.datapath import DelaySweep
from vdfstudio.signals.blocks import PIECE_VALUES, Lanes, numbers
from vdfstudio.signals.clock import Clock, exact_ratio

REMEDY = "use a Farrow fractional delay, such as the example 'resampler'"


class Stream:
    """A design's delivered filter, with the state that carries over from one block to the next.

    Any split of a signal into blocks gives the same output, bit for bit. With `bit_true` the arithmetic is
    that of the exported core, whose input runs from −1 to 1; that needs a discrete design and is much slower.
    """

    def __init__(self, design: Design, *, bit_true: bool = False) -> None:
        self.design = _checked(design)
        self._make_kernel = partial(design.structure.stream, design.delivered)
        if bit_true:
            from vdfstudio.workflow.bit_true import BitTrueKernel
            from vdfstudio.workflow.hardware import build_core

            self._make_kernel = partial(BitTrueKernel, build_core(design))
        self.reset()

    def reset(self) -> None:
        """Forget the samples so far."""
        self._lanes = Lanes(self._make_kernel)

    def process(self, samples: ArrayLike, tune: ArrayLike | None = None) -> Array:
        """Filter the next block, real or complex: a vector, or a row for each instant and a column a channel.

        `tune` is δ: one value, one for each instant, or an array of two dimensions that broadcasts against
        the samples, such as a single row with a δ for each channel. A fixed filter needs none. A block that
        is refused leaves the state as it was.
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
    """Changes the sample rate by any `ratio`, output rate over input rate, with a fractional-delay design.

    Output k is the input at time k / ratio, with no delay; it is returned once `latency` more input samples
    have come. Any split into blocks gives the same output. Nothing is added to stop aliasing.
    """

    def __init__(self, design: Design, ratio: float | Fraction) -> None:
        self.design, self.ratio = _checked(design), exact_ratio(ratio)
        self._sweep = _delay_sweep(design)
        self.reset()

    @property
    def latency(self) -> float:
        """In input samples."""
        return self._sweep.longest

    def reset(self) -> None:
        """Forget the samples so far."""
        self._lanes = Lanes(partial(_interpolator, self.design))
        self._clock = Clock(self.ratio, self.latency)
        self._inputs = self._outputs = 0

    def process(self, samples: ArrayLike) -> Array:
        """The output that the next block completes. Samples are as `Stream.process` takes them."""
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
        """End the signal: return the rest of its ⌈inputs × ratio⌉ outputs, and reset."""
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
