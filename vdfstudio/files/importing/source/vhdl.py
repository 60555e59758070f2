"""VHDL: constants, aggregates, assigned elements, and ROMs in case and select statements."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import Guess
from vdfstudio.files.importing.source.declared import Declared, Sign
from vdfstudio.files.importing.source.expressions import UNARY, Expression, as_word, statement_of
from vdfstudio.files.importing.source.functions import SHARED, Function, to_fixed
from vdfstudio.files.importing.source.hdl import Choices, Roms, aggregate, concatenated, inclusive, index_range
from vdfstudio.files.importing.source.scope import Index, Scope
from vdfstudio.files.importing.source.tokens import Lexemes, closing, find, groups, split, text_of
from vdfstudio.files.importing.source.values import Datum, check_size, rounded, value_of, wrapped

_DECLARING = ("constant", "signal", "variable")
_SIGNS: dict[str, Sign] = {
    **dict.fromkeys(("signed", "sfixed"), "signed"),
    **dict.fromkeys(("unsigned", "ufixed"), "unsigned"),
    **dict.fromkeys(("std_logic_vector", "std_ulogic_vector", "bit_vector"), "bits"),
}


def _same(value: Datum, *size: Datum) -> Datum:
    return value


def _to_signed(value: Datum, size: Datum | None = None) -> Datum:
    return value if size is None or not 0 < size.number <= 64 else wrapped(value, size.whole)


def _to_fixed(value: Datum, left: Datum, right: Datum) -> Datum:
    return to_fixed(value, left.whole - right.whole + 1, -right.whole, np.rint)


def _as_signed(value: Datum) -> Datum:
    return wrapped(value, value.width) if value.width else value


class VhdlExpression(Expression):
    precedence: ClassVar[Mapping[str, int]] = {
        **dict.fromkeys(("+", "-", "&"), 1),
        **dict.fromkeys(("*", "/", "mod", "rem"), 2),
        "**": UNARY + 1,
    }
    spellings: ClassVar[Mapping[str, str]] = {"rem": "%"}
    functions: ClassVar[Mapping[str, Function]] = {
        **SHARED,
        **dict.fromkeys(("std_logic_vector", "std_ulogic_vector", "unsigned", "to_slv", "to_unsigned"), _same),
        **dict.fromkeys(("to_stdlogicvector", "conv_unsigned", "to_integer", "conv_integer"), _same),
        **dict.fromkeys(("to_signed", "conv_signed", "conv_std_logic_vector"), _to_signed),
        "signed": _as_signed,
        "to_sfixed": _to_fixed,
        "integer": lambda value: replace(value, data=rounded(value.data), is_integer=True),
    }

    def __init__(self, lexemes: Lexemes, scope: Scope, ranges: tuple[range | None, ...] = ()) -> None:
        super().__init__(lexemes, scope)
        self._ranges = ranges

    def number(self, text: str) -> Datum:
        if based := re.fullmatch(r"([0-9]+)#(\w+)#", text):
            return value_of(int(based[2], int(based[1])), is_integer=True)
        if string := re.fullmatch(r"([0-9]*)([su]?)([boxd]?)[\"'](\w+)[\"']", text):
            size, sign, base, digits = string.groups()
            value = super().number(f"'{(base or 'b').replace('x', 'h')}{digits}")
            value = _as_signed(value) if sign == "s" else value
            return as_word(value, int(size)) if size else replace(value, is_integer=True)
        return super().number(text)

    def combine(self, operator: str, left: Datum, right: Datum) -> Datum:
        return concatenated([left, right]) if operator == "&" else super().combine(operator, left, right)

    def primary(self) -> Datum:
        if self.peek().kind == "name" and self.peek(1).text == "'" and self.peek(2).text == "(":
            self.position += 2  # a qualified expression
        if not self.accept("("):
            return super().primary()
        outer, self._ranges = self._ranges, self._ranges[1:]
        items = self.items(")", self._association)
        self._ranges = outer
        if len(items) == 1 and items[0][0] is None:
            return items[0][1]
        if all(value.width == 1 for _, value in items) and any(value.data.any() for _, value in items):
            raise InputError("builds a word bit by bit; write it as a string of bits")
        return aggregate(items, outer[0] if outer else None)

    def _association(self) -> tuple[Choices, Datum]:
        self.listing(self.position)
        if self.accept("others"):
            self.expect("=>")
            return "others", self.expression()
        first = self.expression()
        if self.peek().text not in ("=>", "|", "to", "downto"):
            return None, first
        choices = [one.whole for one in self.choices(first)]
        self.expect("=>")
        return choices, self.expression()

    def choices(self, first: Datum) -> list[Datum]:
        """Such as `0 | 2 to 4`."""
        found = [first]
        while (word := self.peek().text) in ("|", "to", "downto"):
            self.take()
            value = self.expression()
            indices = range(0) if word == "|" else inclusive(found[-1].whole, value.whole)
            check_size(len(found) + len(indices))
            found += [value] if word == "|" else map(value.holding, indices[1:])
        return found

    def named(self, name: str) -> Datum:
        if not self.accept("("):
            return self.variable(name)
        outer, self._ranges = self._ranges, ()
        if name in self.scope.variables:
            value = self.scope.element(name, tuple(one.whole for one in self.items(")", self.expression)))
        elif self.functions.get(name) in (_same, _to_signed):
            value = self.call(name, [self.expression(), *self._size()])
        else:
            value = self.call(name, self.items(")", self.expression))
        self._ranges = outer
        return value

    def _size(self) -> list[Datum]:
        """The width that ends a conversion, if this file gives it. It is often a constant of another."""
        start, end = self.position, find(self.lexemes, ")", start=self.position)
        if self.peek().text not in (",", ")"):
            raise self.unexpected()
        self.position = end + 1
        indices = index_range(
            lambda: value_of(1), VhdlExpression(self.lexemes[start + 1 : end], self.scope).evaluate
        )
        return [value_of(len(indices))] if indices else []


class VhdlReader:
    """Names are read in lower case, since VHDL ignores it."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._roms = scope, Roms(scope)
        self._types: dict[str, Declared] = {}

    def read(self, lexemes: Lexemes) -> None:
        for statement in split([one._replace(text=one.text.lower()) for one in lexemes], ";"):
            self._follow(statement)
        self._roms.finish()

    def _follow(self, lexemes: Lexemes) -> None:
        """Steps over the keywords, conditions and case labels before a statement."""
        scope, at = self._scope, 0
        while at < len(lexemes):
            word, following = lexemes[at].text, text_of(lexemes[at + 1 : at + 2])
            if word == "end":
                self._close(following)
                return
            if word in ("elsif", "else"):
                scope.leave()
            if word in ("if", "elsif", "else", "for", "while"):
                scope.enter()
                if word == "for":
                    scope.spoil(following, statement_of(lexemes[at:]), "is a loop, which is not followed")
                at = at if word == "else" else find(lexemes, "then", "loop", "generate", start=at)
            elif word in ("case", "package", "architecture", "entity", "function", "procedure", "component"):
                if word == "case":
                    self._roms.open()
                at = find(lexemes, "is", start=at)
            elif word == "when":
                arrow = find(lexemes, "=>", start=at)
                self._roms.choose(partial(self._labels, lexemes[at + 1 : arrow]))
                at = arrow
            elif word in ("generic", "port", "process") and following == "(":
                end = closing(lexemes, at + 1)
                for port in split(lexemes[at + 2 : end], ";") if word != "process" else ():
                    self._declare(port)
                at = end
            elif following == ":" and find(lexemes, "process", "if", "for", start=at) == at + 2:
                at += 1  # a label
            elif word not in ("begin", "process", "is", "shared", "pure", "impure"):
                self._statement(lexemes[at:])
                return
            at += 1

    def _close(self, kind: str) -> None:
        if kind == "case":
            self._roms.close()
        elif kind in ("if", "loop", "generate"):
            self._scope.leave()

    def _labels(self, lexemes: Lexemes) -> list[Datum] | None:
        if text_of(lexemes) == "others":
            return None
        expression = VhdlExpression(lexemes, self._scope)
        return expression.choices(expression.expression())

    def _statement(self, lexemes: Lexemes) -> None:
        word = lexemes[0].text
        if word in ("type", "subtype") and len(lexemes) > 3:
            self._types[lexemes[1].text] = self._type(lexemes[3:])
        elif word in _DECLARING or text_of(lexemes[1:2]) == ":":
            self._declare(lexemes)
        elif word == "with":
            self._assignment(lexemes[find(lexemes, "select") + 1 :])
        else:
            self._assignment(lexemes)

    def _declare(self, lexemes: Lexemes) -> None:
        colon, sign = find(lexemes, ":"), find(lexemes, ":=")
        declared, right = self._type(lexemes[colon + 1 : sign]), lexemes[sign + 1 :]
        for name in (one.text for one in lexemes[:colon] if one.kind == "name" and one.text not in _DECLARING):
            if right:
                compute = partial(self._initial_value, right, declared)
                self._scope.assign(name, statement_of(lexemes, right), compute, declared)
            else:
                self._scope.declare(name, declared, lexemes[0].line)

    def _initial_value(self, lexemes: Lexemes, declared: Declared) -> Datum:
        value = self._value(lexemes, declared.ranges)
        is_positional = value.data.size > 1 and all(one.text != "=>" for one in lexemes)
        if is_positional and declared == Declared() and not np.array_equal(value.data, value.data[::-1]):
            text = "The array's type is not in this file; its indices were taken to rise from the left."
            self._scope.guesses.append(Guess(text, "reverse"))
        return value

    def _assignment(self, lexemes: Lexemes) -> None:
        sign = find(lexemes, "<=", ":=", "return")
        if sign >= len(lexemes) - 1 or lexemes[0].kind != "name":
            return
        name, right = lexemes[0].text, lexemes[sign + 1 :]
        subscripts = [one for group in groups(lexemes[:sign], "(") for one in split(group, ",")]
        known = self._scope.variables.get(name)
        ranges = known.declared.ranges[len(subscripts) :] if known else ()

        def index() -> Index:
            return tuple(self._value(subscript).whole for subscript in subscripts)

        if find(right, "when") == len(right):
            compute = partial(self._value, right, ranges)
            self._roms.assign(name, statement_of(lexemes, right), index if subscripts else None, compute)
            return
        self._roms.open()
        for choice in filter(None, split(right, ",", "else")):
            when = find(choice, "when")
            label = choice[max(when, find(choice, "=") % len(choice)) + 1 :]  # of `address = label` too
            self._roms.choose(partial(self._labels, label) if label else lambda: None)
            compute = partial(self._value, choice[:when], ranges)
            self._roms.assign(name, statement_of(choice, choice[:when]), index if subscripts else None, compute)
        self._roms.close()

    def _type(self, lexemes: Lexemes) -> Declared:
        ranges: list[range | None] = []
        while text_of(lexemes[:1]) in ("in", "out", "array"):
            end = find(lexemes, "of") if lexemes[0].text == "array" else 0
            ranges += [self._range(one) for group in groups(lexemes[:end], "(") for one in split(group, ",")]
            lexemes = lexemes[end + 1 :]
        name = text_of(lexemes[:1])
        given = [
            self._range(one)
            for group in groups(lexemes[: find(lexemes, "range")], "(")
            for one in split(group, ",")
        ]
        if name in _SIGNS:
            declared = _with_word(
                Declared(sign=_SIGNS[name]), given[0] if given else None, name.endswith("fixed")
            )
        elif name in self._types:
            known = self._types[name]
            filled = [given.pop(0) if one is None and given else one for one in known.ranges]
            declared = _with_word(replace(known, ranges=tuple(filled)), given[0] if given else None, False)
        else:
            is_integer = name.startswith(("integer", "natural", "positive"))
            declared = Declared(is_integer=is_integer, is_real=name.startswith("real"), ranges=tuple(given))
        return replace(declared, ranges=(*ranges, *declared.ranges))

    def _range(self, lexemes: Lexemes) -> range | None:
        lexemes = lexemes[(find(lexemes, "range") + 1) % (len(lexemes) + 1) :]
        middle = find(lexemes, "to", "downto")
        left, right = (partial(self._value, end) for end in (lexemes[:middle], lexemes[middle + 1 :]))
        return index_range(left, right, text_of(lexemes[middle : middle + 1]) == "downto")

    def _value(self, lexemes: Lexemes, ranges: tuple[range | None, ...] = ()) -> Datum:
        return VhdlExpression(lexemes, self._scope, ranges).evaluate()


def _with_word(declared: Declared, bits: range | None, is_fixed_point: bool) -> Declared:
    if not bits:
        return declared
    return replace(declared, bits=len(bits), fraction_bits=-bits[-1] if is_fixed_point else None)
