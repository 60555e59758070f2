"""The values of constant expressions, and the arithmetic that all the languages share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import COMPLEX, MAX_VALUES

# Reals times 2^7 or more, then made whole, are words with that many fraction bits. Less may be a gain.
MIN_SCALING_BITS = 7


@dataclass(frozen=True, slots=True)
class Datum:
    """A number or an array of them, with what its spelling says of fixed-point words."""

    data: Array
    is_integer: bool = False  # of an integer type, whose quotients are truncated
    width: int | None = None  # of the widest bit pattern, such as 0xFFFE or 12'sd5
    width_is_stated: bool = False
    fraction_bits: int | None = None
    is_list: bool = False  # a Python list, which + extends and * repeats

    def holding(self, data: Any) -> Datum:
        """The same words, picked or rearranged."""
        return replace(self, data=np.asarray(data, float))

    @property
    def number(self) -> float:
        if self.data.size != 1:
            raise InputError("has an array where one number is needed; list the values")
        return float(self.data.item())

    @property
    def whole(self) -> int:
        if not self.number.is_integer():
            raise InputError(f"has {self.number:g} where a whole number is needed; correct it")
        return int(self.number)


def value_of(data: Any, is_integer: bool = False) -> Datum:
    return Datum(np.asarray(data, float), is_integer)


def real_part(real: Datum, imaginary: Datum) -> Datum:
    if imaginary.data.any():
        raise InputError(COMPLEX)
    return real


def check_size(*lengths: float) -> None:
    """Called before an array is made, so that `[0] * 10**9` costs nothing."""
    if not math.prod(max(length, 1) for length in lengths) <= MAX_VALUES:
        raise InputError(f"makes an array of over {MAX_VALUES} values; give the coefficients alone")


def joined(parts: Sequence[Datum], join: Callable[[list[Array]], Any] = np.array) -> Datum:
    """One array from several values; by default with a row or an element for each."""
    check_size(sum(part.data.size for part in parts))
    fractions = {part.fraction_bits for part in parts if part.fraction_bits is not None}
    finest = max(fractions, default=0)
    arrays = [
        part.data if part.fraction_bits in (None, finest) else part.data * 2.0 ** (finest - part.fraction_bits)
        for part in parts
    ]
    try:
        data = np.asarray(join(arrays), float)
    except ValueError:
        raise InputError("joins rows of different lengths; make them equally long") from None
    stated = [part.width for part in parts if part.width and part.width_is_stated]
    width = max(stated or [part.width or 0 for part in parts], default=0) if len(fractions) < 2 else 0
    is_integer = all(part.is_integer for part in parts)
    return Datum(data, is_integer, width or None, bool(stated), finest if fractions else None)


def end_to_end(arrays: list[Array]) -> Array:
    return np.concatenate([np.atleast_1d(array) for array in arrays])


def _bitwise(operation: np.ufunc) -> Callable[[Array, Array], Array]:
    return lambda left, right: operation(left.astype(np.int64), right.astype(np.int64))


_OPERATIONS: dict[str, Callable[[Array, Array], Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power},
    **{"//": np.floor_divide, "%": np.fmod, "mod": np.mod},
    **{"<": np.less, ">": np.greater, "<=": np.less_equal, ">=": np.greater_equal},
    **{"==": np.equal, "!=": np.not_equal, "&&": np.logical_and, "||": np.logical_or},
    **{"&": _bitwise(np.bitwise_and), "|": _bitwise(np.bitwise_or), "^": _bitwise(np.bitwise_xor)},
    "<<": lambda left, right: left * 2.0**right,
    ">>": lambda left, right: np.floor(left / 2.0**right),
}


def operate(operator: str, left: Datum, right: Datum) -> Datum:
    """Element by element. Division is exact; a language that truncates it does so itself."""
    if left.data.ndim or right.data.ndim:
        check_size(*np.broadcast_shapes(left.data.shape, right.data.shape))
    data = np.asarray(_OPERATIONS[operator](left.data, right.data), float)
    is_integer = left.is_integer and right.is_integer and operator != "/"
    return Datum(data, is_integer, fraction_bits=_fraction_bits(operator, left, right))


def negated(value: Datum) -> Datum:
    return value.holding(0.0 - value.data)


def _fraction_bits(operator: str, left: Datum, right: Datum) -> int | None:
    """Follows a conversion such as `x * 32768 + 0.5` or `x * 32767`."""
    if operator in "+-":
        return left.fraction_bits or right.fraction_bits
    for reals, factor in ((left, right), (right, left)) if operator == "*" else ():
        if factor.data.size == 1 and reals.fraction_bits is None and (reals.data % 1).any():
            bits = math.frexp(factor.number + 1)[1] - 1
            if MIN_SCALING_BITS <= bits <= 64 and 2**bits - factor.number in (0, 1):
                return bits
    return None


def wrapped(value: Datum, bits: int, is_signed: bool = True) -> Datum:
    """Cast to a word of this width, as in C."""
    lowest = -(2.0 ** (bits - 1)) if is_signed else 0.0
    whole = np.trunc(value.data)
    return replace(value, data=whole - 2.0**bits * np.floor((whole - lowest) / 2.0**bits), is_integer=True)


def rounded(data: Array) -> Array:
    """Halves away from zero, as in C, MATLAB and the HDLs."""
    return np.copysign(np.floor(np.abs(data) + 0.5), data)
