"""How VHDL writes the values of a module, in forms that VHDL-93 and VHDL-2008 both take."""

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

INTEGER_LIMIT = 2**31
TYPE_NAMES = {"bit": "std_logic", "unsigned": "unsigned", "signed": "signed", "vector": "std_logic_vector"}
_SYMBOLS = {"&": "and", "|": "or", "==": "="}


def type_text(shape: Shape) -> str:
    return TYPE_NAMES[shape.kind] + ("" if shape == BIT else f"({shape.width - 1} downto 0)")


def literal(number: int, shape: Shape) -> str:
    if shape == BIT:
        return f"'{number}'"
    if shape.kind != "vector" and abs(number) < INTEGER_LIMIT:
        return f"to_{shape.kind}({number}, {shape.width})"
    return f'{TYPE_NAMES[shape.kind]}\'("{number % (1 << shape.width):0{shape.width}b}")'


def expression(value: Value) -> str:
    """`choose` and `flag` are the architecture's own functions, since VHDL-93 has no conditional operator."""
    match value:
        case Signal():
            return value.name
        case Constant():
            return literal(value.number, value.shape)
        case BitSlice():
            return _slice(value)
        case Word():
            return f"{value.memory.name}(to_integer({expression(value.address)}))"
        case Operation(symbol="==" | "<"):
            return f"flag({condition(value)})"
        case Operation():
            return (
                f"{_operand(value.first)} {_SYMBOLS.get(value.symbol, value.symbol)} {_operand(value.second)}"
            )
        case Product():
            text = f"{_operand(value.first)} * {_operand(value.second)}"
            is_whole = value.width == value.first.width + value.second.width
            return text if is_whole else f"resize({text}, {value.width})"
        case Inverse():
            return (
                f"not {_operand(value.source)}"
                if not value.source.operands
                else f"not ({expression(value.source)})"
            )
        case Mux():
            options = ", ".join(map(expression, (value.chosen, value.otherwise)))
            return f"choose({condition(value.condition)}, {options})"
        case Concatenation():
            parts = (
                _cast(_operand(p), p.shape.kind, "bit" if p.shape == BIT else "unsigned") for p in value.parts
            )
            return _cast(f"unsigned'({' & '.join(parts)})", "unsigned", value.shape.kind)
    raise TypeError(f"a {type(value).__name__} must be the whole value of a wire")


def condition(value: Value) -> str:
    """A bit as a boolean."""
    match value:
        case Operation(symbol="==" | "<"):
            return f"{_operand(value.first)} {_SYMBOLS.get(value.symbol, '<')} {_operand(value.second)}"
        case Operation():
            sides = (f"({condition(side)})" if side.operands else condition(side) for side in value.operands)
            return f" {_SYMBOLS[value.symbol]} ".join(sides)
        case Inverse():
            return (
                f"not ({condition(value.source)})"
                if value.source.operands
                else f"{expression(value.source)} = '0'"
            )
    return f"{expression(value)} = '1'"


def _operand(value: Value) -> str:
    is_infix = isinstance(value, Operation) and value.symbol not in ("==", "<")
    return f"({expression(value)})" if is_infix else expression(value)


def _cast(text: str, kind: str, wanted: str) -> str:
    return text if kind == wanted else f"{TYPE_NAMES[wanted]}({text})"


def _slice(value: BitSlice) -> str:
    source, kind = value.source, value.source.shape.kind
    if value.shape == BIT:
        return f"{source.name}({value.bits[0]})"
    text = source.name
    if source.shape == BIT:
        text, kind = f"unsigned'(0 => {text})", "unsigned"
    elif len(value.bits) < source.width:
        text += f"({value.bits[-1]} downto {value.bits[0]})"
    if value.extension or value.zeros:
        text, kind = (f"unsigned({text})", "unsigned") if kind == "vector" else (text, kind)
        text = f"resize({text}, {value.width})"
    return _cast(f"shift_left({text}, {value.zeros})" if value.zeros else text, kind, value.shape.kind)
