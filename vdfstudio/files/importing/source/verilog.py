"""Verilog and SystemVerilog: parameters, array patterns, assigned elements and case-statement ROMs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import Guess
from vdfstudio.files.importing.source.declared import Declared
from vdfstudio.files.importing.source.expressions import C_PRECEDENCE, UNARY, Expression, statement_of
from vdfstudio.files.importing.source.functions import SHARED, Function
from vdfstudio.files.importing.source.hdl import Choices, Roms, aggregate, concatenated, inclusive, index_range
from vdfstudio.files.importing.source.scope import MISFITS, Index, Scope
from vdfstudio.files.importing.source.tokens import Lexemes, closing, find, groups, split, text_of
from vdfstudio.files.importing.source.values import (
    Datum,
    check_size,
    end_to_end,
    joined,
    negated,
    rounded,
    value_of,
    wrapped,
)

_DECLARING = ("parameter", "localparam", "const", "wire", "reg", "logic", "bit", "var", "input", "output")
_INTEGERS = {"byte": 8, "shortint": 16, "int": 32, "integer": 32}
_SKIPPED = (
    "always",
    "always_ff",
    "always_comb",
    "initial",
    "generate",
    "unique",
    "priority",
    "static",
    "*",
    "@",
)


def _signed(value: Datum) -> Datum:
    return wrapped(value, value.width) if value.width and value.width_is_stated else value


class VerilogExpression(Expression):
    precedence: ClassVar[Mapping[str, int]] = C_PRECEDENCE | {"<<<": 8, ">>>": 8, "**": UNARY - 1}
    spellings: ClassVar[Mapping[str, str]] = {"<<<": "<<", ">>>": ">>"}
    functions: ClassVar[Mapping[str, Function]] = {
        **{f"${name}": function for name, function in SHARED.items()},
        "$signed": _signed,
        "$unsigned": lambda value: value,
        "$rtoi": lambda value: wrapped(value, 32),
        "$clog2": lambda value: value_of(np.ceil(np.log2(value.data)), is_integer=True),
    }

    def __init__(self, lexemes: Lexemes, scope: Scope, ranges: tuple[range | None, ...] = ()) -> None:
        super().__init__(lexemes, scope)
        self._ranges = ranges

    def number(self, text: str) -> Datum:
        text = "0" if text == "'0" else text.replace(" ", "")
        value = super().number(re.sub(r"(?<='[dD])-|(?<='[sS][dD])-", "", text))
        value = negated(value) if re.search(r"'[sS]?[dD]-", text) else value
        if value.width_is_stated and not abs(value.number) < 2.0 ** (value.width or 0):
            raise InputError(f"'{text}' does not fit {value.width} bits; correct it")
        return replace(
            _signed(value) if "'s" in text.lower() else value, is_integer=value.is_integer or "'" in text
        )

    def primary(self) -> Datum:
        if self.peek(1).text == "'" and self.peek(2).text == "(":  # a cast
            kind = self.take().text
            self.take()
            value = super().primary()
            if kind in ("real", "signed"):
                return _signed(value) if kind == "signed" else replace(value, is_integer=False)
            return replace(value, data=rounded(value.data), is_integer=True)
        if self.peek().text not in ("{", "'{"):
            return super().primary()
        is_pattern, outer = self.take().text == "'{", self._ranges
        self._ranges = outer[1:]
        items = self.items("}", self._item)
        self._ranges = outer
        self.listing(sum(map(len, items)))
        if outer or is_pattern:
            return aggregate([one for item in items for one in item], outer[0] if outer else None)
        parts = [value for item in items for _, value in item]
        widths = {part.width for part in parts if part.width_is_stated and not part.data.ndim}
        if len(widths) > 1 or widths == {1}:
            return concatenated(parts)
        words = joined(parts, end_to_end)
        if words.data.size > 1 and not np.array_equal(words.data, words.data[::-1]):
            self.scope.guesses[:] = [
                Guess("The words of the packed vector were read from the left.", "reverse")
            ]
        return words

    def _item(self) -> list[tuple[Choices, Datum]]:
        self.listing(self.position // 2)
        if self.accept("default"):
            self.expect(":")
            return [("others", self.expression())]
        first = self.expression()
        if self.accept(":"):
            return [([first.whole], self.expression())]
        if not self.accept("{"):
            return [(None, first)]
        repeated = self.items("}", self.expression)
        check_size(first.number, len(repeated))
        return [(None, value) for value in repeated * first.whole]


class VerilogReader:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._roms = scope, Roms(scope)
        self._typedefs: dict[str, Declared] = {}
        self._outer: list[tuple[int, ...]] = []  # the block around each open begin or case

    def read(self, lexemes: Lexemes) -> None:
        for statement in split(lexemes, ";"):
            self._follow(statement)
        self._roms.finish()

    def _follow(self, lexemes: Lexemes) -> None:
        """Steps over the keywords, conditions and case labels before a statement."""
        scope, at = self._scope, 0
        outer = scope.block
        while at < len(lexemes):
            word = lexemes[at].text
            if word in ("module", "interface"):
                for ports in groups(lexemes[at:], "("):
                    self._declarations(ports)
                return
            if word in ("begin", "case", "casez", "casex"):
                self._outer.append(outer)
                outer = scope.block
                if word != "begin":
                    self._roms.open()
                    at = closing(lexemes, at + 1)
                at += 2 * (word == "begin" and text_of(lexemes[at + 1 : at + 2]) == ":")
            elif word in ("end", "endcase"):
                outer = scope.block = self._outer.pop() if self._outer else ()
                if word == "endcase":
                    self._roms.close()
            elif word in ("if", "for", "foreach", "while", "repeat", "else"):
                scope.enter()
                end = at if word == "else" else closing(lexemes, at + 1)
                for counter in re.findall(r"(\w+) ?=(?!=)", text_of(lexemes[at:end])) if word == "for" else ():
                    scope.spoil(counter, statement_of(lexemes[at:end]), "is a loop, which is not followed")
                at = end
            elif word == "(":
                at = closing(lexemes, at)
            elif not (word in _SKIPPED or re.fullmatch(r"end(?:mod|gen|func|task|pack)\w*|`include.*", word)):
                colon = find(lexemes, ":", "=", "<=", start=at)
                if not (self._roms.is_open and text_of(lexemes[colon : colon + 1]) == ":"):
                    self._statement(lexemes[at:])
                    break
                self._roms.choose(partial(self._labels, lexemes[at:colon]))
                at = colon
            at += 1
        scope.block = outer

    def _labels(self, lexemes: Lexemes) -> list[Datum] | None:
        return None if text_of(lexemes) == "default" else [self._value(one) for one in split(lexemes, ",")]

    def _statement(self, lexemes: Lexemes) -> None:
        word = lexemes[0].text
        if word == "typedef":
            if found := self._declaration(lexemes[1:], Declared()):
                self._typedefs[found[0]] = found[1]
        elif word.startswith("$readmem") and len(names := [one for one in lexemes if one.kind == "name"]) > 1:
            self._scope.spoil(names[-1].text, statement_of(lexemes), "loads it from another file; import that")
            self._scope.failures.insert(
                0, statement_of(lexemes).error("loads its words from another file; import that")
            )
        elif word in (*_DECLARING, *_INTEGERS, *self._typedefs, "real", "function"):
            self._declarations(lexemes)
        elif word == "assign":
            for assignment in split(lexemes[1:], ","):
                self._assignment(assignment, is_continuous=True)
        else:
            self._assignment(lexemes)

    def _assignment(self, lexemes: Lexemes, is_continuous: bool = False) -> None:
        sign = find(lexemes, "=", "<=", "+=", "-=", "*=", "/=", "return")
        if sign >= len(lexemes) - 1 or lexemes[0].kind != "name":
            return
        name, right, subscripts = lexemes[0].text, lexemes[sign + 1 :], groups(lexemes[:sign], "[")
        right = right[2:] if right[0].text == "#" and right[2:] else right
        statement = statement_of(lexemes, right)
        known = self._scope.variables.get(name)
        ranges = known.declared.ranges[len(subscripts) :] if known else ()

        def index() -> Index:
            return tuple(self._value(subscript).whole for subscript in subscripts)

        if lexemes[sign].text[0] in "+-*/":
            self._scope.spoil(name, statement)
        elif is_continuous and subscripts:
            self._scope.enter()  # two drivers of one element conflict
            self._scope.assign_cell(name, statement, lambda: [index()], lambda: self._value(right, ranges))
            self._scope.leave()
        else:
            self._roms.assign(
                name, statement, index if subscripts else None, lambda: self._value(right, ranges)
            )

    def _declarations(self, lexemes: Lexemes) -> None:
        """Names after a comma share the type before it."""
        declared = Declared()
        for part in split(lexemes, ","):
            sign = find(part, "=")
            if found := self._declaration(part[:sign], declared):
                name, declared = found
                if right := part[sign + 1 :]:
                    compute = partial(self._value, right, declared.ranges)
                    self._scope.assign(name, statement_of(part, right), compute, declared)
                else:
                    self._scope.declare(name, declared, part[0].line)

    def _declaration(self, lexemes: Lexemes, previous: Declared) -> tuple[str, Declared] | None:
        end = find(lexemes, "(")
        names = [at for at in range(end) if lexemes[at].kind == "name" and _is_outside(lexemes, at)]
        if not names:
            return None
        kind, unpacked = lexemes[: names[-1]], tuple(map(self._range, groups(lexemes[names[-1] : end], "[")))
        if not kind:
            return lexemes[0].text, replace(previous, ranges=unpacked)
        words, packed = [one.text for one in kind], [self._range(one) for one in groups(kind, "[")]
        declared = next((self._typedefs[word] for word in words if word in self._typedefs), None)
        if declared is None:
            bits = next((_INTEGERS[word] for word in words if word in _INTEGERS), None)
            is_signed = "signed" in words or (bits is not None and "unsigned" not in words)
            if packed and (indices := packed.pop()) is not None:
                bits = len(indices)
            declared = Declared(bits, "signed" if is_signed else "bits", is_real="real" in words)
        return lexemes[names[-1]].text, replace(declared, ranges=(*unpacked, *packed, *declared.ranges))

    def _range(self, lexemes: Lexemes) -> range | None:
        ends = split(lexemes, ":")
        if len(ends) == 2:
            left, right = (partial(self._value, end) for end in ends)
            return index_range(left, right, is_descending=text_of(ends[1]) == "0")
        try:
            return inclusive(0, self._value(lexemes).whole - 1)
        except MISFITS:
            return None

    def _value(self, lexemes: Lexemes, ranges: tuple[range | None, ...] = ()) -> Datum:
        return VerilogExpression(lexemes, self._scope, ranges).evaluate()


def _is_outside(lexemes: Lexemes, position: int) -> bool:
    before = [one.text for one in lexemes[:position]]
    return before.count("[") == before.count("]")
