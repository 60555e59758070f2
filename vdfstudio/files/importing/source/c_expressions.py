"""The constant expressions of C and its relatives: suffixes, casts and initializer lists."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import Guess
from vdfstudio.files.importing.source.declared import Declared, c_type
from vdfstudio.files.importing.source.expressions import UNARY, Expression
from vdfstudio.files.importing.source.scope import (
    Index,
    Scope,
    assembled,
)
from vdfstudio.files.importing.source.tokens import (
    Lexemes,
    text_of,
)
from vdfstudio.files.importing.source.values import Datum, check_size, joined, real_part, value_of, wrapped

LOOKAHEAD = 40  # lexemes: more than any type has
_CONSTRUCTOR = re.compile(r"float|double|short|long|int|[\w:]*(?:_t|Array|[cC]omplex\w*)")


class CExpression(Expression):
    def __init__(self, lexemes: Lexemes, scope: Scope, typedefs: dict[str, Declared]) -> None:
        super().__init__(lexemes, scope)
        self._typedefs = typedefs

    def number(self, text: str) -> Datum:
        if re.fullmatch(r"0[xX][0-9a-fA-F.]+[pP][-+]?[0-9]+[fFlL]?", text):
            return value_of(float.fromhex(text.rstrip("fFlL")))
        if self.scope.radix == "auto" and re.fullmatch(r"0+[1-9][0-9]+|0+[89]", text):
            raise InputError(f"'{text}' is octal in C; remove its leading zeros, or set the radix")
        is_hex = text[:2] in ("0x", "0X") or self.scope.radix == "hex"
        suffix = r"[uUlL]+$" if is_hex else r"(?:[uUlLfFdD]+|_?[fiu](?:8|16|32|64))$"
        return super().number(text if text.endswith("if") else re.sub(suffix, "", text))

    def primary(self) -> Datum:
        self.accept("&", "new")
        if self.peek().text in ("(", "[") or self.peek().kind == "name":
            ahead = self.lexemes[self.position : self.position + LOOKAHEAD]
            if (typed := self._typed(ahead)) is not None:
                return typed
        if self.accept("{"):
            return self._initializer("}")
        return self._initializer("]") if self.accept("[") else super().primary()

    def _typed(self, ahead: Lexemes) -> Datum | None:
        """A cast, a constructor, or a list that follows its type, as in `new double[]{…}` and `vec![…]`."""
        shape = "".join(
            "n" if one.kind == "name" else "9" if one.kind == "number" else one.text[0] for one in ahead
        )
        cast = re.match(r"\(n+(?:<[n9,]+>)?(?:\[9?\])*\)(?=[-+(n9{])", shape)
        maker = re.match(r"n(?:<[n9,<>]+>)?(?:\[[9n]?\])*(?=[({])|(?:\[[9.]?\])+n(?=\{)|n!(?=\[)", shape)
        if not (found := cast or maker):
            return None
        words = text_of(ahead[: found.end()])
        declared = c_type(words, self._typedefs)
        if cast and any(one.text in self.scope.variables for one in ahead[: found.end()]):
            return None
        if (
            declared is None
            and not (cast and shape[found.end()] not in "+-")
            and shape[found.end()] not in "{["
        ):
            return None
        is_call = not cast and shape.startswith("n(") and words not in self._typedefs
        if is_call and not _CONSTRUCTOR.fullmatch(words):
            return None  # such as Q15(0.5)
        self.position += found.end()
        if declared is not None and declared.is_complex and self.accept("("):
            return real_part(*[*self.items(")", self.expression), value_of(0)][:2])
        value = self.binary(UNARY)
        if declared is None or declared.is_real or declared.is_complex:
            return replace(value, is_integer=False) if declared else value
        value = wrapped(value, declared.bits or 64, declared.sign == "signed" or not declared.bits)
        return replace(value, fraction_bits=declared.fraction_bits or value.fraction_bits)

    def call(self, name: str, arguments: list[Datum]) -> Datum:
        plain = name.removeprefix("std::")
        return super().call(
            plain[:-1] if plain.endswith("f") and plain[:-1] in self.functions else plain, arguments
        )

    def _initializer(self, closer: str) -> Datum:
        cells: dict[Index, Datum] = {}
        following = [0]

        def element() -> None:
            indices = self._designated() if closer == "}" and self.accept("[") else following[:]
            self.listing(len(cells) + 1)
            cells.update(dict.fromkeys(((index,) for index in indices), self.expression()))
            following[0] = indices[-1] + 1

        self.items(closer, element)
        if not cells:
            return value_of([])
        if list(cells) == [(index,) for index in range(len(cells))]:
            return self._rows(list(cells.values()))
        return assembled(cells, [range(max(cells)[0] + 1)], value_of(0, is_integer=True))

    def _designated(self) -> list[int]:
        first = self.expression().whole
        last = self.expression().whole if self.accept("...") else first
        self.expect("]")
        self.expect("=")
        check_size(last - first)
        return list(range(first, last + 1))

    def _rows(self, rows: list[Datum]) -> Datum:
        """A row shorter than the others is filled with zeros."""
        if len(rows) == 1 and rows[0].data.ndim:
            return rows[0]  # the second pair of braces of a std::array
        lengths = {row.data.size for row in rows}
        if len(lengths) > 1 and all(row.data.ndim == 1 for row in rows):
            check_size(len(rows), max(lengths))
            self.scope.guesses.append(Guess("Its rows differ in length; the short ones were filled with 0."))
            rows = [row.holding(np.pad(row.data, (0, max(lengths) - row.data.size))) for row in rows]
        return joined(rows)
