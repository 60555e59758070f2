"""C and C++, and the array declarations of their relatives: Java, C#, JavaScript, Go and Rust."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from vdfstudio.files.importing.reading import UNNAMED
from vdfstudio.files.importing.source.c_expressions import LOOKAHEAD, CExpression
from vdfstudio.files.importing.source.declared import Declared, c_type
from vdfstudio.files.importing.source.expressions import statement_of
from vdfstudio.files.importing.source.scope import (
    CHANGES_ITS_ARGUMENT,
    MISFITS,
    Scope,
    Statement,
)
from vdfstudio.files.importing.source.tokens import (
    Lexeme,
    Lexemes,
    closing,
    find,
    groups,
    outermost,
    split,
    text_of,
)
from vdfstudio.files.importing.source.values import Datum

_ASSIGNMENTS = ("=", ":=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^=")
_CONTROLS = ("if", "for", "while", "switch", "foreach")
_GROWING_METHODS = re.compile(r"push|emplace|insert|erase|pop|resize|assign|clear|append|extend|unshift|splice")


class CReader:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._typedefs: dict[str, Declared] = {}
        self._constants: set[str] = set()
        self._pointers: dict[str, str] = {}  # to the arrays that may be changed through them

    def read(self, lexemes: Lexemes) -> None:
        if lexemes and lexemes[0].text == "{":
            self._read_bare(lexemes)
            return
        for statement in self._statements(lexemes):
            self._guarded(statement)

    def _read_bare(self, lexemes: Lexemes) -> None:
        """A list, or the rows of a matrix, copied without its declaration."""
        rows = [
            one
            for part in split(lexemes, ",", ";")
            if part
            for one in (*part, part[0]._replace(text=",", kind=""))
        ]
        spaced = [
            one for n, this in enumerate(rows) for one in self._with_comma(this, rows[n - 1] if n else this)
        ]
        whole = [lexemes[0], *spaced, Lexeme("other", "}", lexemes[-1].line)]
        expression = CExpression(whole, self._scope, {})
        expression.truncates_quotients = False
        self._scope.assign(UNNAMED, statement_of(lexemes), expression.evaluate)

    @staticmethod
    def _with_comma(lexeme: Lexeme, previous: Lexeme) -> list[Lexeme]:
        is_next_row = (previous.text, lexeme.text) == ("}", "{")
        return [lexeme._replace(text=","), lexeme] if is_next_row else [lexeme]

    def _statements(self, lexemes: Lexemes) -> Iterator[Lexemes]:
        """Each statement, with the scope in the block that holds it."""
        start = position = 0
        sign = -1  # the position of the last =
        while position < len(lexemes):
            lexeme = lexemes[position]
            sign = position if lexeme.text == "=" else sign
            is_list = lexeme.text == "{" and self._opens_list(lexemes, position, is_assigned=sign >= start)
            if is_list or lexeme.text in ("(", "["):
                position = closing(lexemes, position)
            elif lexeme.text in (";", "{", "}") or (lexeme.kind == "directive" and position == start):
                if start < position:
                    yield lexemes[start:position]
                start = position + 1
                if lexeme.text == "{":
                    self._scope.enter()
                elif lexeme.text == "}":
                    self._scope.leave()
            elif (
                position > start
                and lexeme.text in ("const", "let", "var")
                and lexemes[position - 1].text in "]}"
            ):
                yield lexemes[start:position]  # a language without semicolons
                start = position
            position += 1
        if start < len(lexemes):
            yield lexemes[start:]

    @staticmethod
    def _opens_list(lexemes: Lexemes, position: int, is_assigned: bool) -> bool:
        ahead = [one for one in lexemes[position + 1 : position + LOOKAHEAD] if one.text != "{"]
        if lexemes[position - 1].text in ("]", "return") or (is_assigned and lexemes[position - 1].text != ")"):
            return True
        return bool(ahead) and (ahead[0].kind == "number" or ahead[0].text in ("-", "+"))

    def _guarded(self, lexemes: Lexemes) -> None:
        """A statement under `if`, `for` or `case` without braces is in a block all the same."""
        outer, start = self._scope.block, 0
        while start < len(lexemes) and (word := lexemes[start].text) in (*_CONTROLS, "else", "do", "case"):
            end = find(lexemes, ":", start=start) if word == "case" else start
            end = closing(lexemes, start + 1) if word in _CONTROLS else end
            if word.startswith("for"):
                self._loop_head(lexemes[start : end + 1])
            self._scope.enter()
            start = end + 1
        if start < len(lexemes):
            self._statement(lexemes[start:])
        self._scope.block = outer

    def _loop_head(self, head: Lexemes) -> None:
        text, statement = text_of(head), statement_of(head)
        changed = re.findall(r"(\w+) ?(?:[-+*/]?=(?!=)|\+\+|--)|(?:\+\+|--)(\w+)", text)
        changed += re.findall(r"^(?!.*const).*& ?\w+ ?: ?(\w+)|(\w+)\.iter_mut", text)
        for names in changed:
            self._scope.spoil("".join(names), statement, "changes it in a loop, which is not followed")

    def _statement(self, lexemes: Lexemes) -> None:
        words = [one.text for one in lexemes[:LOOKAHEAD]]
        if words[0] == "typedef" or (words[0] == "using" and "=" in words):
            alias = words[-1] if words[0] == "typedef" else words[1]
            if declared := c_type(" ".join(word for word in words if word != alias), self._typedefs):
                self._typedefs[alias] = declared
            return
        sign = find(lexemes, *_ASSIGNMENTS)
        if sign < len(lexemes):
            self._assignments(lexemes, sign)
        elif (brace := find(lexemes, "{")) < len(lexemes):
            self._declare(lexemes[:brace], lexemes[brace:], lexemes)
        elif 1 < (bracket := find(lexemes, "(")) < len(lexemes) - 1 and lexemes[bracket + 1].text == "{":
            self._declare(lexemes[:bracket], lexemes[bracket:], lexemes)
        else:
            self._other(lexemes)

    def _other(self, lexemes: Lexemes) -> None:
        """A declaration without a value, or a call, which may change an array."""
        statement, bracket = statement_of(lexemes), find(lexemes, "(")
        routine = lexemes[bracket - 1].text if bracket < len(lexemes) else ""
        is_method = bracket > 2 and lexemes[bracket - 2].text in (".", ">")
        arrays = [one.text for one in lexemes if one.text in self._scope.variables]
        if CHANGES_ITS_ARGUMENT.search(routine) or (is_method and _GROWING_METHODS.match(routine)):
            targets = split(lexemes[bracket + 1 : -1], ",")[0] if routine.startswith("mem") else lexemes
            for name in [one.text for one in targets if one.text in arrays][:1]:
                self._scope.spoil(name, statement)
        elif routine and not is_method:
            for name in set(arrays) - self._constants:
                if re.search(rf"[(,] ?{name} ?[,)]", statement.text):
                    self._scope.doubt(name, statement)
        elif arrays and {lexemes[0].text, lexemes[-1].text} & {"++", "--"}:
            self._scope.spoil(arrays[0], statement)
        elif not routine and len(lexemes) > 1 and (found := self._declaration(lexemes)):
            self._scope.declare(*found, lexemes[0].line)

    def _assignments(self, lexemes: Lexemes, sign: int) -> None:
        left, right = lexemes[:sign], lexemes[sign + 1 :]
        if not left or not right:
            return
        shape = "".join("n" if left[at].kind == "name" else left[at].text[0] for at in outermost(left))
        pointer = left[left[0].text == "*" and len(left) > 1].text
        if pointer in self._pointers and len(left) > 1:
            self._scope.spoil(self._pointers[pointer], statement_of(lexemes))
        elif lexemes[sign].text != ":=" and re.fullmatch(r"n(?:[-.]n)*(?:\[\])*", shape):
            self._change(left, lexemes[sign].text[:-1], right, lexemes)
        elif shape.startswith("*") or re.match(r"n(?:\[\])*[-.]n", shape):
            for name in [one.text for one in left if one.text in self._scope.variables][:1]:
                self._scope.spoil(name, statement_of(lexemes))
        else:
            self._declarators(left, right, lexemes)

    def _declarators(self, left: Lexemes, right: Lexemes, whole: Lexemes) -> None:
        """`float b[] = {…}, a[] = {…}` declares two."""
        first, *others = split(right, ",")
        if not all(find(other, "=") < len(other) for other in others):
            first, others = right, []
        self._declare(left, first, whole)
        kind = left[: max(find(left, "[") - 1, 0)]
        for other in others:
            sign = find(other, "=")
            self._declare([*kind, *other[:sign]], other[sign + 1 :], other)

    def _change(self, left: Lexemes, operator: str, right: Lexemes, whole: Lexemes) -> None:
        name = left[find(left, "[") - 1].text
        statement = statement_of(whole, whole if operator else right)
        if operator:
            signs = [Lexeme("symbol", sign, left[0].line) for sign in (operator, "(", ")")]
            right = [*left, *signs[:2], *right, signs[2]]
        if indices := groups(left, "["):
            self._scope.assign_cell(
                name,
                statement,
                lambda: [tuple(self._value(one).whole for one in indices)],
                lambda: self._value(right),
            )
        else:
            self._scope.assign(name, statement, lambda: self._value(right))

    def _declare(self, left: Lexemes, right: Lexemes, whole: Lexemes) -> None:
        if not right or not (found := self._declaration(left)):
            return
        name, declared = found
        if [one.text for one in right[:2]] == ["{", "."]:
            self._members(name, right)
            return
        words = {one.text for one in left}
        if words & {"const", "constexpr", "final"}:
            self._constants.add(name)
        target = self._scope.variables.get(pointed := right[right[0].text == "&" and len(right) > 1].text)
        if words & {"*", "&"} and target and target.is_listed:
            self._pointers[name] = pointed
            return
        if not declared.ranges and right[0].text in ("{", "[", "(", "new"):
            declared = replace(declared, ranges=(None,))
        self._scope.assign(
            name,
            statement_of(whole, right),
            lambda: declared.padded(self._value(right), self._scope.guesses),
            declared,
        )

    def _members(self, name: str, initializer: Lexemes) -> None:
        for member in split(initializer[1:-1], ","):
            if len(member) > 3 and member[2].text == "=":
                statement: Statement = statement_of(member, member[3:])
                expression = CExpression(member[3:], self._scope, self._typedefs)
                self._scope.assign(f"{name}.{member[1].text}", statement, expression.evaluate, Declared())

    def _declaration(self, left: Lexemes) -> tuple[str, Declared] | None:
        """The name is the last before the sizes, or before Rust's colon, or else the last of all."""
        if left and left[-1].text == ")" and find(left, "[") == len(left):  # DECLARE_ALIGNED(16, type, name[8])
            left = [one for one in left if one.text not in "()"]
        names = [at for at, one in enumerate(left) if one.kind == "name" and not one.text.startswith("__")]
        end = min(find(left, ":"), find(left, "["))
        is_sized = end < len(left) - 1 and left[end].text == "["
        if is_sized and left[end + 1].text in "]," and c_type(left[end - 1].text, self._typedefs):
            end, is_sized = len(left), False  # Java's double[] h
        if not (names := [at for at in names if at < end]):
            return None
        others = [one.text for at, one in enumerate(left) if at != names[-1] and not (is_sized and at >= end)]
        declared = c_type(" ".join(others), self._typedefs) or Declared()
        ranges = tuple(map(self._range, groups(left, "["))) if is_sized else ()
        return left[names[-1]].text, replace(declared, ranges=ranges)

    def _range(self, size: Lexemes) -> range | None:
        try:
            return range(min(self._value(size).whole, 2**31))
        except MISFITS:
            return None

    def _value(self, lexemes: Lexemes) -> Datum:
        return CExpression(lexemes, self._scope, self._typedefs).evaluate()
