"""Splits source code into lexemes. One pattern for each language knows its comments, strings and numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from vdfstudio.core.errors import InputError

MAX_LEXEMES = 1_000_000  # room for the most numbers that a file may hold, each with an index and a conversion
OPENERS, CLOSERS = ("(", "[", "{", "'{"), (")", "]", "}")

_C_COMMENT = r"//.*|/\*[\s\S]*?(?:\*/|\Z)"
_STRING = r'"(?:\\.|[^"\\\n])*+"'
_NUMBER = r"0[xX][\w.]*?[pP][-+]\w+|0[xX]\w+|(?:[0-9][0-9_]*+(?:\.(?!\.))?|\.(?=[0-9]))(?:[eEdD][-+][0-9]|\w)*+"
_NAME = r"[^\W\d]\w*"
_COMPARISONS = r"<=|>=|==|!=|&&|\|\|"
_LEXICONS = {
    "c": {
        "comment": _C_COMMENT,
        "directive": r"\#(?:\\\n|/\*[\s\S]*?(?:\*/|\Z)|.)*+",
        "string": rf"{_STRING}|'(?:\\.|[^'\\\n])'",
        "number": _NUMBER,
        "name": rf"{_NAME}(?:::{_NAME})*+",
        "symbol": rf"\.\.\.|->|\+\+|--|(?:<<|>>|[-+*/%&|^:])=|<<|>>|{_COMPARISONS}",
    },
    "verilog": {
        "comment": rf"{_C_COMMENT}|\(\*(?!\s*\))[^\n]{{0,200}}?\*\)",
        "directive": r"`(?:define|include|timescale|default_nettype)\b(?:\\\n|.)*+"
        r"|`(?:ifn?def|elsif|undef)\s+\w+|`(?:else|endif)\b",
        "string": _STRING,
        "number": rf"(?:[0-9]++ ?)?'[sS]?[bodhBODH] *-?[\w?]+|'0|{_NUMBER}",
        "name": rf"[`$]?{_NAME}",
        "symbol": rf"'\{{|<<<?|>>>?|\*\*|[-+*/]=|{_COMPARISONS}",
    },
    "vhdl": {
        "comment": r"--.*|/\*[\s\S]*?(?:\*/|\Z)",
        "number": r"(?i:[0-9]*+[su]?[boxd])?\"[0-9A-Fa-f_]+\"|(?<![\w)])'[01]'|[0-9]++\#\w+\#|" + _NUMBER,
        "string": rf"{_STRING}|(?<![\w)])'.'",
        "name": _NAME,
        "symbol": r":=|=>|<=|>=|/=|<>|\*\*",
    },
    "matlab": {
        "comment": r"(?m:[%\#]\{[ \t]*$[\s\S]*?(?:^[ \t]*[%\#]\}|\Z))|(?:[%\#]|//).*|\.\.\..*\n?",
        "newline": r"\n",
        "string": rf"{_STRING}|(?<![\w)\]}}.'])'[^'\n]*'",
        "number": rf"[0-9]++(?=\.[*/^'])|{_NUMBER}",  # in 1./x the point belongs to the operator
        "name": rf"{_NAME}(?:\.{_NAME})*+",
        "symbol": rf"\.?[-+*/^]=|\.[*/^']|~=|{_COMPARISONS}",
    },
}


class Lexeme(NamedTuple):
    kind: str
    text: str
    line: int
    is_spaced: bool = False  # white space comes before it, which in MATLAB tells [1 -2] from [1 - 2]


Lexemes = Sequence[Lexeme]


@cache
def _pattern(language: str) -> re.Pattern[str]:
    kinds = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _LEXICONS[language].items())
    return re.compile(rf"{kinds}|(?P<space>[^\S\n]+|\n)|(?P<other>.)")


def tokenize(text: str, language: str, line: int = 1) -> list[Lexeme]:
    """The lexemes without comments."""
    lexemes: list[Lexeme] = []
    is_spaced = True
    for found in _pattern(language).finditer(text):
        kind, word = found.lastgroup or "", found[0]
        if kind not in ("space", "comment"):
            lexemes.append(Lexeme(kind, word, line, is_spaced))
            check_length(lexemes)
        is_spaced = kind in ("space", "comment")
        line += word.count("\n")
    return lexemes


def comments_by_line(text: str, language: str) -> dict[int, str]:
    comments: dict[int, str] = {}
    pattern = _LEXICONS[language]["comment"] if language in _LEXICONS else "#.*"
    line = position = 0
    for found in re.finditer(pattern, text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        for number, part in enumerate(found[0].split("\n"), line + 1):
            comments[number] = comments.get(number, "") + part
    return comments


def check_length(lexemes: Lexemes) -> None:
    if len(lexemes) > MAX_LEXEMES:
        problem = f"takes the code past {MAX_LEXEMES} words and signs; give the coefficients alone"
        raise InputError(problem, f"line {lexemes[-1].line}")


def outermost(lexemes: Lexemes, start: int = 0) -> Iterator[int]:
    """The positions outside all brackets, with those of the outermost brackets themselves."""
    depth = 0
    for position in range(start, len(lexemes)):
        text = lexemes[position].text
        depth -= text in CLOSERS
        if depth <= 0:
            yield position
        depth = max(depth, 0) + (text in OPENERS)


def find(lexemes: Lexemes, *texts: str, start: int = 0) -> int:
    """The position of the first of `texts` outside all brackets, or else the length."""
    return next((at for at in outermost(lexemes, start) if lexemes[at].text.lower() in texts), len(lexemes))


def closing(lexemes: Lexemes, opening: int) -> int:
    return find(lexemes, *CLOSERS, start=opening)


def split(lexemes: Lexemes, *separators: str) -> list[Lexemes]:
    cuts = [-1, *(at for at in outermost(lexemes) if lexemes[at].text.lower() in separators), len(lexemes)]
    return [lexemes[cuts[n] + 1 : cuts[n + 1]] for n in range(len(cuts) - 1)]


def groups(lexemes: Lexemes, opener: str) -> list[Lexemes]:
    """What each outermost pair of one kind of bracket holds."""
    starts = [at for at in outermost(lexemes) if lexemes[at].text == opener]
    return [lexemes[at + 1 : closing(lexemes, at)] for at in starts]


def text_of(lexemes: Lexemes) -> str:
    return "".join(" " * lexeme.is_spaced + lexeme.text for lexeme in lexemes).strip()
