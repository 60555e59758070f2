"""Signals, and expressions on them. Every width is explicit, so that both languages read them alike.

A sum or a choice has the shape of its operands, and a sum wraps. `fit` cuts, extends or shifts a signal.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Shape(NamedTuple):
    """A "vector" is plain bits, for ports whose standard asks for them."""

    kind: Literal["bit", "unsigned", "signed", "vector"]
    width: int


BIT = Shape("bit", 1)


def signed(width: int) -> Shape:
    return Shape("signed", width)


def unsigned(width: int) -> Shape:
    return Shape("unsigned", width)


def index_shape(count: int) -> Shape:
    """The narrowest word that counts from 0 to `count` − 1."""
    return unsigned(max(1, (count - 1).bit_length()))


@dataclass(frozen=True)
class Value:
    """`+`, `-` and `*` take words, `&` and `|` take bits, and `~` takes either."""

    shape: Shape

    @property
    def width(self) -> int:
        return self.shape.width

    @property
    def operands(self) -> tuple[Value, ...]:
        return ()

    def walk(self) -> Iterator[Value]:
        """This expression and all that lie within it."""
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def fit(self, shape: Shape | int, shift: int = 0) -> Value:
        """⌊value · 2^shift⌋, wrapped to a shape, or to a width of its own kind."""
        shape = Shape(self.shape.kind, shape) if isinstance(shape, int) else shape
        return self if shape == self.shape and not shift else self._fitted(shape, shift)

    def _fitted(self, shape: Shape, shift: int) -> Value:
        raise TypeError("only a signal or a constant can change its shape; give the expression a wire")

    def bit(self, index: int) -> Value:
        return self.fit(BIT, -index)

    def equals(self, other: Value | int) -> Value:
        return Operation(BIT, "==", *_matched(self, other))

    def below(self, other: Value | int) -> Value:
        return Operation(BIT, "<", *_matched(self, other))

    def __add__(self, other: Value | int) -> Value:
        first, second = _matched(self, other)
        return Operation(first.shape, "+", first, second)

    def __sub__(self, other: Value | int) -> Value:
        first, second = _matched(self, other)
        return Operation(first.shape, "-", first, second)

    def __mul__(self, other: Value) -> Product:
        return Product(Shape(self.shape.kind, self.width + other.width), self, other)

    def __and__(self, other: Value) -> Value:
        if isinstance(self, Constant):
            return other if self.number else self
        return other & self if isinstance(other, Constant) else Operation(BIT, "&", self, other)

    def __or__(self, other: Value) -> Value:
        if isinstance(self, Constant):
            return self if self.number else other
        return other | self if isinstance(other, Constant) else Operation(BIT, "|", self, other)

    def __invert__(self) -> Value:
        if isinstance(self, Constant):
            return Constant(self.shape, ~self.number)._fitted(self.shape, 0)
        return self.source if isinstance(self, Inverse) else Inverse(self.shape, self)


@dataclass(frozen=True)
class Constant(Value):
    number: int

    def _fitted(self, shape: Shape, shift: int) -> Value:
        least = -(1 << (shape.width - 1)) if shape.kind == "signed" else 0
        number = self.number << shift if shift > 0 else self.number >> -shift
        return Constant(shape, (number - least) % (1 << shape.width) + least)


LOW, HIGH = Constant(BIT, 0), Constant(BIT, 1)


@dataclass(frozen=True)
class Signal(Value):
    name: str

    def _fitted(self, shape: Shape, shift: int) -> Value:
        if shift >= shape.width or (-shift >= self.width and self.shape.kind != "signed"):
            return Constant(shape, 0)
        bottom, zeros = min(max(-shift, 0), self.width - 1), max(shift, 0)
        return BitSlice(shape, self, range(bottom, min(self.width, bottom + shape.width - zeros)), zeros)


@dataclass(frozen=True)
class BitSlice(Value):
    """Some bits of a signal, with `zeros` on their right, extended on their left as the signal would be."""

    source: Signal
    bits: range
    zeros: int

    @property
    def extension(self) -> int:
        return self.width - len(self.bits) - self.zeros


@dataclass(frozen=True)
class Operation(Value):
    symbol: Literal["+", "-", "&", "|", "==", "<"]
    first: Value
    second: Value

    @property
    def operands(self) -> tuple[Value, ...]:
        return self.first, self.second


@dataclass(frozen=True)
class Product(Value):
    """Of two words of one kind. It is the whole value of a signal, and may be narrowed to what it needs."""

    first: Value
    second: Value

    @property
    def operands(self) -> tuple[Value, ...]:
        return self.first, self.second

    def _fitted(self, shape: Shape, shift: int) -> Value:
        if shift or shape.width < max(self.first.width, self.second.width):
            return super()._fitted(shape, shift)
        return Product(shape, self.first, self.second)


@dataclass(frozen=True)
class Inverse(Value):
    source: Value

    @property
    def operands(self) -> tuple[Value, ...]:
        return (self.source,)


@dataclass(frozen=True)
class Mux(Value):
    condition: Value
    chosen: Value
    otherwise: Value

    @property
    def operands(self) -> tuple[Value, ...]:
        return self.condition, self.chosen, self.otherwise


@dataclass(frozen=True)
class Concatenation(Value):
    parts: tuple[Value, ...]

    @property
    def operands(self) -> tuple[Value, ...]:
        return self.parts


@dataclass(frozen=True)
class Selection(Value):
    """A case statement. It is the whole value of a wire."""

    index: Signal
    cases: tuple[tuple[tuple[int, ...], Value], ...]
    default: Value

    @property
    def operands(self) -> tuple[Value, ...]:
        return self.index, *(value for _, value in self.cases), self.default


def mux(condition: Value, chosen: Value | int, otherwise: Value | int) -> Value:
    first, second = _matched(chosen, otherwise)
    if isinstance(condition, Constant):
        return first if condition.number else second
    return first if first == second else Mux(first.shape, condition, first, second)


def concatenate(*parts: Value, is_signed: bool = False) -> Value:
    """The parts side by side, the most significant first."""
    shape = (signed if is_signed else unsigned)(sum(part.width for part in parts))
    return parts[0].fit(shape) if len(parts) == 1 else Concatenation(shape, parts)


def select(index: Signal, cases: Mapping[int, Value], default: Value | None = None) -> Value:
    """The value that the index picks. Without a default, an index that is not listed picks the last."""
    default = [*cases.values()][-1] if default is None else default
    grouped: dict[Value, list[int]] = {}
    for number, value in cases.items():
        if value != default:
            grouped.setdefault(value, []).append(number)
    listed = tuple((tuple(numbers), value) for value, numbers in grouped.items())
    return Selection(default.shape, index, listed, default) if listed else default


def _matched(first: Value | int, second: Value | int) -> tuple[Value, Value]:
    """Both in the shape of the wider."""
    shape = max((value for value in (first, second) if isinstance(value, Value)), key=lambda v: v.width).shape
    first, second = (Constant(shape, v) if isinstance(v, int) else v.fit(shape) for v in (first, second))
    return first, second
