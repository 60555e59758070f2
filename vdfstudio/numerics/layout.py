"""Which unknowns each block of rows acts on: all of them, or a window that overlaps only its neighbours'."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vdfstudio.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Layout:
    """Block k acts on the window y[columns[k]].

    Its real rows take the first `real` of that window and its imaginary rows the last `imaginary`; the two
    may overlap. The energy of y is the sum of each window's quadratic form in `gram`, or ‖y‖² without one.
    """

    columns: Array
    real: int
    imaginary: int
    gram: Array | None = None

    @classmethod
    def dense(cls, unknowns: int, real: int | None = None, imaginary: int | None = None) -> Layout:
        """One block. A part whose count is left out takes every unknown."""
        real, imaginary = (unknowns if count is None else count for count in (real, imaginary))
        return cls(np.arange(unknowns)[None], real, imaginary)

    @classmethod
    def chain(cls, blocks: int, parts: Sequence[tuple[int, int]], gram: Array | None = None) -> Layout:
        """`parts` gives the width of the real window and how much of it the next block shares; then the
        imaginary one's.
        """
        windows, start = [], 0
        for width, shared in parts:
            windows.append(start + (width - shared) * np.arange(blocks)[:, None] + np.arange(width))
            start += (width - shared) * blocks + shared
        return cls(np.hstack(windows), parts[0][0], parts[1][0], gram)

    @property
    def blocks(self) -> int:
        return len(self.columns)

    @property
    def width(self) -> int:
        return self.columns.shape[1]

    @cached_property
    def unknowns(self) -> int:
        return int(self.columns.max(initial=-1)) + 1

    @property
    def parts(self) -> tuple[slice, slice]:
        """The real and the imaginary part of a window."""
        return slice(0, self.real), slice(self.width - self.imaginary, self.width)

    @property
    def is_split(self) -> bool:
        """Whether the two parts have unknowns of their own, as the even and odd parts of taps do."""
        return self.real + self.imaginary == self.width

    def only(self, part: slice) -> Layout:
        """One part of every window, as the whole of a real problem."""
        columns = self.columns[:, part]
        return replace(self, columns=columns, real=columns.shape[1], imaginary=0, gram=None)

    def summed(self, windows: Array) -> Array:
        """A vector over all the unknowns, from one row for each block."""
        return np.bincount(self.columns.ravel(), windows.ravel(), self.unknowns)

    def energy_gradient(self, y: Array) -> Array:
        """Half the gradient of the energy, whose product with y is the energy itself."""
        return y if self.gram is None else self.summed(self.gram @ y[self.columns][:, :, None])
