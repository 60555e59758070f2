"""What a user can say about a file of coefficients."""

from __future__ import annotations

from typing import Literal

from vdfstudio.core.spec import Range
from vdfstudio.core.table import Table, key
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS


class ImportOptions(Table):
    """Whatever is left out is taken from the file, the spec or the numbers themselves."""

    name: str | None = key(None, "Name", "Names the design.", blank="the file's", max_length=200)
    array: str | None = key(
        None,
        "Array",
        "Which array, or which column of a table, to read. Several, such as c0,c1, are the subfilters.",
    )
    structure: Literal["auto", "farrow", "allpass"] = key(
        "auto",
        "Structure",
        "The kind of filter, whatever else the table looks like. A single row or column is a plain FIR filter. "
        "Other structures are read with a spec.",
    )
    orientation: Literal["auto", "rows", "columns"] = key(
        "auto", "Subfilters in", "Whether each subfilter is a row or, as in MATLAB, a column."
    )
    powers: Literal["auto", "ascending", "descending"] = key(
        "auto", "Powers", "Whether the lowest power comes first or, as in MATLAB, the highest."
    )
    scale: float | None = key(
        None, "Scale", "Multiplies every number, such as 1/32768 for Q15 words.", blank="auto"
    )
    tuning: Range | None = key(
        None, "Range of δ", "The lowest and highest value of the polynomial's variable.", blank="auto"
    )
    bandwidth: float | None = key(
        None,
        "Bandwidth",
        "The band in which a delay is measured, where 1 is Nyquist. Raising it raises the error.",
        blank="auto",
        gt=0,
        lt=1,
    )
    phases: int | None = key(
        None,
        "Phases",
        "Reads the numbers as a polyphase table of this many phases, and fits a Farrow filter to it.",
        blank="auto",
        advanced=True,
        ge=2,
    )
    define: str | None = key(
        None,
        "Macros",
        "The macros that the build defines, such as FAST,TAPS=32.",
        blank="none",
        advanced=True,
        max_length=1000,
    )
    radix: Literal["auto", "decimal", "hex", "binary", "csd"] = key(
        "auto", "Radix", "How numbers without a prefix are written.", advanced=True
    )
    word_bits: int | None = key(
        None,
        "Word length",
        "The width of two's-complement words, which decides the ones that are negative.",
        unit="bits",
        blank="auto",
        advanced=True,
        ge=2,
        le=MAX_WORD_BITS,
    )
    decimal: Literal["auto", "point", "comma"] = key(
        "auto", "Decimal mark", "Settles whether 1,25 is one number or two.", advanced=True
    )
    reverse: bool = key(
        False, "Reverse the taps", "The file lists the oldest sample's tap first.", advanced=True
    )
    whole: bool = key(
        False,
        "Keep every row and column",
        "Take none of them for an index, a time axis or a total.",
        advanced=True,
    )
    guess: bool = key(
        False, "Best reading", "Take the orientation and power order that look most like a fractional delay."
    )
    bare: bool = key(
        False, "Numbers only", "Ignore the record in a file that VDF Studio exported.", advanced=True
    )
