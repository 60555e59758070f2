"""How Verilog-2001 writes the values of a module."""

from __future__ import annotations

from vdfstudio.hardware.rtl.module import Word
from vdfstudio.hardware.rtl.values import (
    BIT,
    BitSlice,
    Concatenation,
    Constant,
    Inverse,
    Mux,
    Operation,
    Product,
    Shape,
    Signal,
    Value,
)


def type_text(shape: Shape) -> str:
    return "" if shape == BIT else f"{'signed ' * (shape.kind == 'signed')}[{shape.width - 1}:0] "


def literal(number: int, shape: Shape) -> str:
    if shape.kind == "vector":
        return f"{shape.width}'h{number:0{-(-shape.width // 4)}x}"
    radix = {"bit": "b", "signed": "sd", "unsigned": "d"}[shape.kind]
    return f"{'-' * (number < 0)}{shape.width}'{radix}{abs(number)}"


def expression(value: Value) -> str:
    match value:
        case Inverse(source=Operation(symbol="==") as equality):
            return f"{_operand(equality.first)} != {_operand(equality.second)}"
        case Signal():
            return value.name
        case Constant():
            return literal(value.number, value.shape)
        case BitSlice():
            return _slice(value)
        case Word():
            return f"{value.memory.name}[{expression(value.address)}]"
        case Operation(symbol="<"):
            return f"{_with_sign(value.first)} < {_with_sign(value.second)}"
        case Operation():
            symbol = value.symbol * 2 if value.symbol in ("&", "|") else value.symbol
            return f"{_operand(value.first)} {symbol} {_operand(value.second)}"
        case Product():
            return f"{_with_sign(value.first)} * {_with_sign(value.second)}"
        case Inverse():
            return f"{'!' if value.shape == BIT else '~'}{_operand(value.source)}"
        case Mux():
            return f"{_operand(value.condition)} ? {_operand(value.chosen)} : {_operand(value.otherwise)}"
        case Concatenation():
            return f"{{{', '.join(map(expression, value.parts))}}}"
    raise TypeError(f"a {type(value).__name__} must be the whole value of a wire")


def _operand(value: Value) -> str:
    return (
        f"({expression(value)})"
        if value.operands and not isinstance(value, Word | Concatenation) and not _is_negation(value)
        else expression(value)
    )


def _is_negation(value: Value) -> bool:
    return isinstance(value, Inverse) and isinstance(value.source, Signal | BitSlice)


def _with_sign(value: Value) -> str:
    """Verilog takes any slice for unsigned, and would widen a negative constant before it negates it."""
    if isinstance(value, Signal) or (isinstance(value, Constant) and value.number >= 0):
        return expression(value)
    return f"${'signed' if value.shape.kind == 'signed' else 'unsigned'}({expression(value)})"


def _slice(value: BitSlice) -> str:
    source, top = value.source, value.bits[-1]
    bits = source.name
    if len(value.bits) < source.width:
        bits += f"[{top}:{value.bits[0]}]" if len(value.bits) > 1 else f"[{top}]"
    if not value.extension and not value.zeros:
        return bits
    left = f"{value.extension}'d0"
    if source.shape.kind == "signed":
        sign = f"{source.name}[{top}]"
        left = sign if value.extension == 1 else f"{{{value.extension}{{{sign}}}}}"
    parts = [left] * (value.extension > 0) + [bits] + [f"{value.zeros}'d0"] * (value.zeros > 0)
    return f"{{{', '.join(parts)}}}"
