"""MATLAB and Octave scripts. Lists in square brackets of no known language are read the same way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np

from vdfstudio.files.importing.reading import UNNAMED
from vdfstudio.files.importing.source.expressions import UNARY, Expression, statement_of
from vdfstudio.files.importing.source.functions import MATLAB, counted, matrix_product
from vdfstudio.files.importing.source.scope import Scope, Statement
from vdfstudio.files.importing.source.tokens import Lexeme, Lexemes, find, split
from vdfstudio.files.importing.source.values import Datum, check_size, joined, operate, value_of

_OPENING = ("if", "for", "parfor", "while", "switch", "try", "do", "function")
_BRANCHING = ("else", "elseif", "case", "otherwise", "catch")
_CLOSING = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction", "until")
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", ".*=", "./=", "^=")
# Lets 0:0.1:0.3 reach its end, as it does in MATLAB.
RANGE_SLACK = 1e-10


class MatlabExpression(Expression):
    """Every value is a matrix. `is_certain` says that the file is MATLAB's, and not just a list in brackets."""

    precedence: ClassVar[Mapping[str, int]] = {
        **dict.fromkeys(("+", "-"), 1),
        **dict.fromkeys(("*", "/", ".*", "./"), 2),
    }
    functions = MATLAB

    def __init__(self, lexemes: Lexemes, scope: Scope, is_certain: bool) -> None:
        super().__init__(lexemes, scope)
        self._is_certain = is_certain
        self._spaces_separate = [False]  # in square brackets, though not in parentheses within them
        self._ends: list[int] = []  # what `end` stands for

    def expression(self) -> Datum:
        limits = [self.binary(0)]
        while len(limits) < 3 and self.accept(":"):
            limits.append(self.binary(0))
        if len(limits) == 1:
            return limits[0]
        step = limits[1].number if len(limits) == 3 else 1
        return _matrix(
            self.scope.spend(counted(limits[0].number, limits[-1].number + step * RANGE_SLACK, step))
        )

    def _starts_element(self) -> bool:
        return self._spaces_separate[-1] and self.peek().is_spaced

    def next_level(self) -> int:
        is_sign = self.peek().text in ("+", "-") and self._starts_element() and not self.peek(1).is_spaced
        return 0 if is_sign else super().next_level()

    def combine(self, operator: str, left: Datum, right: Datum) -> Datum:
        if operator == "*" and left.data.size > 1 and right.data.size > 1:
            return matrix_product(left, right)
        if operator in ("/", "^") and (right.data.size > 1 or (operator == "^" and left.data.size > 1)):
            raise ValueError("matrix division and powers are not computed")
        return operate(operator.lstrip(".").replace("^", "**"), left, right)

    def primary(self) -> Datum:
        value = self._operand()
        while self.peek().text in ("'", ".'", "^", ".^"):
            if (operator := self.take().text).endswith("'"):
                value = value.holding(value.data.T)
            else:
                exponent = self.binary(UNARY) if self.peek().text in ("+", "-") else self._operand()
                value = self.scope.spend(self.combine(operator, value, exponent))
        return value

    def _operand(self) -> Datum:
        if self.peek().kind == "name":
            return _matrix(super().primary())
        self._spaces_separate.append(self.peek().text == "[")
        value = self._brackets() if self.accept("[") else _matrix(super().primary())
        self._spaces_separate.pop()
        return value

    def _brackets(self) -> Datum:
        rows: list[list[Datum]] = [[]]
        has_semicolon = has_wrapping_comma = False
        while not self.accept("]"):
            if self.peek().text in (";", "\n"):
                has_semicolon |= self.peek().text == ";"
                has_wrapping_comma |= self.take().text == "\n" and self.lexemes[self.position - 2].text == ","
                rows.append([])
                continue
            rows[-1].append(self.expression())
            self.listing(len(rows) + len(rows[-1]) - 1)
            if not (self.accept(",") or self.peek().is_spaced or self.peek().text in ("]", ";", "\n")):
                raise self.unexpected()
        rows = [kept for row in rows if (kept := [one for one in row if one.data.size])]
        lines = [joined(row, np.hstack) for row in rows]
        # Other languages wrap a long list over lines, and so does NumPy's print.
        is_ragged = len({line.data.shape[1] for line in lines}) > 1
        is_inner = len(self._spaces_separate) > 2
        is_wrapped = is_ragged or (not self._is_certain and (has_wrapping_comma or is_inner))
        is_flat = not has_semicolon and is_wrapped and all(one.data.size == 1 for row in rows for one in row)
        return joined(lines, np.hstack if is_flat else np.vstack) if lines else value_of(np.zeros((0, 0)))

    def named(self, name: str) -> Datum:
        if name == "end" and self._ends:
            return value_of(self._ends[-1])
        if self.peek().text != "(" or self._starts_element():
            return self.variable(name)
        if name in self.scope.variables:
            return self._picked(self.scope.value(name))
        self.take()
        self._spaces_separate.append(False)
        arguments = self.items(")", self.expression)
        self._spaces_separate.pop()
        return self.call(name, arguments)

    def subscripts(self, shape: tuple[int, ...]) -> list[Any]:
        """The indices from 0 in the parentheses that follow; a colon alone gives None."""
        self.expect("(")
        is_single = find(self.lexemes, ",", ")", start=self.position)
        ends = iter([shape[0] * shape[1]] if self.lexemes[is_single].text == ")" else shape)

        def subscript() -> Any:
            self._ends.append(next(ends, 1))
            index = None if self.accept(":") else self.expression().data.ravel("F") - 1
            self._ends.pop()
            if index is not None and ((index % 1).any() or (index < 0).any()):
                raise IndexError(index)
            return index if index is None else index.astype(int)

        self._spaces_separate.append(False)
        indices = self.items(")", subscript)
        self._spaces_separate.pop()
        return indices

    def _picked(self, value: Datum) -> Datum:
        data, indices = value.data, self.subscripts(value.data.shape)
        if len(indices) == 1:
            picked = data.ravel("F")[slice(None) if indices[0] is None else indices[0]]
            is_column = indices[0] is None or data.shape[0] > 1 == data.shape[1]
            return value.holding(picked[:, None] if is_column else picked[None])
        rows, columns = _spelled_out(indices, data.shape)
        check_size(len(rows), len(columns))
        return value.holding(data[np.ix_(rows, columns)])


