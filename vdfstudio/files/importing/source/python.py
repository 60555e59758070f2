"""Python, through its own parser. The syntax tree is walked here, and nothing in it is run."""

from __future__ import annotations

import ast
import re
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import UNNAMED
from vdfstudio.files.importing.source.python_expressions import PythonExpression, name_of
from vdfstudio.files.importing.source.scope import CHANGES_ITS_ARGUMENT, Scope, Statement
from vdfstudio.files.importing.source.values import (
    Datum,
    end_to_end,
    joined,
)
from vdfstudio.files.text import shortened

QUOTED_CHARACTERS = 400

_HARMLESS_METHODS = ("tofile", "tolist", "copy", "sum", "astype")


def parse_python(text: str) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(textwrap.dedent(re.sub(r"(?m)^([ \t]*)print (?!\().*", r"\1pass", text)))
    except SyntaxError as error:
        raise InputError(f"is not valid Python ({error.msg}); correct it", f"line {error.lineno}") from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("is nested too deeply; list the final values instead") from None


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
                    self._spoil_aliases(name_of(target), node)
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
        return Statement(node.lineno, text, frozenset(map(name_of, ast.walk(read))) - {""})

    def _assign(self, name: str, value: ast.expr, node: ast.stmt) -> None:
        if isinstance(value, ast.Dict):
            for key, item in zip(value.keys, value.values, strict=True):
                self._assign(f"{name}.{shortened(str(getattr(key, 'value', '')))}".lstrip("."), item, node)
        else:
            self._scope.assign(name, self._statement(node, value), partial(self._expression.value, value))

    def _store(self, target: ast.expr, value: ast.expr, node: ast.stmt) -> None:
        if name := name_of(target):
            self._assign(name, value, node)
        elif isinstance(target, ast.Subscript) and (name := name_of(target.value)):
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
        owner = name_of(call.func.value) if isinstance(call.func, ast.Attribute) else ""
        routine = call.func.attr if isinstance(call.func, ast.Attribute) else name_of(call.func)
        if owner in self._scope.variables and routine not in _HARMLESS_METHODS:
            self._change(owner, node, partial(self._after_method, owner, routine, call.args))
        elif CHANGES_ITS_ARGUMENT.search(routine) or any(keyword.arg == "out" for keyword in call.keywords):
            for argument in (*call.args[:1], *(keyword.value for keyword in call.keywords)):
                self._spoil_all(argument, node)
        elif routine in self._functions:
            for name in set(map(name_of, call.args)) & self._scope.variables.keys():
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
