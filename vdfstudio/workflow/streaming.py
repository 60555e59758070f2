"""Runs signals through a design, block by block."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import Kernel, RateChange
from vdfstudio.signals.blocks import PIECE_VALUES, Lanes, numbers
from vdfstudio.signals.clock import exact_ratio
from vdfstudio.signals.converters import Converter
from vdfstudio.workflow.resampling import ResamplingForm, own_ratio

if TYPE_CHECKING:
    from vdfstudio.hardware.core import Core

RESAMPLED_PIECE_VALUES = 2 * PIECE_VALUES  # many tiles of a polyphase filter, whose last one is run twice
MIN_PIECE = 32  # instants; with many channels, fewer would leave the time to copying the delay lines


class Stream:
    """Filters a signal block by block with a design's delivered filter, whose δ may change at every sample.

    Any split of a signal into blocks gives the same output, bit for bit.

    Args:
        design: The design, which is kept as the attribute `design`.
        bit_true: Use the arithmetic of the exported core, whose input runs from −1 to 1. Much slower.

    Raises:
        InputError: `design` is not a `Design` or is a resampler, or `bit_true` is set and no core can be built
            from it.
    """

    def __init__(self, design: Design, *, bit_true: bool = False) -> None:
        self.design = _checked(design)
        if isinstance(design.spec, RateChange):
            raise InputError("is a resampler, which changes the rate; give it to a Resampler", "design")
        self._make_kernel: Callable[[int], Kernel] = partial(design.structure.stream, design.delivered)
        if bit_true:
            from vdfstudio.workflow.bit_true import BitTrueKernel
            from vdfstudio.workflow.hardware import build_core

            self._make_kernel = partial(BitTrueKernel, cast("Core", build_core(design)))  # it is no resampler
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
    """Changes the sample rate by any ratio, block by block.

    Output k is the input at time k / ratio, with no delay; it is returned once `latency` more input samples
    have come. Any split into blocks gives the same output, bit for bit, and time does not drift.

    Args:
        design: A resampler, whose band edges follow the lower of the two rates. Or a Farrow filter whose δ
            moves only the delay, in a straight line and over at least one sample; that only interpolates,
            and does nothing against aliases.
        ratio: The output rate over the input rate. The default is that of a resampler's spec.

    Raises:
        InputError: The design cannot resample, or the ratio is missing or not a number within the limits.
    """

    def __init__(self, design: Design, ratio: float | Fraction | None = None) -> None:
        self.design = _checked(design)
        self._ratio = own_ratio(design) if ratio is None else exact_ratio(ratio)
        self.reset()

    @property
    def ratio(self) -> Fraction:
        """The output rate over the input rate. Set it between blocks to follow a drifting clock.

        A resampler design keeps its form until `reset`: direct from a ratio of 1 up, and transposed below. A
        new ratio may pass 1 by up to 1 %; further than that raises `InputError`.
        """
        return self._ratio

    @ratio.setter
    def ratio(self, ratio: float | Fraction) -> None:
        if (exact := exact_ratio(ratio)) != self._ratio:
            self._form.check(exact)
            self._lanes.kernels = [converter.with_ratio(exact) for converter in self._lanes.kernels]
            self._ratio = exact

    @property
    def latency(self) -> float:
        """How long the output lags, in input samples."""
        return self._form.latency(self._ratio)

    def reset(self) -> None:
        """Forget the samples so far."""
        self._form = ResamplingForm.of(self.design, self._ratio)
        self._lanes = Lanes(self._converter, Converter.silent_twin)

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
        piece = max(MIN_PIECE, RESAMPLED_PIECE_VALUES // (self._lanes.channels * math.ceil(self._ratio)))
        with np.errstate(over="ignore", invalid="ignore"):  # `join` reports it
            for start in range(0, len(parts[0]), piece):
                for converter, part, output in zip(self._lanes.kernels, parts, outputs, strict=True):
                    output.append(converter.process(part[start : start + piece]))
        return self._lanes.join([np.concatenate(output) for output in outputs])

    def flush(self) -> Array:
        """End the signal, and reset.

        Returns:
            The outputs that fall before the end, as if zeros followed it. At a steady ratio they make
            ⌈inputs × ratio⌉ in all.
        """
        owed = self._lanes.kernels[0].owed if self._lanes.kernels else 0
        rest = self.process(np.zeros((math.ceil(self.latency) + 1, *self._lanes.channel_shape)))[:owed]
        self.reset()
        return rest

    def _converter(self, channels: int) -> Converter:
        return self._form.converter(self._ratio, channels)


def _checked(design: Design) -> Design:
    if not isinstance(design, Design):
        raise InputError(f"is a {type(design).__name__}; give the result of vdfstudio.design(spec)", "design")
    return design
