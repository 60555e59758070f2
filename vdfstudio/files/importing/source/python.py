"""Python, through its own parser. The syntax tree is walked here, and nothing in it is run."""

from __future__ import annotations

import ast
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import COMPLEX, UNNAMED
from vdfstudio.files.importing.source.expressions import unknown_call
from vdfstudio.files.importing.source.functions import PYTHON, matrix_product
from vdfstudio.files.importing.source.scope import CHANGES_ITS_ARGUMENT, MAX_NESTING, Scope, Statement
from vdfstudio.files.importing.source.values import (
    Datum,
    check_size,
    end_to_end,
    joined,
    negated,
    operate,
    value_of,
)
from vdfstudio.files.text import shortened

QUOTED_CHARACTERS = 400
MAX_STEPS = 600_000  # nodes evaluated in a file, those of a comprehension once for each element

_OPERATORS: dict[type[ast.operator], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.FloorDiv: "//"},
    **{ast.Mod: "mod", ast.LShift: "<<", ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|"},
}
_JOINS: dict[str, Callable[..., Any]] = {
    **{"concatenate": end_to_end, "hstack": np.hstack, "vstack": np.vstack},
    **{"stack": np.stack, "column_stack": np.column_stack},
}
_HARMLESS_METHODS = ("tofile", "tolist", "copy", "sum", "astype")


def parse_python(text: str) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(textwrap.dedent(re.sub(r"(?m)^([ \t]*)print (?!\().*", r"\1pass", text)))
    except SyntaxError as error:
        raise InputError(f"is not valid Python ({error.msg}); correct it", f"line {error.lineno}") from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("is nested too deeply; list the final values instead") from None


def _name_of(node: ast.AST) -> str:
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
        if (name := _name_of(node)) in self._bound:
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
                self._bound = outer | {_name_of(loop.target) or "_": array.holding(item)}
                results.append(self.value(element))
        finally:
            self._bound = outer
        return replace(joined(results), is_list=True)

    def _call(self, node: ast.Call) -> Datum:
        function, arguments = node.func, list(node.args)
        name = function.attr if isinstance(function, ast.Attribute) else _name_of(function)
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
        name = _name_of(node)
        return isinstance(node, ast.Name) and name not in self._scope.variables and name not in self._bound