def _matrix(value: Datum) -> Datum:
    return value if value.data.ndim == 2 else value.holding(np.atleast_2d(value.data))


def _spelled_out(indices: list[Any], shape: tuple[int, ...]) -> list[Any]:
    return [np.arange(size) if index is None else index for index, size in zip(indices, shape, strict=True)]


def _with_elements(old: Datum, indices: list[Any], new: Datum) -> Datum:
    """`old(indices) = new`, which grows the array with zeros where it must, or deletes where `new` is empty."""
    data = old.data
    if len(indices) == 1:
        if min(data.shape) > 1:
            raise IndexError("a matrix is assigned through one index")
        indices = (
            [indices[0], None] if len(data) > 1 else [np.zeros(1, int) if new.data.size else None, indices[0]]
        )
    if not new.data.size:
        axis = 1 if indices[0] is None else 0
        return old.holding(np.delete(data, indices[axis], axis))
    if not data.size:  # a colon then takes its length from the new values
        data = np.zeros([new.data.size if index is None else 0 for index in indices])
    rows, columns = _spelled_out(indices, data.shape)
    shape = max(len(data), rows.max() + 1), max(data.shape[1], columns.max() + 1)
    check_size(*shape)
    grown = np.pad(data, [(0, more) for more in np.subtract(shape, data.shape)])
    grown[np.ix_(rows, columns)] = new.data if new.data.size == 1 else new.data.reshape(len(rows), len(columns))
    return old.holding(grown)


def _refuse(statement: Statement) -> Datum:
    raise statement.not_computed()


class MatlabReader:
    def __init__(self, scope: Scope, is_certain: bool) -> None:
        self._scope, self._is_certain = scope, is_certain

    def read(self, lexemes: Lexemes) -> None:
        statements = [one for one in split(lexemes, ";", ",", "\n") if one]
        if statements and all(find(one, "[") < len(one) == find(one, "=") for one in statements):
            self._read_bare(statements)
            return
        for statement in self._inside_blocks(statements):
            self._statement(statement)

    def _read_bare(self, rows: list[Lexemes]) -> None:
        """A matrix, or its rows, copied without a name."""
        self._scope.assign(
            UNNAMED, statement_of(rows[0]), lambda: joined([self._value(row) for row in rows], np.vstack)
        )

    def _inside_blocks(self, statements: list[Lexemes]) -> Iterator[Lexemes]:
        for lexemes in statements:
            word = lexemes[0].text
            if word in _CLOSING + _BRANCHING:
                self._scope.leave()
            if word in _OPENING + _BRANCHING:
                self._scope.enter()
            if word in _OPENING + _BRANCHING and word != "function":
                sign = find(lexemes, "=")
                loops = word.endswith("for")
                if loops and (counters := [one.text for one in lexemes[1:] if one.kind == "name"]):
                    self._scope.spoil(counters[0], statement_of(lexemes), "is a loop, which is not followed")
                elif sign < len(lexemes):  # an assignment on the line of its condition
                    start = max(
                        n for n in range(sign) if n == 0 or (lexemes[n].is_spaced and lexemes[n].kind == "name")
                    )
                    yield lexemes[start:]
            elif word not in (*_CLOSING, "function"):
                yield lexemes[1:] if word in ("const", ">") and lexemes[1:] else lexemes

    def _statement(self, lexemes: Lexemes) -> None:
        lexemes = lexemes[lexemes[0].text == ">" :]  # the rest of a prompt
        sign = find(lexemes, *_ASSIGNMENTS)
        if not 0 < sign < len(lexemes) - 1:
            return
        left, right, operator = lexemes[:sign], lexemes[sign + 1 :], lexemes[sign].text[:-1]
        name = left[0].text
        if operator:
            signs = [Lexeme("symbol", text, left[0].line) for text in (operator, "(", ")")]
            right = [*left, *signs[:2], *right, signs[2]]
        if name == "[":  # the results of a function
            statement = statement_of(lexemes, right)
            for target in (one.text for one in left if one.kind == "name"):
                self._scope.assign(target, statement, partial(_refuse, statement))
        elif len(left) == 1 or left[1].text == "{":
            name += "".join(f".{one.text}" for one in left[2:-1])
            self._scope.assign(name, statement_of(lexemes, right), lambda: self._value(right))
        else:
            self._scope.assign(name, statement_of(lexemes), lambda: self._assigned(left, right))

    def _assigned(self, left: Lexemes, right: Lexemes) -> Datum:
        name = left[0].text
        old = self._scope.value(name) if name in self._scope.variables else value_of(np.zeros((0, 0)))
        target = MatlabExpression(left[1:], self._scope, self._is_certain)
        indices = target.subscripts(old.data.shape)
        if target.peek().kind != "end":
            raise target.unexpected()
        changed = _with_elements(old, indices, self._value(right))
        self._scope.has_list = True
        return changed

    def _value(self, lexemes: Lexemes) -> Datum:
        return MatlabExpression(lexemes, self._scope, self._is_certain).evaluate()
