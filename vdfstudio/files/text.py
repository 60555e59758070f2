"""Text as people save and type it: the one decoder, and numbers in their local spellings."""

from __future__ import annotations

import codecs
import locale
import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vdfstudio.core.errors import InputError

MEGABYTE = 1 << 20
SNIFFED_BYTES = 4096

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | {chr(code + 0xFEE0): chr(code) for code in b"0123456789+.,;"}  # full-width forms
)
_UNSIGNED = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdD][+-]?[0-9]+)?"
DECIMAL = re.compile(rf"[+-]?{_UNSIGNED}")
# 1,234 is a thousand and more in one country and little over one in the next.
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_CODE_FENCE = re.compile(r"(?m)^```\w*$")
_FORMULA_STARTS = ("=", "+", "-", "@")


@contextmanager
def errors_in(path: str | Path) -> Iterator[None]:
    """Any failure inside becomes an `InputError` that names the file."""
    try:
        yield
    except InputError as error:
        raise error.in_file(path) from None
    except FileNotFoundError:
        raise InputError("does not exist; check the name and the folder", file=str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check its access", file=str(path)) from None


def read_bytes(path: str | Path, limit: int) -> bytes:
    """A file's content. One of more than `limit` bytes is refused before it is read."""
    with errors_in(path := Path(path)):
        if path.is_dir():
            raise InputError("is a folder; choose a file in it")
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                if len(data := file.read(limit + 1)) <= limit:  # a pipe reports no size
                    return data
        raise InputError(f"is over the limit of {limit / MEGABYTE:g} MB; choose a smaller file")


def read_text(path: str | Path, limit: int) -> str:
    """A text file's content, whatever its encoding and line ends."""
    with errors_in(path):
        return checked_text(decode(read_bytes(path, limit)))


def decode(data: bytes) -> str:
    """Text with plain line feeds. A byte that fits no character becomes U+FFFD, which no number holds."""
    return plain_lines(data.decode(encoding_of(data), errors="replace"))


def plain_lines(text: str) -> str:
    """Line feeds only, and none of the marks around text that was copied from a README."""
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ends a file with Ctrl+Z
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _CODE_FENCE.sub("", text) if "```" in text else text


def checked_text(text: str) -> str:
    if "\x00" in text:
        raise InputError("is not text; save it as plain text or CSV")
    return text


def encoding_of(data: bytes) -> str:
    """The codec of a file, judged from all of it or from its start."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = (data[start:SNIFFED_BYTES:2] for start in (0, 1))
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 8 * letters.count(0) < len(letters):
            return encoding
    # Other encodings rarely form UTF-8 sequences by chance, so a few bad bytes among good ones are damage.
    text = data.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    if 2 * bad <= len(text) - len(text.encode("ascii", errors="ignore")):
        return "utf-8"
    return locale.getencoding() if sys.platform == "win32" else "cp1252"


def plain_signs(text: str) -> str:
    """The text with typographic minus signs, spaces and quotes as their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN)


def parse_number(text: str) -> float:
    """One finite number as typed: `0.25`, `0,25`, `−1e-3` or `1/6`."""
    plain = plain_signs(text).strip()
    if GROUPED.fullmatch(plain):
        raise InputError(f"'{plain}' could be a decimal comma or thousands; use a point, or no separator")
    numerator, slash, denominator = (part.strip() for part in plain.replace(",", ".").partition("/"))
    if not DECIMAL.fullmatch(numerator) or (slash and not DECIMAL.fullmatch(denominator)):
        raise InputError(f"'{shortened(text)}' is not a number; write one such as 0.25 or -1e-3")
    top, bottom = (float(part.lower().replace("d", "e")) for part in (numerator, denominator or "1"))
    if bottom == 0 or not math.isfinite(top / bottom):
        raise InputError(f"'{shortened(text)}' is not finite; use a smaller number")
    return top / bottom


def shortened(text: str, most: int = 40) -> str:
    """A piece of a user's file, fit to quote in a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text.strip()[: most + 1])
    return shown if len(shown) <= most else f"{shown[:most]}…"


def csv_cell(text: str) -> str:
    """A user's text for `csv.writer`, such that a spreadsheet shows it rather than runs it."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
