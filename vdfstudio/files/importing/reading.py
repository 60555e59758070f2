"""The numbers in a file, before they are given a meaning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import LARGEST_COEFFICIENT, Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import suggestion
from vdfstudio.files.record import Record
from vdfstudio.files.tables import check_rectangular
from vdfstudio.files.text import MEGABYTE, shortened

LARGEST_FILE = 8 * MEGABYTE
MAX_VALUES = 500_000
MAX_ARRAYS = 200
UNNAMED = ""

COMPLEX = "holds complex taps, which cannot be imported; give the real and the imaginary part as two filters"
RECURSIVE = "a fixed recursive filter, which cannot be imported"


class Guess(NamedTuple):
    """A sentence on what the file left open, and the import option that settles it, if one does."""

    text: str
    option: str | None = None


class ChoiceNeededError(InputError):
    """The file has several arrays, `names`, and nothing says which is the filter."""

    names: tuple[str, ...] = ()

    @classmethod
    def among(cls, names: Sequence[str], cause: str) -> ChoiceNeededError:
        listed = shortened(", ".join(names), 200)
        error = cls(f"is needed, since the file {cause}; choose one of {listed}", "array")
        error.names = tuple(names)
        return error

    def in_file(self, file: object) -> InputError:
        named = ChoiceNeededError(self.problem, self.key, str(file))
        named.names = self.names
        return named


@dataclass(frozen=True)
class NumberBlock:
    """One array. Rows may differ in length; `lines` says where each starts in a text file."""

    rows: tuple[Array, ...]
    lines: tuple[int, ...] = ()
    word_bits: int | None = None  # where the file gives the width of integer words
    fraction_bits: int | None = None
    notes: tuple[str, ...] = ()
    guesses: tuple[Guess, ...] = ()
    header: tuple[str, ...] = ()  # the names of the columns, if they have any
    labels: tuple[str, ...] = ()  # those of the rows

    @classmethod
    def of_array(cls, array: Array) -> NumberBlock:
        """A numeric array of any type, as a table of floats."""
        if array.dtype.kind == "c" and array.imag.any():
            raise InputError(COMPLEX)
        if array.ndim > 2:
            array = array.squeeze()
        if array.ndim > 2 or not 0 < array.size <= MAX_VALUES:
            raise InputError(f"has the shape {array.shape}; give a vector or a matrix of coefficients")
        with np.errstate(all="ignore"):
            values = np.atleast_2d(array.real).astype(float)
        if not (np.abs(values) <= LARGEST_COEFFICIENT).all():
            raise InputError("holds NaN or an infinite value; give finite coefficients")
        return cls(tuple(values))

    @property
    def values(self) -> Array:
        return np.concatenate(self.rows)

    @property
    def matrix(self) -> Array:
        check_rectangular(self.rows, self.lines or range(1, len(self.rows) + 1))
        return np.array(self.rows)

    @property
    def is_integer(self) -> bool:
        return bool((self.values % 1 == 0).all())


@dataclass(frozen=True)
class Reading:
    """The arrays of a file by name. One that cannot be read is an error only if it is wanted."""

    arrays: Mapping[str, NumberBlock | InputError]
    record: Record | None = None
    notes: tuple[str, ...] = ()
    # In source code: the arrays that each was made from or replaced.
    sources: Mapping[str, frozenset[str]] = field(default_factory=dict)

    @property
    def candidates(self) -> list[str]:
        """The names that could hold a filter: all but the scalars, unless there is nothing else."""
        names = [
            n for n, block in self.arrays.items() if isinstance(block, InputError) or block.values.size > 1
        ]
        return names or list(self.arrays)

    def block(self, name: str) -> NumberBlock:
        spellings = {known.lower(): known for known in self.arrays} | {known: known for known in self.arrays}
        known = spellings.get(name, spellings.get(name.lower()))
        if known is None:
            named = [known for known in self.arrays if known != UNNAMED]
            remedy = suggestion(name, named) if named else "the file has no named arrays, so leave this out"
            raise InputError(f"'{shortened(name)}' is not in the file; {remedy}", "array")
        if isinstance(block := self.arrays[known], InputError):
            raise InputError(block.problem, block.key or (f"'{shortened(known)}'" if known else None))
        return block
