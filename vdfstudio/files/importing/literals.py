"""Arrays written in source code: C, MATLAB, Python, Verilog and VHDL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.memories import tokens_of, without_comments
from vdfstudio.files.importing.notation import Notation, Token, is_value, read_block
from vdfstudio.files.importing.reading import MAX_ARRAYS, UNNAMED, NumberBlock
from vdfstudio.files.text import DECIMAL, parse_number, shortened

_COMMENTS = r"/\*[\s\S]*?(?:\*/|\Z)|//.*|[%#].*|--(?![-+0]*[,\]}]).*"
_NAME = r"(?<![\w.])(?P<name>[A-Za-z_][\w.]{0,99})\s{0,9}(?P<sizes>(?:\[[^\[\]\n]{0,60}\] ?){0,3})"
_CONVERSION = r"(?:(?:np\.|numpy\.)?(?:array|asarray|single|double|int16|int32) ?\(\s{0,9})?"
_ARRAY = re.compile(
    rf"(?:{_NAME}(?: ?:[^=;\n]{{0,120}})?\s{{0,9}}=|\A(?!\s*\([^,]*\)))\s*{_CONVERSION}'?(?P<open>[\[{{(])"
)
_LOOSE_ROWS = re.compile(r"\s*[\[{][^\[\]{}]*[\]}][\s,;]*[\[{]")  # the rows of a matrix, copied without it
_SCALAR = re.compile(rf"{_NAME}\s{{0,9}}=\s{{0,9}}(?P<value>{DECIMAL.pattern})\s{{0,9}};")
# What surrounds a value without changing it: a cast, a VHDL index or conversion, or a C suffix.
_WRAPPERS = (
    (r"\((?:u?int\d*(?:_t)?|float|double|short|long|q\d+_t)\)", " "),
    (r"(?i)to_signed\s*\(\s*([-+]?\d+)\s*,[^()]{1,40}\)", r"\1"),
    (r"\b\d+ *=>", " "),
    (r"(?<![\w'\"])((?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][-+]?\d+)?)[fFlL]\b", r"\1"),
    (r"(?<=[0-9A-Fa-f])[uUlL]{1,3}\b", ""),
    (r"(,\s*[-+]) +(?=\d)", r"\1"),
)
_SUFFIX = re.compile(r"[ )]*(?P<turn>\.?'|\.T\b)?[ )]*(?:\.?(?P<operator>[-+*/^]) *(?P<operand>[^;\n]*))?")


def read_literals(text: str, notation: Notation) -> dict[str, NumberBlock | InputError]:
    """The numeric arrays and scalars by name; none where the text is not source code."""
    code = without_comments(text, _COMMENTS)
    if _LOOSE_ROWS.match(code):
        code = f"{{{code}}}"
    found: dict[str, NumberBlock | InputError] = {}
    for start, end in islice(_spans(code), MAX_ARRAYS):
        line = 1 + code.count("\n", 0, start.end())
        rows = _rows(code[start.end() : end], line, start["open"])
        tokens = [token for row in rows for token in row]
        if 2 * sum(is_value(token.text) for token in tokens) <= len(tokens):
            continue
        if not start["name"] and re.search(r"[0-9]", code[end:].partition("\n")[2]):
            continue  # a table that merely starts with a bracket
        name = start["name"] or UNNAMED
        name = f"{name}@{line}" if name in found else name
        try:
            if end == len(code):
                raise InputError(
                    "opens an array that is never closed; the file may be cut short", f"line {line}"
                )
            block = _shaped(read_block(rows, notation), start["sizes"] or "", line)
            found[name] = _with_suffix(block, code[end + 1 : end + 200], tokens[-1].line)
        except InputError as error:
            found[name] = error
    for scalar in islice(_SCALAR.finditer(code), MAX_ARRAYS if found else 0):
        if np.isfinite(value := float(scalar["value"].lower().replace("d", "e"))):
            found.setdefault(scalar["name"], NumberBlock((np.array([value]),)))
    return found


def _spans(code: str) -> Iterator[tuple[re.Match[str], int]]:
    """Each opening of an array, and where its bracket closes."""
    position = 0
    while start := _ARRAY.search(code, position):
        depth, position = 1, len(code)
        for bracket in re.compile(r"[\[\]{}()]").finditer(code, start.end()):
            depth += 1 if bracket[0] in "[{(" else -1
            if depth == 0:
                position = bracket.start()
                break
        yield start, position


def _rows(body: str, line: int, opening: str) -> list[list[Token]]:
    for pattern, replacement in _WRAPPERS:
        body = re.sub(pattern, replacement, body)
    # In MATLAB a line break ends a row, unless dots continue it. Elsewhere a comma ends each wrapped line.
    is_nested = re.search(r"[\[{(]", body) is not None
    if opening == "[" and not is_nested and not re.search(r",[ \t]*\n", body):
        marked = re.sub(r"(\.\.\.[ \t]*)?\n", lambda found: "\n" if found[1] else ";\n", body)
        rows = _split(marked, line)
        if ";" in body or len(set(map(len, rows))) == 1:
            return rows
    return _split(re.sub(r"\.\.\.[ \t]*\n", "\n", body), line)


def _split(body: str, line: int) -> list[list[Token]]:
    tokens = tokens_of(re.sub(r"'?[\[{(]|[\]})]", ";", body), line, r"[^\s,;]+|;")
    return [list(row) for is_break, row in groupby(tokens, lambda token: token.text == ";") if not is_break]


def _shaped(block: NumberBlock, sizes: str, line: int) -> NumberBlock:
    """C lets a matrix be given as one flat list, and fills a short list with zeros."""
    shape = [int(size) for size in re.findall(r"\[ *(\d{1,9}) *\]", sizes)]
    if not shape or len(shape) != sizes.count("["):
        return block
    if np.prod(shape, dtype=float) != block.values.size:
        problem = f"declares {sizes.strip()} but lists {block.values.size} values; list them all"
        raise InputError(problem, f"line {line}")
    return replace(block, rows=tuple(block.values.reshape(-1, shape[-1])), lines=())


def _with_suffix(block: NumberBlock, after: str, line: int) -> NumberBlock:
    """Applies a transpose, and a product with or a division by one number."""
    suffix = _SUFFIX.match(after)
    if suffix and suffix["turn"]:
        block = replace(block, rows=tuple(block.matrix.T), lines=())
    if not suffix or not suffix["operator"]:
        return block
    operand = suffix["operand"].strip()
    if (
        suffix["operator"] not in "*/"
        or not DECIMAL.fullmatch(operand)
        or not 1e-30 < abs(parse_number(operand)) < 1e30
    ):
        problem = f"'{shortened(suffix[0])}' after the array is not computed; remove it and give a scale"
        raise InputError(problem, f"line {line}")
    apply = np.multiply if suffix["operator"] == "*" else np.divide
    return replace(block, rows=tuple(apply(row, parse_number(operand)) for row in block.rows), word_bits=None)
