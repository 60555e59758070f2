"""What every filter offers, whatever its structure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def superscript(number: int) -> str:
    return str(number).translate(_SUPERSCRIPTS)


@dataclass(frozen=True)
class Row:
    """One row of the coefficient table. `name` is a legal identifier; `label` is for people."""

    name: str
    label: str
    values: Array
    first_index: int = 0  # the tap that values[0] belongs to

    @classmethod
    def of_power(cls, symbol: str, power: int, values: Array, first_index: int = 0) -> Row:
        """The row that multiplies one power of the variable."""
        return cls(f"{symbol}{power}", symbol + superscript(power), values, first_index)


class Filter(ABC):
    """An immutable set of coefficients. The same class holds full-precision and discrete filters."""

    # Multiplies the output. It is outside the coefficients, so that these can be dyadic.
    gain: float = 1.0
    # Whether the gain may be other than 1.
    has_gain: ClassVar[bool] = False
    # The equal parts of the tuning range that have rows of their own.
    segments: int = 1

    @property
    def formula(self) -> str:
        """How the rows are used, in one ASCII line that exports print."""
        return ""

    @property
    @abstractmethod
    def rows(self) -> tuple[Row, ...]:
        """Every coefficient, without the gain."""

    @abstractmethod
    def with_rows(self, values: Sequence[Array]) -> Self:
        """The same filter with other coefficients, in the order of `rows`."""

    def with_gain(self, gain: float) -> Self:
        """The same coefficients with another gain. A filter that has none stays as it is."""
        return self

    @property
    @abstractmethod
    def is_tunable(self) -> bool:
        """Whether the response depends on the variable."""

    @property
    @abstractmethod
    def size(self) -> str:
        """The size in words, such as "12 taps × 4 subfilters"."""

    @abstractmethod
    def transfer(self, variable: float) -> tuple[Array, Array]:
        """Numerator and denominator in powers of z⁻¹, gain included, as `scipy.signal.lfilter` takes them."""

    def polynomials(self) -> tuple[Array, Array]:
        """`transfer` for every value of the variable: two matrices whose row k multiplies its kth power."""
        numerator, denominator = self.transfer(0.0)
        return numerator[None], denominator[None]

    def response(self, omega: Array, variable: float) -> Array:
        """The complex response at frequencies `omega`, in radians per sample."""
        numerator, denominator = self.transfer(variable)
        unit_delay = np.exp(-1j * omega)
        return polynomial.polyval(unit_delay, numerator) / polynomial.polyval(unit_delay, denominator)

    @abstractmethod
    def to_table(self) -> dict[str, Any]:
        """The filter as a project file stores it."""

    @classmethod
    @abstractmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """The inverse of `to_table`. Raises `InputError` for a damaged table."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_table() == other.to_table()

    def __hash__(self) -> int:
        return hash(self.size)


FilterT = TypeVar("FilterT", bound=Filter)
