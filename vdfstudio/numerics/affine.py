"""Complex errors that are affine in some real unknowns, in blocks of rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.frontal import FrontalQR
from vdfstudio.numerics.layout import Layout


@dataclass(frozen=True, eq=False)
class AffineErrors:
    """offset + (real_rows + j·imaginary_rows) @ y, where each row takes the window of its `block`.

    The rows are in the order of their blocks.
    """

    layout: Layout
    real_rows: Array
    imaginary_rows: Array
    offset: Array
    block: Array

    @cached_property
    def spans(self) -> list[slice]:
        """The rows of each block."""
        ends = np.searchsorted(self.block, np.arange(self.layout.blocks + 1))
        return [slice(start, stop) for start, stop in pairwise(ends.tolist())]

    def change(self, y: Array) -> Array:
        """The real and the imaginary errors without their offset, as two rows."""
        change, (real, imaginary) = np.empty((2, len(self.offset))), self.layout.parts
        for span, window in zip(self.spans, y[self.layout.columns], strict=True):
            change[0, span] = self.real_rows[span] @ window[real]
            change[1, span] = self.imaginary_rows[span] @ window[imaginary]
        return change

    def at(self, y: Array) -> Array:
        real, imaginary = self.change(y)
        return self.offset + real + 1j * imaginary

    def adjoint(self, values: Array) -> Array:
        """The transpose of `change`, as one row for each block's window."""
        windows, (real, imaginary) = np.zeros(self.layout.columns.shape), self.layout.parts
        for span, window in zip(self.spans, windows, strict=True):
            window[real] = values[0, span] @ self.real_rows[span]
            window[imaginary] += values[1, span] @ self.imaginary_rows[span]
        return windows

    def widened(self) -> AffineErrors:
        """The same errors, with both parts written over the whole window."""
        width = self.layout.width
        rows = np.zeros((2, len(self.offset), width))
        real, imaginary = self.layout.parts
        rows[0, :, real], rows[1, :, imaginary] = self.real_rows, self.imaginary_rows
        layout = replace(self.layout, real=width, imaginary=width)
        return AffineErrors(layout, rows[0], rows[1], self.offset, self.block)

    def dense(self) -> Array:
        """The real and the imaginary rows over all the unknowns, as 2 × errors × unknowns."""
        rows, layout = np.zeros((2, len(self.offset), self.layout.unknowns)), self.layout
        for span, columns in zip(self.spans, layout.columns, strict=True):
            for whole, own, part in zip(rows, (self.real_rows, self.imaginary_rows), layout.parts, strict=True):
                whole[span, columns[part]] = own[span]
        return rows

    def bordered(self, part: int, span: slice, weights: Array) -> Array:
        """[rows, offset] of the real (0) or imaginary (1) errors in a span, times their weights' roots."""
        rows, offset = ((self.real_rows, self.offset.real), (self.imaginary_rows, self.offset.imag))[part]
        return np.sqrt(weights[span, None]) * np.column_stack([rows[span], offset[span]])


def least_squares(terms: Sequence[tuple[AffineErrors, Array]]) -> float:
    """The least over y of Σ weight·|error|², for several sets of errors in the same windows."""
    layout = terms[0][0].layout
    if all(errors.layout.is_split and errors.layout.real == layout.real for errors, _ in terms):
        return sum(
            FrontalQR(layout.only(columns), _stacked(terms, [part])).least
            for part, columns in enumerate(layout.parts)
        )
    return FrontalQR(layout, _stacked([(errors.widened(), weights) for errors, weights in terms], [0, 1])).least


def _stacked(terms: Sequence[tuple[AffineErrors, Array]], parts: Sequence[int]) -> Iterator[Array]:
    for block in range(terms[0][0].layout.blocks):
        rows = np.vstack(
            [errors.bordered(part, errors.spans[block], weights) for errors, weights in terms for part in parts]
        )
        yield rows[rows.any(axis=1)]
