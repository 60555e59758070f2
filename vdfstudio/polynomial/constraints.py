"""The finite set of points on which one round of the exchange method is solved."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.affine import AffineErrors
from vdfstudio.numerics.layout import Layout
from vdfstudio.polynomial.polar import MAGNITUDE, MODULUS, polar_error, tangent


@dataclass(frozen=True, eq=False)
class Constraints:
    """One row to a point, at which H − D is offset + (real_rows + j·imaginary_rows) @ y, weight included.

    Attributes:
        is_gain: Whether the gain limit bounds the point, rather than the peak error.
        block: Its block of the layout; the rows are in that order.
        measure: How its error is taken, as in `polar`.
        ideal: The weighted D, which only an error in magnitude or phase needs.
        multipliers: The latest duals of its bound and of its real and imaginary errors; points × 3.
        label: A number for the fit's own use, which stays with its point.
    """

    real_rows: Array
    imaginary_rows: Array
    offset: Array
    is_gain: Array
    block: Array
    measure: Array
    ideal: Array
    multipliers: Array
    label: Array

    @classmethod
    def of(
        cls,
        real_rows: Array,
        imaginary_rows: Array,
        offset: Array,
        is_gain: bool = False,
        block: int = 0,
        measure: Array | int = MODULUS,
        ideal: Array | complex = 0j,
    ) -> Constraints:
        count = len(offset)
        return cls(
            real_rows,
            imaginary_rows,
            offset + 0j,
            is_gain=np.full(count, is_gain),
            block=np.full(count, block),
            measure=np.full(count, measure),
            ideal=np.full(count, ideal),
            multipliers=np.zeros((count, 3)),
            label=np.zeros(count, int),
        )

    @classmethod
    def join(cls, sets: Iterable[Constraints]) -> Constraints:
        joined = cls(*map(np.concatenate, zip(*(points._arrays() for points in sets), strict=True)))
        is_sorted = (np.diff(joined.block) >= 0).all()
        return joined if is_sorted else joined[np.argsort(joined.block, kind="stable")]

    def __len__(self) -> int:
        return len(self.offset)

    def __getitem__(self, chosen: Array | slice) -> Constraints:
        return Constraints(*(values[chosen] for values in self._arrays()))

    def _arrays(self) -> list[Array]:
        return [getattr(self, field.name) for field in fields(self)]

    def weighted(self, weight: float) -> Constraints:
        names = ("real_rows", "imaginary_rows", "offset", "ideal")
        return self if weight == 1 else replace(self, **{name: weight * getattr(self, name) for name in names})

    def errors(self, layout: Layout) -> AffineErrors:
        """H − D at each point, whatever its measure."""
        return AffineErrors(layout, self.real_rows, self.imaginary_rows, self.offset, self.block)

    def dense(self, layout: Layout) -> Array:
        """The real and the imaginary rows over all the unknowns, as 2 × points × unknowns."""
        return self.errors(layout).dense()

    def true_errors(self, layout: Layout, y: Array) -> Array:
        """The size of each error, in its own measure."""
        deviation = self.errors(layout).at(y)
        polar = polar_error(self.measure, self.ideal + deviation, self.ideal)
        return np.abs(np.where(self.measure == MODULUS, deviation, polar))

    def linearised(self, layout: Layout, y: Array, damping: float = 0.0) -> AffineErrors:
        """The errors whose moduli are bounded. One in magnitude or phase is replaced by its tangent at y.

        With the level as `damping`, an error in magnitude gains an imaginary part, √(damping/|D|) times the
        move along the circle. Its modulus then bounds the true error, which a tangent alone does not.
        """
        errors, is_complex = self.errors(layout), self.measure == MODULUS
        if is_complex.all():
            return errors
        deviation = errors.at(y)
        slope, shift = tangent(self.measure, deviation, self.ideal)
        across = is_complex + 0.0
        if damping:
            is_magnitude = self.measure == MAGNITUDE
            across[is_magnitude] = np.sqrt(damping / np.abs(self.ideal[is_magnitude]))
        turned = slope * self.offset
        offset = turned.real + shift + 1j * across * (turned.imag - ~is_complex * (slope * deviation).imag)
        real = self._real_part(layout, slope)
        imaginary = self._real_part(layout, -1j * across * slope) if across.any() else real[:, :0]
        whole = replace(layout, real=layout.width, imaginary=imaginary.shape[1])
        return AffineErrors(whole, real, imaginary, offset, self.block)

    def _real_part(self, layout: Layout, factor: Array) -> Array:
        """Of each complex row times its factor, over the whole window."""
        rows, (real, imaginary) = np.zeros((len(self), layout.width)), layout.parts
        rows[:, real] = factor.real[:, None] * self.real_rows
        rows[:, imaginary] -= factor.imag[:, None] * self.imaginary_rows
        return rows
