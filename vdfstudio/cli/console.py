"""Standard output and error on systems that have a legacy code page, or no console at all."""

from __future__ import annotations

import codecs
import io
import sys
import unicodedata

ERROR_HANDLER = "vdfstudio-ascii"
_SPELLED = {
    **{"−": "-", "–": "-", "⁻": "-", "×": "x", "·": "*", "…": "...", "±": "+/-", "∞": "inf", "▸": ">"},
    **{"≤": "<=", "≥": ">=", "→": "->", "✔": "ok", "✘": "x", "∫": "int ", "µ": "u", "Σ": "sum"},
}


def prepare_streams() -> None:
    """Characters that a stream's encoding lacks are then spelled out, so that −59 dB stays negative."""
    codecs.register_error(ERROR_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=ERROR_HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in _SPELLED:
        return _SPELLED[character]
    if (name := unicodedata.name(character, "")).startswith("GREEK"):
        return name.rpartition(" ")[2].lower()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"
