"""The coefficients of an FIR filter whose taps are polynomials, in one piece or in segments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array, frozen_array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter, Row, superscript

SEGMENT_COUNTS = (1, 2, 4, 8, 16, 32, 64)  # so that the top bits of the variable pick the segment


@dataclass(frozen=True, eq=False)
class PolynomialFilter(Filter):
    """H(z, u) = gain · Σₗ uˡ Σₙ coefficients[l][n] z⁻ⁿ (Farrow, 1988).

    With K segments, u in −1..1 picks segment s = min(⌊K(u+1)/2⌋, K−1), whose rows take v = K(u+1) − 2s − 1.

    Attributes:
        coefficients: Read-only, with `subfilters` rows for each segment in turn, and `taps` columns. A
            segment's row l multiplies the power l, and has the newest sample first.
        gain: Multiplies the output; linear.
        segments: K, a power of two.
    """

    has_gain = True

    coefficients: Array
    gain: float = 1.0
    segments: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", frozen_array(self.coefficients, 2, "coefficients"))
        object.__setattr__(self, "gain", float(frozen_array([self.gain], 1, "gain")[0]))
        if type(self.segments) is not int or self.segments not in SEGMENT_COUNTS:
            raise InputError(f"must be a power of two, up to {SEGMENT_COUNTS[-1]}", "segments")
        if len(self.coefficients) % self.segments:
            raise InputError(
                f"has {len(self.coefficients)} rows, which {self.segments} segments cannot share equally",
                "coefficients",
            )

    @property
    def formula(self) -> str:
        if self.segments == 1:
            return "H(z, u) = gain * sum over l and n of c[l][n] u^l z^-n, with l and n from 0"
        count = self.segments
        return (
            f"H(z, u) = gain * sum over l and n of c[{self.subfilters} s + l][n] v^l z^-n, "
            f"with l and n from 0, s = min(floor({count} (u + 1) / 2), {count - 1}) "
            f"and v = {count} (u + 1) - 2 s - 1"
        )

    @property
    def subfilters(self) -> int:
        """The rows of one segment."""
        return len(self.coefficients) // self.segments

    @property
    def taps(self) -> int:
        return self.coefficients.shape[1]

    @property
    def pieces(self) -> Array:
        """The coefficients as segments × subfilters × taps."""
        return self.coefficients.reshape(self.segments, self.subfilters, self.taps)

    @property
    def rows(self) -> tuple[Row, ...]:
        if self.segments == 1:
            return tuple(Row.of_power("u", power, values) for power, values in enumerate(self.coefficients))
        return tuple(
            Row(f"s{segment}_v{power}", f"s{segment} v{superscript(power)}", values)
            for segment, piece in enumerate(self.pieces)
            for power, values in enumerate(piece)
        )

    def with_rows(self, values: Sequence[Array]) -> Self:
        return replace(self, coefficients=np.array(values))

    def with_gain(self, gain: float) -> Self:
        return replace(self, gain=gain)

    @property
    def is_tunable(self) -> bool:
        return len(self.coefficients) > 1

    @property
    def size(self) -> str:
        taps = f"{self.taps} taps" if self.taps > 1 else "1 tap"
        if self.segments > 1:
            return f"{taps} × {self.subfilters} subfilters in {self.segments} segments"
        return f"{taps} × {self.subfilters} subfilters" if self.is_tunable else taps

    def locate(self, variable: Any) -> tuple[Array, Array]:
        """The segment that each u picks, and the variable that its rows take."""
        variable = np.asarray(variable, float)
        if self.segments == 1:
            return np.zeros(variable.shape, int), variable
        stretched = self.segments * (variable + 1)
        segment = np.clip(stretched // 2, 0, self.segments - 1).astype(int)
        return segment, stretched - 2 * segment - 1

    def taps_at(self, variable: Any) -> Array:
        """The impulse response, gain included; one row for each value where `variable` is a vector."""
        if self.segments == 1:
            return self.gain * polynomial.polyval(variable, self.coefficients).T
        segment, local = self.locate(variable)
        rows = np.moveaxis(self.pieces[segment], -2, 0)
        return self.gain * polynomial.polyval(local[..., None], rows, tensor=False)

    def transfer(self, variable: float) -> tuple[Array, Array]:
        return self.taps_at(variable), np.ones(1)

    def polynomials(self) -> tuple[Array, Array]:
        if self.segments > 1:
            raise InputError("must be 1 here, where the filter has to be a single polynomial", "segments")
        return self.gain * self.coefficients, np.ones((1, 1))

    def to_table(self) -> dict[str, Any]:
        table = {"coefficients": self.coefficients.tolist(), "gain": self.gain}
        return table if self.segments == 1 else table | {"segments": self.segments}

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        return cls(table.get("coefficients", ()), table.get("gain", 1.0), table.get("segments", 1))
