"""The fixed-point format that a comment states: `s16,19`, `sfix16_En15`, `Q1.15` or `Q15`."""

from __future__ import annotations

import re
from dataclasses import replace

from vdfstudio.files.importing.reading import NumberBlock

_FORMAT = re.compile(
    r"\b[su][0-9]{1,2},([0-9]{1,2})\b|\b[su]fix[0-9]{1,2}_En([0-9]{1,2})\b|(?<![A-Za-z0-9])Q(?:[0-9]{1,2}\.)?([0-9]{1,2})\b"
    r"|(?i:fraction(?:al)? ?(?:length|bits) *[:=] *([0-9]{1,2})\b|\b([0-9]{1,2}) fraction(?:al)? bits)"
)
_OF_THE_TAPS = re.compile(r"(?i)numerator|coef|\btaps?\b")
_OF_A_SIGNAL = re.compile(r"(?i)input|output|product|accum|sample|state|signal")


def stated_fraction_bits(comments: str, must_name_taps: bool = False) -> int | None:
    """Those of the one format that the comments give the taps; None where they give none or several."""
    named, others = set(), set()
    for clause in re.split(r"[\n;]|, ", comments):
        bits = {int("".join(groups)) for groups in _FORMAT.findall(clause)}
        if _OF_THE_TAPS.search(clause):
            named |= bits
        elif not must_name_taps and not _OF_A_SIGNAL.search(clause):
            others |= bits
    found = named or others
    return found.pop() if len(found) == 1 else None


def with_stated_format(block: NumberBlock, near: str, anywhere: str) -> NumberBlock:
    """`near` are the comments on the array. Those elsewhere in the file count only if they name the taps."""
    if block.fraction_bits is not None or not block.is_integer:
        return block
    bits = stated_fraction_bits(near)
    return replace(block, fraction_bits=stated_fraction_bits(anywhere, True) if bits is None else bits)
