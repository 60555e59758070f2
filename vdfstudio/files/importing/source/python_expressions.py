"""The constant expressions of Python and NumPy, computed from their syntax tree."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import COMPLEX
from vdfstudio.files.importing.source.expressions import unknown_call
from vdfstudio.files.importing.source.functions import PYTHON, matrix_product
from vdfstudio.files.importing.source.scope import MAX_NESTING, Scope
from vdfstudio.files.importing.source.values import (
    Datum,
    check_size,
    end_to_end,
    joined,
    negated,
    operate,
    value_of,
)

MAX_STEPS = 600_000  # nodes evaluated in a file, those of a comprehension once for each element
_OPERATORS: dict[type[ast.operator], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.FloorDiv: "//"},
    **{ast.Mod: "mod", ast.LShift: "<<", ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|"},
}
_JOINS: dict[str, Callable[..., Any]] = {
    **{"concatenate": end_to_end, "hstack": np.hstack, "vstack": np.vstack},
    **{"stack": np.stack, "column_stack": np.column_stack},
}


def name_of(node: ast.AST) -> str:
    """`self.taps` or `table["h"]` as one name; empty for anything else."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        return f"{node.value.id}.{node.attr}"
    if isinstance(node, ast.Subscript) and isinstance(key := getattr(node.slice, "value", None), str):
        return f"{getattr(node.value, 'id', '')}.{key}"
    return ""


class PythonExpression:
    def __init__(self, scope: Scope, lines: list[str]) -> None:
        self._scope, self._lines = scope, lines
        self._bound: dict[str, Datum] = {}  # the variables of comprehensions
        self._depth = self._steps = 0

    def value(self, node: ast.expr) -> Datum:
        self._depth += 1
        self._steps += 1
        try:
            if self._depth > MAX_NESTING or self._steps > MAX_STEPS:
                raise InputError("is nested or repeated past the limit; list the final values instead")
            return self._scope.spend(self._computed(node))
        except InputError as error:
            raise InputError(error.problem, error.key or f"line {node.lineno}") from None
        finally:
            self._depth -= 1

    def _computed(self, node: ast.expr) -> Datum:
        if (name := name_of(node)) in self._bound:
            return self._bound[name]
        if name in self._scope.variables or isinstance(node, ast.Name):
            return value_of(math.pi) if name == "pi" else self._scope.value(name)
        match node:
            case ast.Constant(int() | float() | complex() as number):
                return self._constant(number, node)
            case ast.List(elements) | ast.Tuple(elements):
                self._scope.has_list |= len(elements) > 1 and not isinstance(elements[0], ast.Name)
                return replace(joined(list(self._elements(elements))), is_list=True)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return negated(self.value(operand)) if isinstance(sign, ast.USub) else self.value(operand)
            case ast.BinOp(left, operator, right):
                return self.combine(operator, self.value(left), self.value(right))
            case ast.Attribute(_, "pi"):
                return value_of(math.pi)
            case ast.Attribute(owner, "T"):
                return PYTHON["transpose"](self.value(owner))
            case ast.Subscript(ast.Attribute(_, "r_"), ast.Tuple(elements)):
                return joined(list(map(self.value, elements)), end_to_end)
            case ast.Subscript(owner, index):
                return (array := self.value(owner)).holding(array.data[self.index(index)])
            case ast.Call():
                return self._call(node)
            case ast.ListComp(element, [loop]) | ast.GeneratorExp(element, [loop]) if not loop.ifs:
                return self._comprehension(element, loop)
        raise ValueError(node)

    def _constant(self, number: complex, node: ast.expr) -> Datum:
        if number.imag:
            raise InputError(COMPLEX)
        if not isinstance(number, int):
            return value_of(number.real)
        text = self._lines[node.lineno - 1][node.col_offset : node.end_col_offset].lower().replace("_", "")
        width = (len(text) - 2) * {"0x": 4, "0b": 1}.get(text[:2], 0)
        return Datum(np.array(float(number)), True, width or None)

    def _elements(self, nodes: list[ast.expr]) -> Iterator[Datum]:
        for node in nodes:
            if isinstance(node, ast.Starred):
                yield from map((array := self.value(node.value)).holding, array.data)
            else:
                yield self.value(node)

    def combine(self, operator: ast.operator, left: Datum, right: Datum) -> Datum:
        if isinstance(operator, ast.Add) and left.is_list and right.is_list:
            return replace(joined([left, right], end_to_end), is_list=True)
        for items, count in ((left, right), (right, left)) if isinstance(operator, ast.Mult) else ():
            if items.is_list and count.is_integer and not count.data.ndim:
                check_size(items.data.size, count.number)
                return items.holding(np.tile(items.data, (count.whole, *[1] * (items.data.ndim - 1))))
        if isinstance(operator, ast.MatMult):
            return matrix_product(left, right)
        return operate(_OPERATORS[type(operator)], left, right)

    def index(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Tuple):
            return tuple(map(self.index, node.elts))
        if isinstance(node, ast.Slice):
            return slice(*(part and self.value(part).whole for part in (node.lower, node.upper, node.step)))
        return self.value(node).whole

    def _comprehension(self, element: ast.expr, loop: ast.comprehension) -> Datum:
        array, outer, results = self.value(loop.iter), self._bound, []
        try:
            for item in array.data:
                self._bound = outer | {name_of(loop.target) or "_": array.holding(item)}
                results.append(self.value(element))
        finally:
            self._bound = outer
        return replace(joined(results), is_list=True)

    def _call(self, node: ast.Call) -> Datum:
        function, arguments = node.func, list(node.args)
        name = function.attr if isinstance(function, ast.Attribute) else name_of(function)
        if isinstance(function, ast.Attribute) and not self._is_module(function.value):
            arguments.insert(0, function.value)
        types = [keyword.value for keyword in node.keywords if keyword.arg == "dtype"]
        if len(types) < len(node.keywords):
            raise ValueError(node)
        if name in ("astype", "array", "asarray") and len(arguments) == 2:
            name, types = "array", [arguments.pop()]
        if name in _JOINS and len(arguments) == 1 and isinstance(arguments[0], ast.List | ast.Tuple):
            value = joined(list(self._elements(arguments[0].elts)), _JOINS[name])
        elif name in PYTHON:
            value = PYTHON[name](*map(self.value, arguments))
            value = value if name in ("list", "tuple", "tolist", "copy") else replace(value, is_list=False)
        else:
            value = unknown_call(name, list(map(self.value, arguments)), self._scope)
        for kind in (re.sub(r".*\.|['\"]", "", ast.unparse(one)) for one in types):
            if not kind.startswith(("float", "double", "complex")):
                value = PYTHON[kind](value)
        return value

    def _is_module(self, node: ast.expr) -> bool:
        name = name_of(node)
        return isinstance(node, ast.Name) and name not in self._scope.variables and name not in self._bound
