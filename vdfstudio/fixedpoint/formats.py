"""The two's complement word, as coefficient files, the window and the hardware all use it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.fixedpoint import terms

MAX_WORD_BITS = terms.MANTISSA_BITS  # in a file: a float holds every such integer exactly
CODE_TOLERANCE = 1e-9  # of a step: an end of the range that was computed still counts as a whole code


def signed_width(low: int, high: int) -> int:
    """The fewest bits that hold every integer from `low` to `high`."""
    return 1 + max(max(high, 0).bit_length(), max(-low - 1, 0).bit_length())


def as_signed(pattern: int, bits: int) -> int:
    """The value of a bit pattern, which may have its sign extended past `bits` to fill a hex digit."""
    for width in (bits, pattern.bit_length()):
        value = pattern - (1 << width) if pattern >> (width - 1) == 1 else pattern
        if signed_width(value, value) <= bits and (width == bits or width % 4 == 0):
            return value
    raise InputError(f"0x{pattern:X} does not fit {bits} bits; correct it or the word length")


def finest_bit(values: Array) -> int:
    """The fewest fraction bits that hold every value exactly."""
    return max(value.as_integer_ratio()[1] for value in np.unique(values).tolist()).bit_length() - 1


def exact_code(value: float, fraction_bits: int) -> int:
    """The integer nearest to value · 2^fraction_bits, however many bits it has."""
    return round(Fraction(value) * (1 << fraction_bits))


@dataclass(frozen=True)
class WordFormat:
    """A signed word whose value is its code times 2^−fraction_bits."""

    bits: int
    fraction_bits: int

    @classmethod
    def holding(cls, low: float, high: float, bits: int) -> WordFormat:
        """The finest format of this width whose range includes `low` and `high`."""
        format = cls(bits, bits - math.frexp(max(-low, high))[1] if low or high else bits - 1)
        while not format.least <= low / format.step <= high / format.step <= format.most:
            format = format.coarser()
        return format

    @staticmethod
    def of_filter(filter: Filter, rules: DiscreteSpec | None) -> WordFormat:
        """The narrowest words that hold each coefficient exactly, with a sign bit above the fraction.

        They have at least the fraction bits of `rules`, which should be those that the filter really meets.
        """
        values = np.concatenate([row.values for row in filter.rows])
        fraction = max(finest_bit(values), terms.fraction_bits(rules) if rules else 0)
        width = signed_width(exact_code(values.min(), fraction), exact_code(values.max(), fraction))
        return WordFormat(max(width, fraction + 1), fraction)

    @property
    def step(self) -> float:
        return math.ldexp(1.0, -self.fraction_bits)

    @property
    def least(self) -> int:
        return -(1 << (self.bits - 1))

    @property
    def most(self) -> int:
        return (1 << (self.bits - 1)) - 1

    def coarser(self) -> WordFormat:
        return WordFormat(self.bits, self.fraction_bits - 1)

    def codes(self, values: ArrayLike) -> Array:
        """The nearest codes, clipped to the word."""
        return np.clip(np.rint(np.asarray(values, float) / self.step), self.least, self.most).astype(np.int64)

    def text(self, code: int, radix: str, fill_digits: bool = False) -> str:
        """A word in decimal, hex or binary. `fill_digits` extends the sign through the top hex digit."""
        if radix == "decimal":
            return str(code)
        if radix == "binary":
            return format(code % (1 << self.bits), f"0{self.bits}b")
        digits = -(-self.bits // 4)
        return format(code % (1 << (4 * digits if fill_digits else self.bits)), f"0{digits}X")

    def __str__(self) -> str:
        return f"{self.bits} bits, {self.fraction_bits} fractional"


@dataclass(frozen=True)
class TuneFormat(WordFormat):
    """`low` and `high` are the outermost codes inside the variable's range."""

    low: int
    high: int

    @classmethod
    def covering(cls, low: float, high: float, bits: int) -> TuneFormat:
        """The finest format that reaches both ends to within one step."""
        format = WordFormat(bits, WordFormat.holding(low, high, bits).fraction_bits + 1)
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
