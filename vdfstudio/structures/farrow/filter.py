"""A Farrow filter's coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array, frozen_array
from vdfstudio.core.filter import Filter, Row


@dataclass(frozen=True, eq=False)
class FarrowFilter(Filter):
    """H(z, u) = gain · Σₗ uˡ Σₙ coefficients[l][n] z⁻ⁿ (Farrow, 1988).

    Attributes:
        coefficients: `subfilters` × `taps`, read-only. Row l multiplies uˡ, and has the newest sample first.
        gain: Multiplies the output; linear.
    """

    formula = "H(z, u) = gain * sum over l and n of c[l][n] u^l z^-n, with l and n from 0"
    has_gain = True

    coefficients: Array
    gain: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", frozen_array(self.coefficients, 2, "coefficients"))
        object.__setattr__(self, "gain", float(frozen_array([self.gain], 1, "gain")[0]))

    @property
    def subfilters(self) -> int:
        return self.coefficients.shape[0]

    @property
    def taps(self) -> int:
        return self.coefficients.shape[1]

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(Row.of_power("u", power, values) for power, values in enumerate(self.coefficients))

    def with_rows(self, values: Sequence[Array]) -> FarrowFilter:
        return FarrowFilter(np.array(values), self.gain)

    def with_gain(self, gain: float) -> FarrowFilter:
        return FarrowFilter(self.coefficients, gain)

    @property
    def is_tunable(self) -> bool:
        return self.subfilters > 1

    @property
    def size(self) -> str:
        taps = f"{self.taps} taps" if self.taps > 1 else "1 tap"
        return f"{taps} × {self.subfilters} subfilters" if self.is_tunable else taps

    def taps_at(self, variable: Any) -> Array:
        """The impulse response, gain included; one row for each value where `variable` is a vector."""
        return self.gain * polynomial.polyval(variable, self.coefficients).T

    def transfer(self, variable: float) -> tuple[Array, Array]:
        return self.taps_at(variable), np.ones(1)

    def polynomials(self) -> tuple[Array, Array]:
        return self.gain * self.coefficients, np.ones((1, 1))

    def to_table(self) -> dict[str, Any]:
        return {"coefficients": self.coefficients.tolist(), "gain": self.gain}

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> FarrowFilter:
        return cls(table.get("coefficients", ()), table.get("gain", 1.0))
