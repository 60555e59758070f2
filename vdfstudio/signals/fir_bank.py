"""FIR filters on one delay line, run as a matrix product."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vdfstudio.core.arrays import Array

TILE_VALUES = 1 << 15  # taps × columns; a quarter of a megabyte stays in the processor's cache
MIN_TILE, MAX_TILE = 64, 4096


class FirBank:
    """Each of `rows` is one filter, newest sample first, with `spacing` delays between its taps.

    Channels are interleaved, so they are one signal with wider spacing. BLAS rounds by the shape of a
    product, so every product has one shape and each sample a column that follows from its place in the
    whole signal. The output then does not depend on the blocks.
    """

    def __init__(self, rows: Array, channels: int, spacing: int = 1) -> None:
        self._rows = np.ascontiguousarray(np.atleast_2d(rows)[:, ::-1])
        taps = self._rows.shape[1]
        self._stride = spacing * channels
        self._history = np.zeros((taps - 1) * self._stride)
        self._width = min(max(TILE_VALUES >> (taps - 1).bit_length(), MIN_TILE), MAX_TILE)
        self._tile = np.zeros((taps, self._width))
        self._column = 0

    def branches(self, samples: Array) -> Array:
        """The output of every row: an array of rows × instants × channels."""
        outputs = np.empty((len(self._rows), samples.size))
        for place, products in self._tiles(samples):
            outputs[:, place] = products
        return outputs.reshape(len(self._rows), *samples.shape)

    def polynomial(self, samples: Array, variable: Array) -> Array:
        """The sum of the rows' outputs, with row l weighted by the l-th power of the variable."""
        output, values = np.empty(samples.size), np.broadcast_to(variable, samples.shape).ravel()
        for place, products in self._tiles(samples):
            horner(products, values[place], output[place])
        return output.reshape(samples.shape)

    def _tiles(self, samples: Array) -> Iterator[tuple[slice, Array]]:
        line = np.concatenate([self._history, samples.ravel()])
        self._history = line[samples.size :].copy()
        strides = (self._stride * line.itemsize, line.itemsize)
        delayed: Array = np.ndarray((len(self._tile), samples.size), line.dtype, line, strides=strides)
        start = 0
        while start < samples.size:
            count = min(self._width - self._column, samples.size - start)
            place, columns = slice(start, start + count), slice(self._column, self._column + count)
            self._tile[:, columns] = delayed[:, place]
            start, self._column = place.stop, columns.stop % self._width
            yield place, (self._rows @ self._tile)[:, columns]


def horner(terms: Array, variable: Array, out: Array) -> Array:
    """Σₗ terms[l] · variableˡ into `out`, without the temporaries of `polyval`."""
    out[...] = terms[-1]
    for term in terms[-2::-1]:
        out *= variable
        out += term
    return out
