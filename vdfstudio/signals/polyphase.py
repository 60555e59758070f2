"""A polyphase FIR filter, which raises the rate by `up`, filters, and keeps one sample in `down`:

    y[m] = Σₖ h[m·down + first − k·up] · x[k].

The weights repeat every `up` outputs, so the filter is a banded matrix that slides along the signal. Its band
is cut into groups of outputs, and each group is one matrix product over many periods at once.
"""

from __future__ import annotations

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array

GROUP_OUTPUTS = 24  # wider groups multiply more zeros, and narrower ones leave BLAS's registers idle
TILE_ROWS = 24  # of one product: periods of one channel or, where there are as many, the channels


class _Group(NamedTuple):
    """`weights[k, m]` takes input `first_input` + k of a period to its output `first_output` + m."""

    first_input: int
    first_output: int
    weights: Array


def weight_count(taps: int, up: int, down: int) -> int:
    """About how many weights the filter stores."""
    return _period(taps, up, down)[1] * _window(taps, up, down)


class PolyphaseFir:
    """`first` is less than the number of taps, which is at least `down`. `start` inputs of silence have passed.

    BLAS rounds by the shape of a product, so the signal is laid in tiles of one shape, and a tile that is not
    yet full is padded with zeros. The output then does not depend on the blocks.
    """

    def __init__(self, taps: Array, up: int, down: int, first: int, channels: int, start: int = 0) -> None:
        self._up, self._down, self._first = up, down, first
        self._period_inputs, self._period_outputs = _period(len(taps), up, down)
        self._groups = _groups(taps, up, down, first, self._period_outputs)
        self._periods = 1 if channels >= TILE_ROWS else TILE_ROWS  # in a tile
        self.inputs = start
        # From the oldest input that the tile of the next output needs.
        self._line = np.zeros((channels, start - self._first_input_of_tile()))

    @property
    def outputs(self) -> int:
        return max(0, -((self._first - self.inputs * self._up) // self._down))

    def process(self, samples: Array) -> Array:
        """The outputs whose newest input is among these. Both have a row for each instant."""
        before, origin, kept = self.outputs, self._first_input_of_tile(), self._line.shape[1]
        self.inputs += len(samples)
        tile_outputs = self._periods * self._period_outputs
        wanted = range(before % tile_outputs, before % tile_outputs + self.outputs - before)
        tiles, filled = -(-wanted.stop // tile_outputs), kept + len(samples)
        last = self._groups[-1]
        reach = last.first_input + len(last.weights) - self._groups[0].first_input
        length = max(filled, (tiles * self._periods - 1) * self._period_inputs + reach)
        line = np.empty((len(self._line), length))
        line[:, :kept], line[:, kept:filled], line[:, filled:] = self._line, samples.T, 0.0
        self._line = line[:, self._first_input_of_tile() - origin : filled]
        return self._products(line, tiles, wanted).T if wanted else np.empty((0, len(line)))

    def _first_input_of_tile(self) -> int:
        tile = self.outputs // (self._periods * self._period_outputs)
        return tile * self._periods * self._period_inputs + self._groups[0].first_input

    def _products(self, line: Array, tiles: int, wanted: range) -> Array:
        channels, period = len(line), self._period_outputs
        output = np.empty((channels, tiles, self._periods, period))
        step = self._period_inputs * line.itemsize
        strides = (line.strides[0], self._periods * step, step, line.itemsize)
        rows = (0, 1, 2, 3) if self._periods > 1 else (2, 1, 0, 3)
        for first_input, first_output, weights in self._groups:
            inputs, outputs = weights.shape
            if outputs <= (wanted.start - first_output) % period <= period - len(wanted):
                continue  # a short block needs few of the groups
            offset = (first_input - self._groups[0].first_input) * line.itemsize
            windows: Array = np.ndarray((*output.shape[:3], inputs), line.dtype, line, offset, strides)
            place = output[..., first_output : first_output + outputs]
            np.matmul(windows.transpose(rows), weights, out=place.transpose(rows))
        return output.reshape(channels, -1)[:, wanted.start : wanted.stop]


def _window(taps: int, up: int, down: int) -> int:
    """The most inputs that one group reads."""
    return ((GROUP_OUTPUTS - 1) * down + taps - 1) // up + 1


def _period(taps: int, up: int, down: int) -> tuple[int, int]:
    """Its inputs and outputs. It is longer than a window, so that BLAS can read the windows in place."""
    repeats = -(-_window(taps, up, down) // down)
    return repeats * down, repeats * up


def _groups(taps: Array, up: int, down: int, first: int, period_outputs: int) -> list[_Group]:
    weights, groups = cache(partial(_weights, taps, up, down)), []
    for output in range(0, period_outputs, GROUP_OUTPUTS):
        oldest = -((len(taps) - 1 - output * down - first) // up)
        count = min(GROUP_OUTPUTS, period_outputs - output)
        groups.append(_Group(oldest, output, weights(output * down + first - oldest * up, count)))
    return groups


def _weights(taps: Array, up: int, down: int, corner: int, outputs: int) -> Array:
    """A group's matrix, whose first entry is the tap `corner`."""
    inputs = (corner + (outputs - 1) * down) // up + 1
    index = corner + down * np.arange(outputs) - up * np.arange(inputs)[:, None]
    return np.where((index >= 0) & (index < len(taps)), taps.take(index, mode="clip"), 0.0)
