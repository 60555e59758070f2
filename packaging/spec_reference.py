"""Rewrites the tables of docs/spec.md from the keys that the specs declare."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from pydantic.fields import FieldInfo

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.spec import Spec
from vdfstudio.core.table import Table, choices, listed_table, nested_table, presentation
from vdfstudio.workflow.registry import STRUCTURES

PAGE = Path(__file__).resolve().parent.parent / "docs" / "spec.md"
BLOCK = re.compile(r"(<!-- (keys|metrics): (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def refreshed(page: str) -> str:
    def fill(block: re.Match[str]) -> str:
        lines = _key_lines(*_tables()[block[3]]) if block[2] == "keys" else _metric_lines(block[3])
        return block[1] + "\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n" + block[4]

    return BLOCK.sub(fill, page)


def _tables() -> dict[str, tuple[type[Table], type[Table]]]:
    """Each table by its marker, with the table whose keys it need not repeat."""
    tables: dict[str, tuple[type[Table], type[Table]]] = {
        "common": (Spec, Table),
        "discrete": (DiscreteSpec, Table),
        "hardware": (HardwareSpec, Table),
    }
    for name, structure in STRUCTURES.items():
        tables[name] = structure.spec_type, Spec
        tables[f"{name}.discrete"] = structure.discrete_type, DiscreteSpec
        for key, info in structure.spec_type.model_fields.items():
            if key not in Spec.model_fields and (item := listed_table(info) or nested_table(info)):
                tables[f"{name}.{key}"] = item, Table
    return tables


def _key_lines(table: type[Table], parent: type[Table]) -> Iterator[list[str]]:
    yield from (["Key", "Meaning", "Values", "Default"], ["---"] * 4)
    for name, info in table.model_fields.items():
        inherited = name in parent.model_fields and parent.model_fields[name].description == info.description
        if not (inherited or nested_table(info) or listed_table(info)):
            yield [f"`{name}`", _cell(info.description), _values(info), _default(info)]


def _metric_lines(structure: str) -> Iterator[list[str]]:
    yield from (["Metric", "Meaning"], ["---"] * 2)
    for metric in STRUCTURES[structure].known_metrics:
        yield [f"`{metric.key}`", _cell(f"{metric.label}. {metric.description}")]


def _values(info: FieldInfo) -> str:
    if words := choices(info):
        return ", ".join(f"`{word}`" for word in words)
    signs = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
    bounds = [
        f"{sign} {getattr(item, name):.10g}"
        for item in info.metadata
        for name, sign in signs.items()
        if hasattr(item, name)
    ]
    return ", ".join(filter(None, [presentation(info).unit, *bounds]))


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "required"
    if info.default is None:
        if "kind" in (presentation(info).only_with or {}):
            return "required by its kinds"
        return presentation(info).blank or "none"
    return f"`{str(list(info.default) if isinstance(info.default, tuple) else info.default).lower()}`"


def _cell(text: str | None) -> str:
    return (text or "").replace("|", r"\|")


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text("utf-8")), "utf-8")
