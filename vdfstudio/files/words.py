"""Two's-complement words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.fixedpoint.formats import signed_width

# A float holds every integer of this many bits exactly.
WIDEST_WORD = 53


@dataclass(frozen=True)
class Words:
    """A signed word of `bits` bits stands for word · 2^−fraction_bits."""

    bits: int
    fraction_bits: int

    @classmethod
    def holding(cls, values: Array, fraction_bits: int) -> Words:
        """The narrowest words for these values that still have a sign bit above the fraction."""
        bits = fraction_bits + 1
        if bits <= WIDEST_WORD:
            scaled = np.ldexp(values, fraction_bits)
            bits = max(bits, signed_width(int(scaled.min()), int(scaled.max())))
        if bits > WIDEST_WORD:
            raise InputError(f"does not fit words of {WIDEST_WORD} bits; quantize it again", "discrete")
        return cls(bits, fraction_bits)

    def integers(self, values: Array) -> Array:
        return np.ldexp(values, self.fraction_bits).astype(np.int64)

    def text(self, word: int, radix: str, fill_digits: bool = False) -> str:
        """One word. `fill_digits` extends the sign through the top hex digit."""
        if radix == "decimal":
            return str(word)
        if radix == "binary":
            return format(word % (1 << self.bits), f"0{self.bits}b")
        digits = -(-self.bits // 4)
        return format(word % (1 << (4 * digits if fill_digits else self.bits)), f"0{digits}X")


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
