"""One design as the plain data that a project stores."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import AdderSteps, Remarks
from vdfstudio.core.structure import Structure
from vdfstudio.core.table import Table, listed_table, nested_table, tidy_name
from vdfstudio.core.version import __version__
from vdfstudio.workflow.registry import STRUCTURES, make_spec

_SEALED_KEYS = ("spec", "filter", "discrete", "metrics", "ideal_metrics")


def design_table(design: Design) -> dict[str, Any]:
    table: dict[str, Any] = {
        "spec": design.spec.to_table(),
        "filter": design.filter.to_table(),
        "discrete": None if design.discrete is None else design.discrete.to_table(),
        "metrics": _finite_numbers(design.metrics),
        "seconds": design.seconds if _is_finite(design.seconds) else 0.0,
        "ideal_metrics": _finite_numbers(design.ideal_metrics),
        "design_remarks": _remarks_table(design.design_remarks),
        "discrete_remarks": _remarks_table(design.discrete_remarks),
        "imported": design.imported,
        "edited": design.edited,
    }
    return table | {"checksum": _checksum(table)}


def design_from(table: object) -> Design:
    """The design, without metrics unless this release measured them on these very coefficients."""
    if not isinstance(table, Mapping):
        raise InputError("is not a table of keys")
    spec = make_spec(table.get("spec"))  # type: ignore[arg-type]
    structure = STRUCTURES[spec.structure]
    design = Design(
        structure,
        spec,
        _filter(structure, table, "filter"),
        _filter(structure, table, "discrete") if table.get("discrete") else None,
        design_remarks=_remarks(table.get("design_remarks")),
        discrete_remarks=_remarks(table.get("discrete_remarks")),
        seconds=table["seconds"] if _is_finite(table.get("seconds")) else 0.0,
        imported=table.get("imported") is True,
        edited=table.get("edited") is True,
    )
    if table.get("checksum") != _checksum(table):
        return design
    return replace(
        design, metrics=_finite_numbers(table["metrics"]), ideal_metrics=_finite_numbers(table["ideal_metrics"])
    )


def drop_unknown_keys(table: object) -> list[str]:
    """Removes from a design's spec the keys that a later release has added, and names them."""
    spec = table.get("spec") if isinstance(table, dict) else None
    structure = STRUCTURES.get(str(spec.get("structure"))) if isinstance(spec, dict) else None
    return list(_drop_unknown(spec, structure.spec_type)) if structure else []


def _drop_unknown(table: object, model: type[Table]) -> Iterator[str]:
    if not isinstance(table, dict):
        return
    for key in list(table):
        if (info := model.model_fields.get(tidy_name(key))) is None:
            del table[key]
            yield key
        elif inner := nested_table(info) or listed_table(info):
            for item in table[key] if isinstance(table[key], list) else [table[key]]:
                yield from _drop_unknown(item, inner)


def _checksum(table: Mapping[str, Any]) -> str:
    sealed = json.dumps([__version__, *map(table.get, _SEALED_KEYS)], sort_keys=True)
    return hashlib.sha256(sealed.encode()).hexdigest()[:16]


def _filter(structure: Structure[Any, Any], table: Mapping[str, Any], key: str) -> Filter:
    if not isinstance(table.get(key), Mapping):
        raise InputError("is missing, or is not a table of keys", key)
    try:
        result: Filter = structure.filter_type.from_table(table[key])
    except InputError as error:
        raise InputError(error.problem, f"{key}.{error.key}" if error.key else key) from None
    return result


def _is_finite(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e308  # false for NaN too


def _finite_numbers(table: object) -> dict[str, float]:
    """The finite numbers of a table; JSON has no way to write the others."""
    if not isinstance(table, Mapping):
        return {}
    plain = {key: value.item() if hasattr(value, "item") else value for key, value in table.items()}
    return {key: value for key, value in plain.items() if _is_finite(value)}


def _remarks_table(remarks: Remarks) -> dict[str, Any]:
    table = {"warnings": remarks.warnings, "notes": remarks.notes, "details": _finite_numbers(remarks.details)}
    return table | {"adder_graphs": dict(remarks.adder_graphs)} if remarks.adder_graphs else table


def _remarks(table: object) -> Remarks:
    if not isinstance(table, Mapping):
        return Remarks()
    warnings, notes = (
        tuple(map(str, table[key])) if isinstance(table.get(key), list) else () for key in ("warnings", "notes")
    )
    return Remarks(
        warnings, notes, _finite_numbers(table.get("details")), _adder_graphs(table.get("adder_graphs"))
    )


def _adder_graphs(table: object) -> dict[str, AdderSteps]:
    """The graphs that are well formed. A graph only saves adders, so the core is right without it."""

    def is_step(step: object) -> bool:
        return isinstance(step, list | tuple) and len(step) == 4 and all(type(part) is int for part in step)

    return {
        stage: tuple(map(tuple, steps))
        for stage, steps in (table.items() if isinstance(table, Mapping) else ())
        if isinstance(steps, list | tuple) and all(map(is_step, steps))
    }
