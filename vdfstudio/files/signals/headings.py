"""What the rows above a table of samples say: the columns' names and units, and which column is time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from vdfstudio.files.text import shortened

_SECONDS = {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_SPELLINGS = (
    *((r"sec(ond)?s?$", "s"), (r"^min(ute)?s?$", "min"), (r"^h(ou)?rs?$", "h")),
    *(("^milli", "m"), ("^(micro|µ|μ)", "u"), ("^nano", "n"), ("^pico", "p")),
)
_BRACKETS = "()[] "
_TIME = re.compile(r"(?:time|t)(?![a-z])[\s_/]*(?:in\s)?(.*)|time([munµμp]?s)", re.IGNORECASE)
_COUNT = re.compile(r"n|k|index|samples?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[pnuµμmk]?(?:V|A|W|Pa|Hz|g|[Vv]olts?)|dB\w*|°.?|%|-|")


@dataclass(frozen=True)
class Headings:
    """`names` and `units` have a cell for each column, or are empty."""

    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    @classmethod
    def of(cls, rows: Sequence[tuple[str, ...]]) -> Headings:
        """The last row has the names, unless it has their units."""
        if len(rows) > 1 and _are_units(rows[-1], rows[-2]):
            return cls(rows[-2], rows[-1])
        return cls(*rows[-1:])

    @property
    def seconds(self) -> float | None:
        """The first column's unit, where that is a time."""
        if len(self.names) < 2:
            return None
        if self.units and self.units[0].strip(_BRACKETS + "-"):
            return _seconds_in(self.units[0])
        return _seconds_of_name(self.names[0])

    @property
    def may_be_axis(self) -> bool:
        """Whether the first column is named like time or a count."""
        if len(self.names) < 2:
            return False
        return bool(self.seconds or _seconds_of_name(self.names[0]) or _COUNT.fullmatch(self.names[0]))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where a time may be meant that gives no rate."""
        if len(self.names) > 1 and _seconds_of_name(self.names[0]) and not self.seconds:
            return (f"The time's unit, '{shortened(self.units[0])}', is not known, so it gives no rate.",)
        late = [] if self.may_be_axis else [name for name in self.names[1:] if _seconds_of_name(name)]
        return tuple(
            f"The column '{name}' is taken for a channel; a time axis must come first." for name in late[:1]
        )


def _are_units(row: tuple[str, ...], above: tuple[str, ...]) -> bool:
    if _seconds_of_name(above[0]) and not _TIME.fullmatch(row[0]):
        return True
    return bool(_seconds_in(row[0])) or all(map(_UNIT.fullmatch, row))


def _seconds_of_name(name: str) -> float | None:
    """For a name such as `t`, `Time (ms)` or `seconds`."""
    if match := _TIME.fullmatch(name):
        return _seconds_in(match[1] or match[2] or "s")
    return _seconds_in(name) if len(name) > len("min") or name.lower() == "sec" else None


def _seconds_in(unit: str) -> float | None:
    unit = unit.strip(_BRACKETS).lower()
    for pattern, short in _SPELLINGS:
        unit = re.sub(pattern, short, unit)
    return _SECONDS.get(unit)
