"""The library functions that are computed. Any other makes its statement unreadable."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.source.values import (
    Datum,
    check_size,
    end_to_end,
    joined,
    operate,
    real_part,
    rounded,
    value_of,
    wrapped,
)

Function = Callable[..., Datum]
MAX_PRODUCTS = 50_000_000  # in one convolution or matrix product: a twentieth of a second


def _mapping(function: Callable[..., Array]) -> Function:
    """Of one argument, since a second would be NumPy's `out`."""
    return lambda value: value_of(function(value.data))


def _keeping(function: Callable[..., Array]) -> Function:
    """A function that rounds or rearranges words, and so leaves their format. Further arguments are counts."""
    return lambda value, *counts: value.holding(function(value.data, *(count.whole for count in counts)))


def _counts(sizes: tuple[Datum, ...]) -> list[int]:
    counts = [value_of(count).whole for size in sizes for count in size.data.ravel()]
    check_size(*counts)
    return counts


def _filled(fill: float, *sizes: Datum) -> Datum:
    return value_of(np.full(_counts(sizes), fill))


def _filled_matrix(fill: float, *sizes: Datum) -> Datum:
    return _filled(fill, *sizes * (2 if len(_counts(sizes)) == 1 else 1))


def _tiled(value: Datum, *sizes: Datum) -> Datum:
    check_size(value.data.size, *_counts(sizes))
    return value.holding(np.tile(value.data, _counts(sizes)))


def _reshaped(value: Datum, *sizes: Datum) -> Datum:
    return value.holding(value.data.reshape(_counts(sizes)))


def _reshaped_by_columns(value: Datum, *sizes: Datum) -> Datum:
    shape = [size.whole if size.data.size else -1 for size in sizes] if sizes[1:] else _counts(sizes)
    return value.holding(value.data.reshape(shape, order="F"))


def _check_products(count: int) -> None:
    if count > MAX_PRODUCTS:
        raise InputError(f"needs over {MAX_PRODUCTS} products; list the values")


def _vector(value: Datum) -> Array:
    if value.data.squeeze().ndim > 1:
        raise ValueError("a matrix where a vector is needed")
    return value.data.ravel()


def _convolved(first: Datum, second: Datum) -> Datum:
    _check_products(first.data.size * second.data.size)
    return value_of(np.convolve(_vector(first), _vector(second)))


def _convolved_like(first: Datum, second: Datum) -> Datum:
    return value_of(_convolved(first, second).data.reshape((-1, 1) if len(first.data) > 1 else (1, -1)))


def matrix_product(left: Datum, right: Datum) -> Datum:
    check_size(*left.data.shape[:-1], *right.data.shape[1:])
    _check_products(left.data.size * right.data.shape[-1])
    return value_of(left.data @ right.data)


def counted(first: float, stop: float, step: float = 1) -> Datum:
    check_size((stop - first) / step)
    return value_of(np.arange(first, stop, step), is_integer=True)


def _range(*limits: Datum) -> Datum:
    return counted(*[0] * (len(limits) == 1), *(limit.number for limit in limits))


def _first_axis(data: Array) -> int:
    """MATLAB works along the first dimension that is longer than 1."""
    return 1 if len(data) == 1 else 0


def _reducing(function: Callable[..., Array]) -> Function:
    def reduce(value: Datum, dimension: Datum | None = None) -> Datum:
        axis = _first_axis(value.data) if dimension is None else dimension.whole - 1
        return value_of(function(value.data, axis=axis, keepdims=True))

    return reduce


def _flipped(data: Array, dimension: int | None = None) -> Array:
    return np.flip(data, _first_axis(data) if dimension is None else dimension - 1)


def _saturated(bits: int, value: Datum) -> Datum:
    return value.holding(np.clip(rounded(value.data), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1))


def to_fixed(value: Datum, bits: int, fraction_bits: int, nearest: Callable[[Array], Array]) -> Datum:
    """The nearest signed words, saturated."""
    words = np.clip(nearest(value.data * 2.0**fraction_bits), -(2.0 ** (bits - 1)), 2.0 ** (bits - 1) - 1)
    return Datum(np.asarray(words), fraction_bits=fraction_bits)


