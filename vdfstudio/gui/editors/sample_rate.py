"""What else must change when the sample rate does."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from vdfstudio.core.spec import KeyPath
from vdfstudio.core.table import FREQUENCY, Table, listed_table, nested_table, presentation
from vdfstudio.gui.entry import Entry

SAMPLE_RATE: KeyPath = ("sample_rate",)


def rate_changes(entry: Entry, rate: Any) -> dict[KeyPath, Any]:
    """Between Hz and normalised, the filter stays the same. Between two rates, the frequencies do.

    An edge at Nyquist stays there either way.
    """
    old_rate = entry.table.get("sample_rate")
    changes = {SAMPLE_RATE: rate}
    if not _is_rate(old_rate):  # a typing slip: the frequencies are still in the design's unit
        old_rate = entry.design.spec.sample_rate if entry.design else None
    if not _is_rate(rate):
        return changes
    old, new = ((value or 2) / 2 for value in (old_rate, rate))
    scale = 1.0 if old_rate and rate else new / old

    def converted(value: Any) -> Any:
        if isinstance(value, list):
            return [converted(item) for item in value]
        if not isinstance(value, int | float):
            return value
        return new if value == old else float(f"{value * scale:.12g}")

    found = _frequencies(entry.structure.spec_type, entry.table, ())
    return changes | {path: converted(value) for path, value in found}


def _is_rate(value: Any) -> bool:
    return value is None or (isinstance(value, int | float) and value > 0)


def _frequencies(model: type[Table], table: Mapping[str, Any], path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    for name, info in model.model_fields.items():
        if item_model := listed_table(info):
            for index, item in enumerate(table.get(name, ())):
                yield from _frequencies(item_model, item, (*path, name, index))
        elif (nested := nested_table(info)) and isinstance(table.get(name), Mapping):
            yield from _frequencies(nested, table[name], (*path, name))
        elif presentation(info).unit == FREQUENCY and name in table:
            yield (*path, name), table[name]
