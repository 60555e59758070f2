"""How a bare table of numbers stands for a filter: the part of the contract that the importer uses.

Our own exports need none of this, so a structure without a convention still reads them back.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.spec import Spec

SpecT = TypeVar("SpecT", bound=Spec)
FilterT = TypeVar("FilterT", bound=Filter)

Ends = tuple[float, float]  # a quantity at the start and at the end of the tuning range


class ImportConvention(ABC, Generic[SpecT, FilterT]):
    """`spec` is None where the user gave none, and `variables` is the range of the polynomial's variable."""

    # The keys of the spec that give the number of rows and their length, and the limits of those.
    size_keys: ClassVar[tuple[str, ...]] = ()
    largest: ClassVar[tuple[int, int]]
    # The ranges of the variable that are tried where none is given, the default first.
    ranges: ClassVar[tuple[Ends, ...]] = ()

    @abstractmethod
    def filter(self, rows: Sequence[Array], spec: SpecT | None) -> FilterT:
        """The filter with these rows."""

    @abstractmethod
    def overall_gain(self, filter: FilterT, spec: SpecT | None, variables: Ends) -> float:
        """By how much the coefficients are too large, as integer words are."""

    def sizes(self, filter: FilterT) -> dict[str, int]:
        """The keys of a spec that give the size of this filter."""
        shape = len(filter.rows) // filter.segments, len(filter.rows[0].values)
        return dict(zip(self.size_keys, shape, strict=False))

    def fixed_delay(self, filter: FilterT, variables: Ends) -> Ends | None:
        """The delay at the ends of the range, where the structure fixes it."""
        return None

    def spec_table(self, filter: FilterT, variables: Ends, bandwidth: float | None) -> dict[str, object]:
        """The spec that describes the filter, for want of the designer's."""
        raise InputError("is needed for this structure; give one", "spec")