def _fi(value: Datum, is_signed: Datum, bits: Datum, fraction_bits: Datum) -> Datum:
    """The real values that the words stand for. Halves round upwards."""
    fixed = to_fixed(
        value, bits.whole + (not is_signed.number), fraction_bits.whole, lambda x: np.floor(x + 0.5)
    )
    return value_of(np.ldexp(fixed.data, -fraction_bits.whole))


def _as_array(value: Datum) -> Datum:
    return replace(value, is_list=False)


def _as_real(value: Datum) -> Datum:
    return replace(value, is_integer=False, is_list=False)


def _joining(join: Callable[..., Array]) -> Function:
    return lambda *parts: joined(parts, join)


SHARED: Mapping[str, Function] = {
    **{name: _mapping(getattr(np, name)) for name in ("sqrt", "sin", "cos", "exp", "log2", "log10")},
    **dict.fromkeys(("abs", "fabs"), _mapping(np.abs)),
    **dict.fromkeys(("round", "lround"), _keeping(rounded)),
    **dict.fromkeys(("rint", "lrint"), _keeping(np.rint)),
    **dict.fromkeys(("trunc", "fix"), _keeping(np.trunc)),
    **dict.fromkeys(("double", "float", "single", "real"), _as_real),
    "floor": _keeping(np.floor),
    "ceil": _keeping(np.ceil),
    "pow": partial(operate, "**"),
    "complex": real_part,
}
_ARRAYS: Mapping[str, Function] = {
    **{name: _keeping(getattr(np, name)) for name in ("fliplr", "flipud", "transpose")},
    "sinc": _mapping(np.sinc),
}
MATLAB: Mapping[str, Function] = {
    **SHARED,
    **_ARRAYS,
    **{name: _reducing(getattr(np, name)) for name in ("sum", "mean")},
    **{f"int{bits}": partial(_saturated, bits) for bits in (8, 16, 32)},
    **dict.fromkeys(("flip", "flipdim"), _keeping(_flipped)),
    "max": lambda value: _reducing(np.max)(value),
    "norm": lambda value: value_of(np.linalg.norm(_vector(value))),
    "length": lambda value: value_of(max(value.data.shape)),
    "numel": lambda value: value_of(value.data.size),
    "zeros": partial(_filled_matrix, 0),
    "ones": partial(_filled_matrix, 1),
    "repmat": lambda value, *sizes: _tiled(value, *sizes * (2 if len(_counts(sizes)) == 1 else 1)),
    "reshape": _reshaped_by_columns,
    "conv": _convolved_like,
    "fi": _fi,
    "horzcat": _joining(np.hstack),
    "vertcat": _joining(np.vstack),
}
PYTHON: Mapping[str, Function] = {
    **SHARED,
    **_ARRAYS,
    **dict.fromkeys(("array", "asarray", "tensor", "float32", "float64"), _as_array),
    **dict.fromkeys(("list", "tuple", "tolist"), lambda value: replace(value, is_list=True)),
    **dict.fromkeys(("round", "around"), _keeping(np.round)),
    **dict.fromkeys(("flatten", "ravel"), _keeping(np.ravel)),
    **dict.fromkeys(("range", "arange"), _range),
    **{name: _mapping(getattr(np, name)) for name in ("sum", "max", "mean")},
    **{f"int{bits}": partial(wrapped, bits=bits) for bits in (8, 16, 32, 64)},
    **{f"uint{bits}": partial(wrapped, bits=bits, is_signed=False) for bits in (8, 16, 32)},
    "int": _keeping(np.trunc),
    "len": lambda value: value_of(len(value.data), is_integer=True),
    "copy": lambda value: replace(value),
    "flip": _keeping(np.flip),
    "reversed": _keeping(np.flipud),
    "zeros": partial(_filled, 0),
    "ones": partial(_filled, 1),
    "tile": _tiled,
    "reshape": _reshaped,
    "convolve": _convolved,
    "append": lambda *parts: joined([part.holding(part.data.ravel()) for part in parts], end_to_end),
    "Fraction": partial(operate, "/"),
}
