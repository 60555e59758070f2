"""The three subfilters of a frequency-response masking filter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from vdfstudio.core.arrays import Array, frozen_array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter, Row

SUBFILTERS = {"shaping": "Shaping", "mask": "Mask", "complement_mask": "Complement mask"}
MAX_IMPULSE_LENGTH = 200_000


@dataclass(frozen=True, eq=False)
class FrmFilter(Filter):
    """H = Mc + Ha(z^factor) · (Ma − Mc), in zero phase. Each subfilter is a whole, symmetric impulse response.

    Attributes:
        factor: The delays for each tap of the shaping filter.
        shaping: Ha, read-only like the masks.
        mask: Ma.
        complement_mask: Mc.
    """

    formula: ClassVar[str] = (
        "H(z) = S(z^factor) M(z) + (z^-D - S(z^factor)) C(z): S shaping with delay D, M mask, "
        "C complement_mask, the masks centred on each other"
    )

    factor: int
    shaping: Array
    mask: Array
    complement_mask: Array

    def __post_init__(self) -> None:
        for name in SUBFILTERS:
            taps = frozen_array(getattr(self, name), 1, name)
            if not np.array_equal(taps, taps[::-1]):
                raise InputError("is not symmetric; mirror its taps", name)
            object.__setattr__(self, name, taps)
        if not isinstance(self.factor, int) or not 1 <= self.factor * len(self.shaping) <= MAX_IMPULSE_LENGTH:
            raise InputError(f"must be a whole number that gives at most {MAX_IMPULSE_LENGTH} taps", "factor")
        if (len(self.shaping) - 1) * self.factor % 2:
            raise InputError("has a delay that is not whole samples; make its length odd", "shaping")
        if (len(self.mask) - len(self.complement_mask)) % 2:
            raise InputError("differs in parity from the mask; make both odd or both even", "complement_mask")

    @property
    def lengths(self) -> tuple[int, int, int]:
        """The taps of the shaping filter, the mask and the complement mask."""
        return len(self.shaping), len(self.mask), len(self.complement_mask)

    @property
    def delay(self) -> float:
        return ((len(self.shaping) - 1) * self.factor + max(self.lengths[1:]) - 1) / 2

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(Row(name, label, getattr(self, name)) for name, label in SUBFILTERS.items())

    def with_rows(self, values: Sequence[Array]) -> FrmFilter:
        return FrmFilter(self.factor, *values)

    @property
    def is_tunable(self) -> bool:
        return False

    @property
    def size(self) -> str:
        return f"factor {self.factor}, lengths {'/'.join(map(str, self.lengths))}"

    @property
    def padded_masks(self) -> tuple[Array, Array]:
        """Both masks at the longer one's length, so that their delays agree."""
        length = max(self.lengths[1:])
        mask, complement = (np.pad(m, (length - len(m)) // 2) for m in (self.mask, self.complement_mask))
        return mask, complement

    @cached_property
    def node_responses(self) -> dict[str, Array]:
        """The causal impulse response from the input to each node."""
        shaping = np.zeros((len(self.shaping) - 1) * self.factor + 1)
        shaping[:: self.factor] = self.shaping
        complement = -shaping
        complement[len(shaping) // 2] += 1.0
        mask, complement_mask = self.padded_masks
        upper, lower = np.convolve(shaping, mask), np.convolve(complement, complement_mask)
        return {
            "shaping": shaping,
            "complement": complement,
            "masked_shaping": upper,
            "masked_complement": lower,
            "output": upper + lower,
        }

    def transfer(self, variable: float) -> tuple[Array, Array]:
        return self.node_responses["output"].copy(), np.ones(1)

    def to_table(self) -> dict[str, Any]:
        return {"factor": self.factor} | {name: getattr(self, name).tolist() for name in SUBFILTERS}

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> FrmFilter:
        return cls(table.get("factor", 0), *(table.get(name, ()) for name in SUBFILTERS))
