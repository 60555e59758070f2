"""Two's complement number formats."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError

CODE_TOLERANCE = 1e-9  # of a step: an end of the range that was computed still counts as a whole code


def signed_width(low: int, high: int) -> int:
    """The fewest bits that hold every integer from `low` to `high`."""
    return 1 + max(max(high, 0).bit_length(), max(-low - 1, 0).bit_length())


@dataclass(frozen=True)
class Format:
    """A signed word whose value is its code times 2^−fraction_bits."""

    bits: int
    fraction_bits: int

    @classmethod
    def holding(cls, low: float, high: float, bits: int) -> Format:
        """The finest format of this width whose range includes `low` and `high`."""
        format = cls(bits, bits - math.frexp(max(-low, high))[1] if low or high else bits - 1)
        while not format.least <= low / format.step <= high / format.step <= format.most:
            format = format.coarser()
        return format

    @property
    def step(self) -> float:
        return math.ldexp(1.0, -self.fraction_bits)

    @property
    def least(self) -> int:
        return -(1 << (self.bits - 1))

    @property
    def most(self) -> int:
        return (1 << (self.bits - 1)) - 1

    def coarser(self) -> Format:
        return Format(self.bits, self.fraction_bits - 1)

    def codes(self, values: ArrayLike) -> Array:
        """The nearest codes, clipped to the word."""
        return np.clip(np.rint(np.asarray(values, float) / self.step), self.least, self.most).astype(np.int64)

    def __str__(self) -> str:
        return f"{self.bits} bits, {self.fraction_bits} fractional"


@dataclass(frozen=True)
class TuneFormat(Format):
    """`low` and `high` are the outermost codes inside the variable's range."""

    low: int
    high: int

    @classmethod
    def covering(cls, low: float, high: float, bits: int) -> TuneFormat:
        """The finest format that reaches both ends to within one step."""
        format = Format(bits, Format.holding(low, high, bits).fraction_bits + 1)
        while True:
            first = math.ceil(low / format.step - CODE_TOLERANCE)
            last = math.floor(high / format.step + CODE_TOLERANCE)
            if format.least <= first and last <= format.most:
                break
            format = format.coarser()
        if first >= last:
            raise InputError(
                f"{bits} bits cannot tell {low:.10g} from {high:.10g}; add bits, or widen or centre the range",
                "hardware.tune_bits",
            )
        return cls(bits, format.fraction_bits, first, last)

    @property
    def ends(self) -> tuple[float, float]:
        return self.low * self.step, self.high * self.step

    def codes(self, values: ArrayLike) -> Array:
        """The nearest codes inside the range."""
        return np.clip(super().codes(values), self.low, self.high)
