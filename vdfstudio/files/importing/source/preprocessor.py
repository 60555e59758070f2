"""The macros and conditional branches of C and Verilog. Included files are not opened."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import Guess
from vdfstudio.files.importing.source.expressions import Expression
from vdfstudio.files.importing.source.scope import MAX_NESTING, MISFITS, Scope
from vdfstudio.files.importing.source.tokens import (
    MAX_LEXEMES,
    Lexeme,
    Lexemes,
    check_length,
    closing,
    split,
    text_of,
    tokenize,
)
from vdfstudio.files.text import shortened


@dataclass
class _Macro:
    parameters: tuple[str, ...] | None
    body: Lexemes
    is_used: bool = False


@dataclass
class _Branching:
    """One #if with its #elif and #else. `unknown` are the names it tests that the file does not define."""

    line: int
    is_active: bool
    is_settled: bool
    unknown: tuple[str, ...] = ()
    has_numbers: bool = False


class Preprocessor:
    """`assumed` is the value of a name that is tested but defined neither by the file nor by the user."""

    def __init__(self, language: str, defined: Mapping[str, str], assumed: int = 0) -> None:
        self._language, self._assumed = language, assumed
        self._mark = "`" if language == "verilog" else ""
        self._macros = {
            self._mark + name: _Macro(None, tokenize(text, language), True) for name, text in defined.items()
        }
        self._is_told = bool(defined)
        self._open: list[_Branching] = []
        self._expanded = 0
        self.guesses: list[Guess] = []

    def run(self, lexemes: Lexemes) -> list[Lexeme]:
        code: list[Lexeme] = []
        pending: list[Lexeme] = []
        for lexeme in lexemes:
            if self._open and (lexeme.kind == "number" or re.match(r".\s*define.*\s\W*[0-9]", lexeme.text)):
                self._open[-1].has_numbers = True
            if lexeme.kind == "directive":
                code += self._expand(pending)
                pending = []
                code += self._obey(lexeme)
                check_length(code)
            elif self._is_active:
                pending.append(lexeme)
        if self._open:
            raise InputError("has no matching endif; the file may be cut short", f"line {self._open[-1].line}")
        return [*code, *self._expand(pending), *self._as_statements()]

    @property
    def _is_active(self) -> bool:
        return not self._open or self._open[-1].is_active

    def _as_statements(self) -> Iterator[Lexeme]:
        """A macro that nothing uses may be the list of taps, or one of them."""
        for name, macro in self._macros.items():
            if macro.parameters is None and macro.body and not macro.is_used:
                is_bare_list = len(split(macro.body, ",")) > 1
                head, tail = ("{", "}") if is_bare_list else ("", "")
                yield from tokenize(f"; {name.lstrip('`')} = {head}", self._language, macro.body[0].line)
                yield from self._expand(macro.body, frozenset({name}))
                yield from tokenize(f"{tail};", self._language, macro.body[0].line)

    def _obey(self, directive: Lexeme) -> list[Lexeme]:
        words = tokenize(directive.text[1:].replace("\\\n", " \n"), self._language, directive.line)
        keyword, rest = words[0].text if words else "", words[1:]
        if keyword in ("if", "ifdef", "ifndef"):
            self._open.append(_Branching(directive.line, False, not self._is_active))
        if keyword in ("if", "ifdef", "ifndef", "elif", "elsif", "else", "endif"):
            self._branch(keyword, rest, directive.line)
        elif self._is_active and rest and keyword == "define":
            self._define(rest[0].text, rest[1:])
        elif self._is_active and rest and keyword == "undef":
            self._macros.pop(self._mark + rest[0].text, None)
        elif self._is_active and keyword == "include":
            return [directive]  # harmless between statements, and an error inside an array
        return []

    def _define(self, name: str, body: Lexemes) -> None:
        parameters = None
        if body and body[0].text == "(" and not body[0].is_spaced:
            end = closing(body, 0)
            parameters, body = tuple(map(text_of, split(body[1:end], ","))), body[end + 1 :]
        self._macros[self._mark + name] = _Macro(parameters, body)
        if self._open:  # a guard, or a default
            self._open[-1].unknown = tuple(other for other in self._open[-1].unknown if other != name)

    def _branch(self, keyword: str, condition: Lexemes, line: int) -> None:
        if not self._open:
            raise InputError(f"has an {keyword} without an if; correct it", f"line {line}")
        branching = self._open[-1]
        if keyword != "endif":
            branching.is_active = not branching.is_settled and self._holds(keyword, condition, line)
            branching.is_settled |= branching.is_active
            return
        self._open.pop()
        if self._open:
            self._open[-1].has_numbers |= branching.has_numbers
        if branching.unknown and branching.has_numbers and not self._is_told:
            names = shortened(", ".join(dict.fromkeys(branching.unknown)), 80)
            state = "defined" if self._assumed else "undefined"
            text = f"Line {branching.line} tests {names}, which the file does not define; taken as {state}."
            self.guesses.append(Guess(text, "define"))

    def _holds(self, keyword: str, condition: Lexemes, line: int) -> bool:
        if keyword == "else":
            return True
        text = text_of(condition)
        if keyword in ("ifdef", "elsif"):
            return self._is_defined(text)
        if keyword == "ifndef":
            self._is_defined(text)
            return self._mark + text not in self._macros
        text = re.sub(
            r"\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))",
            lambda found: f" {self._is_defined(found[1] or found[2]):d} ",
            text,
        )
        text = " ".join(
            str(int(self._is_defined(one.text))) if one.kind == "name" else one.text.rstrip("uUlL")
            for one in self._expand(tokenize(text, self._language, line))
        )
        try:
            return bool(Expression(tokenize(text, self._language, line), Scope()).evaluate().number)
        except MISFITS:
            self._open[-1].unknown += (text_of(condition),)
            return bool(self._assumed)

    def _is_defined(self, name: str) -> bool:
        if self._mark + name in self._macros:
            return True
        self._open[-1].unknown += (name,)
        return bool(self._assumed)

    def _expand(self, lexemes: Lexemes, hidden: frozenset[str] = frozenset(), depth: int = 0) -> list[Lexeme]:
        """`hidden` are the macros that are being expanded, which do not expand again."""
        result: list[Lexeme] = []
        position = 0
        while position < len(lexemes):
            lexeme = lexemes[position]
            position += 1
            macro = None if lexeme.text in hidden else self._macros.get(lexeme.text)
            is_called = position < len(lexemes) and lexemes[position].text == "("
            if macro is None or (macro.parameters is not None and not is_called):
                result.append(lexeme)
                continue
            self._count(1, depth, lexeme)
            arguments: dict[str, Lexemes] = {}
            if macro.parameters is not None:
                end = closing(lexemes, position)
                given = split(self._expand(lexemes[position + 1 : end], hidden, depth + 1), ",")
                arguments, position = dict(zip(macro.parameters, given, strict=False)), end + 1
            self._count(sum(len(arguments.get(one.text, [one])) for one in macro.body), depth, lexeme)
            body = [
                part._replace(line=lexeme.line) for one in macro.body for part in arguments.get(one.text, [one])
            ]
            macro.is_used = True
            result += self._expand(body, hidden | {lexeme.text}, depth + 1)
        return result

    def _count(self, lexemes: int, depth: int, macro: Lexeme) -> None:
        self._expanded += lexemes
        if depth > MAX_NESTING or self._expanded > MAX_LEXEMES:
            problem = f"'{shortened(macro.text)}' expands too deeply or too far; list the final values instead"
            raise InputError(problem, f"line {macro.line}")
