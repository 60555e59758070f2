"""What a declaration says of an array: its indices, and the sign, width and scale of its words."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import COMPLEX, Guess
from vdfstudio.files.importing.source.values import Datum, check_size, real_part, wrapped

Sign = Literal["signed", "unsigned", "bits"]


@dataclass(frozen=True)
class Declared:
    """`ranges` has the indices of each dimension from left to right, or None where the values give them."""

    bits: int | None = None
    sign: Sign | None = None  # "bits" is a vector that is neither, as most HDL words are
    fraction_bits: int | None = None
    is_integer: bool = False
    is_real: bool = False
    is_complex: bool = False
    rounds_reals: bool = False  # a fixed-point class that is initialised with real values
    ranges: tuple[range | None, ...] = ()

    def origin(self, dimensions: int) -> list[int]:
        lowest = [min(indices[0], indices[-1]) if indices else 0 for indices in self.ranges]
        return (lowest + [0] * dimensions)[:dimensions]

    def converted(self, value: Datum, guesses: list[Guess]) -> Datum:
        """The value as the variable holds it."""
        if self.is_complex:
            if value.data.ndim < 2 or value.data.shape[-1] != 2:
                raise InputError(COMPLEX)
            return real_part(value.holding(value.data[..., 0]), value.holding(value.data[..., 1]))
        if self.rounds_reals and value.data.size > 1:
            guesses.append(Guess("The values are read as written, before their fixed-point type rounds them."))
        if self.is_real or value.data.size == 0:
            return replace(value, is_integer=False)
        if self.is_integer and (value.fraction_bits or np.abs(value.data).max() >= 1) and not guesses:
            value = replace(value, data=np.trunc(value.data), is_integer=True)
        if (value.data % 1).any():
            return value
        is_packed = value.data.size > 1 and not self.ranges
        if self.sign == "signed" and self.bits and not is_packed:
            if not -(2 ** (self.bits - 1)) <= value.data.min() <= value.data.max() < 2**self.bits:
                raise InputError(f"has a value that does not fit {self.bits} bits; correct it or the type")
            value = wrapped(value, self.bits)
        return value if self.fraction_bits is None else replace(value, fraction_bits=self.fraction_bits)

    def padded(self, value: Datum, guesses: list[Guess]) -> Datum:
        """C lets a matrix be given as one flat list, and fills a short list with zeros."""
        sizes = [len(indices) if indices is not None else None for indices in self.ranges]
        data = value.data
        if self.is_complex or not sizes or data.ndim > len(sizes):
            return value
        if data.ndim == 1 and len(sizes) > 1:
            if None in sizes[1:]:
                raise InputError("declares rows of a length that this file does not give; write its number")
            row = [size or 1 for size in sizes[1:]]
            check_size(*row)
            data = np.pad(data, (0, -data.size % math.prod(row))).reshape(-1, *row)
        shape = [size or given for size, given in zip(sizes, data.shape, strict=True)]
        check_size(*shape)
        stated = "".join(f"[{size}]" for size in shape)
        if any(np.greater(data.shape, shape)):
            raise InputError(f"declares {stated} but lists {value.data.size} values; correct one of them")
        if math.prod(shape) > value.data.size and data.any():
            guesses.append(Guess(f"It declares {stated} but lists {value.data.size} values; the rest are 0."))
        return value.holding(np.pad(data, [(0, more) for more in np.subtract(shape, data.shape)]))


_NAMED_WIDTHS = {"char": 8, "short": 16, "byte": 8, "sbyte": 8}
_COMPLEX_TYPE = re.compile(r"complex|cplx|cmplx|cpx|\bc(?:int|float|f|i|s)[0-9]+|\bcfloat|\b[sf]c(?:16|32)\b")
_FRACTIONAL_TYPE = re.compile(r"\b(?:q(?:[0-9]+_)?([0-9]{1,2})(?:_t)?|frac?t?(16|32)(?:_t)?|fractional)\b")
_SIZED_TYPE = re.compile(
    r"(?:\b|_)(u?)(?:ap_|ac_|sc_)?(u?)(?:int|word|[is](?=[0-9])|(?<=u)) ?<? ?([0-9]{1,2})(?:_t)?\b"
)


def c_type(words: str, typedefs: Mapping[str, Declared]) -> Declared | None:
    """The type that words such as `static const int16_t` name, in C and its relatives."""
    if named := [typedefs[word] for word in re.findall(r"\w+", words) if word in typedefs]:
        return named[-1]
    words = words.lower()
    if _COMPLEX_TYPE.search(words):
        return Declared(is_complex=True)
    if re.search(r"\b(?:ap|ac|sc)_u?fixed\b", words):
        return Declared(is_real=True, rounds_reals=True)
    if re.search(r"\b(?:float|double|real)(?:[0-9]+(?:_t|array)?|_t)?\b|\bf(?:32|64)\b", words):
        return Declared(is_real=True)
    if found := _FRACTIONAL_TYPE.search(words):
        fraction = int(found[1]) if found[1] else int(found[2] or 16) - 1
        return Declared(fraction + 1 if fraction in (7, 15, 31) else None, "signed", fraction)
    sign: Sign = "unsigned" if re.search(r"\b(?:unsigned|ushort|uint)\b", words) else "signed"
    if (found := _SIZED_TYPE.search(words)) and int(found[3]):
        return Declared(int(found[3]), "unsigned" if found[1] or found[2] else sign, is_integer=True)
    if found := re.search(r"\b(?:u?(short)|(char|s?byte))\b", words):
        return Declared(_NAMED_WIDTHS[found[1] or found[2]], sign, is_integer=True)
    # An int has 16 bits on many signal processors, so its width is left to the digits.
    return (
        Declared(None, sign, is_integer=True)
        if re.search(r"\b(?:u?int|long|unsigned|usize)\b", words)
        else None
    )
