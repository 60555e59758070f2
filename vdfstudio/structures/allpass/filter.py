"""An all-pass filter's coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array, frozen_array
from vdfstudio.core.filter import Filter, Row


@dataclass(frozen=True, eq=False)
class AllpassFilter(Filter):
    """A(z, p) = 1 + Σₙ z⁻ⁿ Σₘ coefficients[m−1][n−1] pᵐ, and H = z⁻ᴺ A(1/z) / A(z), of delay N + p samples.

    Attributes:
        coefficients: `degree` × `order`, read-only.
    """

    formula = (
        "H(z, p) = z^-N A(1/z) / A(z), A(z) = 1 + sum over m and n of c[m][n] p^m z^-n, with m and n from 1"
    )

    coefficients: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", frozen_array(self.coefficients, 2, "coefficients"))

    @property
    def degree(self) -> int:
        return self.coefficients.shape[0]

    @property
    def order(self) -> int:
        return self.coefficients.shape[1]

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(Row.of_power("p", power, row, 1) for power, row in enumerate(self.coefficients, 1))

    def with_rows(self, values: Sequence[Array]) -> AllpassFilter:
        return AllpassFilter(np.array(values))

    @property
    def is_tunable(self) -> bool:
        return True

    @property
    def size(self) -> str:
        return f"order {self.order}, degree {self.degree}"

    def padded(self, order: int, degree: int) -> AllpassFilter:
        """The same denominator at a larger size, with zeros for the new coefficients."""
        return AllpassFilter(np.pad(self.coefficients, ((0, degree - self.degree), (0, order - self.order))))

    def denominator_at(self, p: Any) -> Array:
        """A's coefficients from z⁰ on; one row for each value where `p` is a vector."""
        return polynomial.polyval(p, self.polynomials()[1]).T

    def transfer(self, variable: float) -> tuple[Array, Array]:
        denominator = self.denominator_at(variable)
        return denominator[::-1], denominator

    def polynomials(self) -> tuple[Array, Array]:
        denominator = np.zeros((self.degree + 1, self.order + 1))
        denominator[0, 0], denominator[1:, 1:] = 1.0, self.coefficients
        return denominator[:, ::-1], denominator

    def to_table(self) -> dict[str, Any]:
        return {"coefficients": self.coefficients.tolist()}

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> AllpassFilter:
        return cls(table.get("coefficients", ()))
