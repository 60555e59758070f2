"""What a user can say about a file of coefficients."""

from __future__ import annotations

from typing import Literal

from vdfstudio.core.spec import Range
from vdfstudio.core.table import Table, key
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS


class ImportOptions(Table):
    """Whatever is left out is taken from the file, the spec or the numbers themselves."""

    name: str | None = key(None, "Name", "Names the design.", blank="the file's", max_length=200)
    array: str | None = key(None, "Array", "Which one to read, in a file of several named arrays.")
    structure: Literal["auto", "farrow", "allpass"] = key(
        "auto", "Structure", "The kind of filter. A single row or column is a plain FIR filter."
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
    guess: bool = key(
        False, "Best reading", "Take the orientation and power order that look most like a fractional delay."
    )
    bare: bool = key(
        False, "Numbers only", "Ignore the record in a file that VDF Studio exported.", advanced=True
    )