class PythonReader:
    def __init__(self, scope: Scope, text: str) -> None:
        self._scope, self._tree = scope, parse_python(text)
        self._lines = textwrap.dedent(text).split("\n")
        self._expression = PythonExpression(scope, self._lines)
        self._functions = {node.name for node in self._tree.body if isinstance(node, ast.FunctionDef)}

    def read(self) -> None:
        if len(body := self._tree.body) == 1 and isinstance(body[0], ast.Expr):
            self._assign(UNNAMED, body[0].value, body[0])
        else:
            self._follow(body)

    def _follow(self, body: list[ast.stmt]) -> None:
        for node in body:
            match node:
                case ast.Assign(targets, value):
                    for target in targets:
                        self._store(target, value, node)
                case ast.AnnAssign(target, _, ast.expr() as value):
                    self._store(target, value, node)
                case ast.AugAssign(target, operator, value):
                    self._spoil_aliases(_name_of(target), node)
                    self._store(target, ast.copy_location(ast.BinOp(target, operator, value), node), node)
                case ast.Return(ast.expr() as value) if not isinstance(value, ast.Name):
                    self._assign(f"return@{node.lineno}", value, node)
                case ast.Expr(ast.Call() as call):
                    self._call(call, node)
                case ast.Delete():
                    self._spoil_all(node, node)
                case _:
                    self._compound(node)

    def _compound(self, node: ast.stmt | ast.ExceptHandler | ast.match_case) -> None:
        if isinstance(node, ast.For):
            self._spoil_all(node.target, node)
        if isinstance(node, ast.FunctionDef):
            parameters = {one.arg for one in node.args.args} & self._scope.variables.keys()
            outer = {name: self._scope.variables.pop(name) for name in parameters}
        for body in (getattr(node, part, []) for part in ("body", "orelse", "finalbody")):
            self._scope.enter()
            self._follow(body)
            self._scope.leave()
        for branch in (*getattr(node, "handlers", ()), *getattr(node, "cases", ())):
            self._compound(branch)
        if isinstance(node, ast.FunctionDef):
            self._scope.variables.update(outer)

    def _statement(self, node: ast.stmt, read: ast.AST) -> Statement:
        text = " ".join(
            line[:QUOTED_CHARACTERS].strip() for line in self._lines[node.lineno - 1 : node.end_lineno][:5]
        )
        return Statement(node.lineno, text, frozenset(map(_name_of, ast.walk(read))) - {""})

    def _assign(self, name: str, value: ast.expr, node: ast.stmt) -> None:
        if isinstance(value, ast.Dict):
            for key, item in zip(value.keys, value.values, strict=True):
                self._assign(f"{name}.{shortened(str(getattr(key, 'value', '')))}".lstrip("."), item, node)
        else:
            self._scope.assign(name, self._statement(node, value), partial(self._expression.value, value))

    def _store(self, target: ast.expr, value: ast.expr, node: ast.stmt) -> None:
        if name := _name_of(target):
            self._assign(name, value, node)
        elif isinstance(target, ast.Subscript) and (name := _name_of(target.value)):
            self._change(name, node, partial(self._with_elements, name, target.slice, value))
        elif isinstance(target, ast.Tuple | ast.List):
            is_paired = isinstance(value, ast.Tuple) and len(value.elts) == len(target.elts)
            is_swap = self._statement(node, value).names & self._statement(node, target).names
            for number, part in enumerate(target.elts):
                item = ast.copy_location(
                    ast.Subscript(value, ast.Constant(number, lineno=1, col_offset=0)), value
                )
                self._store(
                    part, value.elts[number] if isinstance(value, ast.Tuple) and is_paired else item, node
                )
            if is_swap:
                self._spoil_all(target, node)
        else:
            self._spoil_all(target, node)

    def _with_elements(self, name: str, index: ast.expr, value: ast.expr) -> Datum:
        old, new = self._scope.value(name), self._expression.value(value)
        data, place = old.data.copy(), self._expression.index(index)
        if old.is_list and data[place].shape != new.data.shape:
            raise ValueError("a slice of a list changes its length")
        data[place] = new.data
        self._scope.has_list = True
        return old.holding(data)

    def _call(self, call: ast.Call, node: ast.stmt) -> None:
        """A call whose result is dropped is made for what it changes."""
        owner = _name_of(call.func.value) if isinstance(call.func, ast.Attribute) else ""
        routine = call.func.attr if isinstance(call.func, ast.Attribute) else _name_of(call.func)
        if owner in self._scope.variables and routine not in _HARMLESS_METHODS:
            self._change(owner, node, partial(self._after_method, owner, routine, call.args))
        elif CHANGES_ITS_ARGUMENT.search(routine) or any(keyword.arg == "out" for keyword in call.keywords):
            for argument in (*call.args[:1], *(keyword.value for keyword in call.keywords)):
                self._spoil_all(argument, node)
        elif routine in self._functions:
            for name in set(map(_name_of, call.args)) & self._scope.variables.keys():
                self._scope.doubt(name, self._statement(node, node))

    def _after_method(self, name: str, method: str, arguments: list[ast.expr]) -> Datum:
        old, given = self._scope.value(name), list(map(self._expression.value, arguments))
        if method == "reverse":
            return old.holding(old.data[::-1])
        if method not in ("append", "extend"):
            raise ValueError(method)
        self._scope.has_list = True
        parts = [old] * bool(old.data.size) + [joined(given) if method == "append" else given[0]]
        return replace(joined(parts, end_to_end), is_list=True)

    def _change(self, name: str, node: ast.stmt, compute: Callable[[], Datum]) -> None:
        self._spoil_aliases(name, node)
        self._scope.assign(name, self._statement(node, node), compute)

    def _spoil_aliases(self, name: str, node: ast.stmt) -> None:
        """A change in place also reaches the array that this one is another name for, or a view of."""
        if (variable := self._scope.variables.get(name)) is None or not isinstance(variable.content, Datum):
            return
        for other, known in self._scope.variables.items():
            if other != name and isinstance(known.content, Datum) and known.content.data.ndim:
                is_view = not known.content.is_list or known.content.data is variable.content.data
                if is_view and np.may_share_memory(known.content.data, variable.content.data):
                    self._scope.spoil(other, self._statement(node, node), f"changes it through '{name}'")

    def _spoil_all(self, target: ast.AST, node: ast.stmt) -> None:
        statement = self._statement(node, target)
        for name in statement.names:
            self._scope.spoil(name, statement)
