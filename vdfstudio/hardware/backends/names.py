"""Makes users' text safe to put in generated code."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container
from functools import cache

from vdfstudio.core.resources import resource

MAX_IDENTIFIER_LENGTH = 48  # leaves room for suffixes within C99's 63 significant characters
FALLBACK_IDENTIFIER = "vdf_filter"

_SYMBOLS = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "±": "+/-", "∞": "inf"}
    | {"ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "⁄": "/"}
)
# What could end a comment, continue it on the next line, or be read as a directive to a tool.
_HAZARDS = (
    (r"\\", "/"),
    ("`", "'"),
    (r"\*(?=/)|/(?=\*)|\?(?=\?)|%(?=[{}])", r"\g<0> "),
    (r"(?i)(translate|synthesis|coverage|lint)[_ ](off|on)", r"\1-\2"),
    (r"(?i)^(\s*)(verilator|synopsys|synthesis|pragma|psl|altera|xilinx|cadence)", r"\1'\2'"),
)


def legal_identifier(text: str, taken: Container[str] = ()) -> str:
    """A lower-case name that is legal in Verilog, VHDL, C, MATLAB and Python, and as a file name."""
    words = re.findall(r"[a-z0-9]+", _transliterated(text).lower())
    name = "_".join(words)[:MAX_IDENTIFIER_LENGTH].rstrip("_") or FALLBACK_IDENTIFIER
    if name[0].isdigit():
        return f"filter_{name}"[:MAX_IDENTIFIER_LENGTH].rstrip("_")
    return f"{name}_filter" if name in reserved_words() or name in taken else name


def harmless_comment(text: str) -> str:
    """The text as one line of printable ASCII that stays a comment in any of those languages."""
    line = "".join(map(_printable, _transliterated(text))).rstrip()
    for pattern, replacement in _HAZARDS:
        line = re.sub(pattern, replacement, line)
    return line


@cache
def reserved_words() -> frozenset[str]:
    lines = resource("templates", "hardware", "reserved_words.txt").read_text("utf-8").splitlines()
    return frozenset(word for line in lines if not line.startswith("#") for word in line.split())


def _transliterated(text: str) -> str:
    """Accents dropped and Greek letters spelled out. Other scripts are left as they are."""
    letters = unicodedata.normalize("NFKD", re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text)).translate(_SYMBOLS)
    return "".join(_spelled(letter) for letter in letters if not unicodedata.combining(letter))


def _spelled(letter: str) -> str:
    greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(letter, ""))
    return greek[1].lower() if greek else letter


def _printable(letter: str) -> str:
    if " " <= letter <= "~":
        return letter
    return f"<U+{ord(letter):04X}>" if letter.isprintable() else " "
