"""The choices that an export offers."""

from __future__ import annotations

from typing import Literal

from vdfstudio.core.table import Table, key
from vdfstudio.files.record import Orientation, Powers

MAX_PHASES = 65536


class ExportOptions(Table):
    """Each format lists the keys that it uses."""

    name: str | None = key(
        None, "Name", "Names the files and the identifiers in them.", blank="the design's", max_length=200
    )
    ideal: bool = key(
        False, "Full precision", "Write the full-precision filter, though the design has a discrete one."
    )
    orientation: Orientation = key("rows", "Subfilters in", "Whether each subfilter is a row or a column.")
    powers: Powers = key(
        "ascending", "Powers", "Whether the lowest power of the variable comes first, or the highest."
    )
    values: Literal["real", "integer"] = key(
        "real", "Values", "Real numbers with the gain included, or the integer words without it."
    )
    radix: Literal["decimal", "hex", "binary"] = key(
        "decimal", "Radix", "How integer words are written. Hex and binary are two's complement."
    )
    tune: float | None = key(None, "Tuning", "The δ at which the taps are taken.", blank="mid-range")
    phases: int = key(
        32, "Phases", "Rows of the table. More give finer steps and a larger memory.", ge=1, le=MAX_PHASES
    )
    comments: bool = key(
        True, "Comments", "State the layout, scale and delay. Without them the file reads back as bare numbers."
    )
