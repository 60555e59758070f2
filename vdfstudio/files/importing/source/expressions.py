"""Evaluates a constant expression by precedence climbing. Each language adds its lists, calls and indices."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import ClassVar, TypeVar

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.notation import HEX, read_word
from vdfstudio.files.importing.reading import COMPLEX, Guess
from vdfstudio.files.importing.source.functions import SHARED, Function
from vdfstudio.files.importing.source.scope import MAX_NESTING, Scope, Statement
from vdfstudio.files.importing.source.tokens import Lexeme, Lexemes, text_of
from vdfstudio.files.importing.source.values import Datum, negated, operate, value_of
from vdfstudio.files.text import shortened

Item = TypeVar("Item")

QUOTED_LEXEMES = 80
UNARY = 12  # binds more tightly than a product, and less than a power
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
C_PRECEDENCE = {operator: level for level, names in enumerate(_LEVELS, 1) for operator in names.split()}

_CONSTANTS = {"pi": math.pi, "m_pi": math.pi, "math_pi": math.pi, "m_sqrt2": 2**0.5, "m_sqrt1_2": 0.5**0.5}
_CONVERSION = re.compile(
    r"(?i)q[0-9]|fix|fx|fp|frac|fl(?:oa)?t|real|dbl|coef|const|conv|cast|quant|(?:^|_)to_?[a-z]"
)


def statement_of(lexemes: Lexemes, read: Lexemes | None = None) -> Statement:
    """`read` is the part whose names are read; by default all of it."""
    names = frozenset(one.text for one in (lexemes if read is None else read) if one.kind == "name")
    return Statement(lexemes[0].line, text_of(lexemes[:QUOTED_LEXEMES]), names)


def unknown_call(name: str, arguments: list[Datum], scope: Scope) -> Datum:
    """A conversion from another file, such as `TO_Q15(0.25)`, stands for the number that it is given."""
    if not (_CONVERSION.search(name) and arguments and all(one.data.size == 1 for one in arguments)):
        raise InputError(f"'{shortened(name)}(…)' is not computed; list the final values instead")
    guess = Guess(f"{shortened(name)}(x) is not computed, and was taken to stand for x itself.", "scale")
    scope.guesses += [guess] * (guess not in scope.guesses)
    return arguments[0]


class Expression:
    """A cursor over the lexemes of one expression."""

    precedence: ClassVar[Mapping[str, int]] = C_PRECEDENCE
    spellings: ClassVar[Mapping[str, str]] = {}  # operators that `operate` knows by another sign
    functions: ClassVar[Mapping[str, Function]] = SHARED
    truncates_quotients = True

    def __init__(self, lexemes: Lexemes, scope: Scope) -> None:
        self.lexemes, self.scope = lexemes, scope
        self.position = self._depth = 0

    def evaluate(self) -> Datum:
        value = self.expression()
        if self.position < len(self.lexemes):
            raise self.unexpected()
        return value

    def peek(self, ahead: int = 0) -> Lexeme:
        if self.position + ahead < len(self.lexemes):
            return self.lexemes[self.position + ahead]
        return Lexeme("end", "", self.lexemes[-1].line)

    def take(self) -> Lexeme:
        lexeme = self.peek()
        self.position += 1
        return lexeme

    def accept(self, *texts: str) -> bool:
        is_next = self.peek().text in texts
        self.position += is_next
        return is_next

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected()

    def unexpected(self) -> InputError:
        if (lexeme := self.peek()).kind == "end":
            problem = "opens an array or a bracket that is never closed; the file may be cut short"
            return InputError(problem, f"line {self.lexemes[0].line}")
        rest = shortened(text_of(self.lexemes[self.position : self.position + QUOTED_LEXEMES]))
        return InputError(f"'{rest}' is not computed; list the final values instead", f"line {lexeme.line}")

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Limits the depth, and gives an error the line on which its part of the expression starts."""
        line = self.peek().line
        self._depth += 1
        try:
            if self._depth > MAX_NESTING:
                raise InputError(f"is nested over {MAX_NESTING} deep; list the final values instead")
            yield
        except InputError as error:
            raise InputError(error.problem, error.key or f"line {line}") from None
        finally:
            self._depth -= 1

    def items(self, closer: str, item: Callable[[], Item]) -> list[Item]:
        """What stands between commas, up to and with the closing bracket."""
        found = []
        while not self.accept(closer):
            found.append(item())
            if self.peek().text != closer:
                self.expect(",")
        return found

    def expression(self) -> Datum:
        value = self.binary(0)
        if not self.accept("?"):
            return value
        with self.nested():
            chosen = self.expression()
            self.expect(":")
            other = self.expression()
        return chosen if value.number else other

    def binary(self, floor: int) -> Datum:
        with self.nested():
            value = self.unary()
            while (level := self.next_level()) > floor:
                operator = self.take().text
                value = self.scope.spend(self.combine(operator, value, self.binary(level)))
            return value

    def next_level(self) -> int:
        return self.precedence.get(self.peek().text, 0)

    def combine(self, operator: str, left: Datum, right: Datum) -> Datum:
        value = operate(self.spellings.get(operator, operator), left, right)
        if operator != "/" or not (self.truncates_quotients and left.is_integer and right.is_integer):
            return value
        if 0 < abs(value.number) < 1:
            raise InputError(
                f"{left.whole}/{right.whole} divides integers, which gives 0; write a decimal point"
            )
        return value_of(np.trunc(value.data), is_integer=True)

    def unary(self) -> Datum:
        if self.accept("-"):
            return negated(self.binary(UNARY))
        if self.accept("+"):
            return self.binary(UNARY)
        if self.accept("!"):
            return value_of(not self.binary(UNARY).number, is_integer=True)
        return self.primary()

    def primary(self) -> Datum:
        lexeme = self.peek()
        is_bare_hex = self.scope.radix == "hex" and HEX.fullmatch(lexeme.text)
        if lexeme.kind == "number" or (is_bare_hex and lexeme.text not in self.scope.variables):
            return self.number(self.take().text)
        if lexeme.kind == "name":
            return self.named(self.take().text)
        self.expect("(")
        value = self.expression()
        self.expect(")")
        return value

    def number(self, text: str) -> Datum:
        if imaginary := re.fullmatch(r"([0-9.]+)(?:[eE][-+]?[0-9]+)?f?(?:[ij]|im|if)", text):
            if imaginary[1].strip("0."):
                raise InputError(COMPLEX)
            return value_of(0)
        is_decimal = self.scope.radix == "auto" or "." in text
        word = read_word(text.replace("_", ""), "decimal" if is_decimal else self.scope.radix)
        is_integer = word.width is not None or text.isdigit()
        return Datum(np.array(float(word.value)), is_integer, word.width, word.width_is_stated)

    def named(self, name: str) -> Datum:
        if self.accept("("):
            return self.call(name, self.items(")", self.expression))
        index = []
        while self.accept("["):
            index.append(self.expression().whole)
            self.expect("]")
        return self.scope.element(name, tuple(index)) if index else self.variable(name)

    def variable(self, name: str) -> Datum:
        if name not in self.scope.variables and name.lower() in _CONSTANTS:
            return value_of(_CONSTANTS[name.lower()])
        if name not in self.scope.variables and name in ("i", "j", "I", "im", "_Complex_I"):
            raise InputError(COMPLEX)
        return self.scope.value(name)

    def call(self, name: str, arguments: list[Datum]) -> Datum:
        if name not in self.functions:
            return unknown_call(name, arguments, self.scope)
        return self.scope.spend(self.functions[name](*arguments))

    def listing(self, count: int) -> None:
        """Tells the scope that the statement lists values, and so may be a filter even if it then fails."""
        self.scope.has_list |= count > 1


def as_word(value: Datum, bits: int) -> Datum:
    """A bit pattern of a stated width."""
    return replace(value, width=bits, width_is_stated=True)
