"""Project files (`.vdf`)."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.files.atomic import write_file
from vdfstudio.files.design_table import design_from, design_table, drop_unknown_keys
from vdfstudio.files.salvage import salvage
from vdfstudio.files.text import MEGABYTE, decode, errors_in, read_bytes, shortened
from vdfstudio.workflow.measuring import measured
from vdfstudio.workflow.registry import make_spec

FORMAT = "vdfstudio"
VERSION = 1
LARGEST_PROJECT = 64 * MEGABYTE
MAX_DESIGNS = 1000

# MIGRATIONS[n] turns the table of a version n project into that of version n + 1.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}


@dataclass(frozen=True)
class Draft:
    """A spec that was being edited and has no design yet, or no longer matches design number `index`."""

    table: Mapping[str, Any]  # as typed, so not always valid
    index: int | None = None


@dataclass(frozen=True)
class Project:
    """The designs that are intact, and one sentence in `problems` for each thing that was not."""

    designs: tuple[Design, ...]
    drafts: tuple[Draft, ...] = ()
    problems: tuple[str, ...] = ()


class NewerProjectError(InputError):
    """A project that only a later release can read or replace."""


def save_project(path: str | Path, designs: Sequence[Design], drafts: Sequence[Draft] = ()) -> None:
    """Write designs as a project file, whole or not at all.

    A damaged project at `path` is first copied to `NAME.damaged-N.vdf`.

    Args:
        path: The file to write or replace, by custom ending in `.vdf`. Its folder must exist.
        designs: Up to 1000 designs, which keep their order and every bit of their coefficients.
        drafts: Unfinished specs, as `load_project` returned them.

    Raises:
        InputError: The project would be over 1000 designs or 64 MB, the file at `path` is from a newer
            release, or it cannot be written.
    """
    path, text = Path(path), project_text(designs, drafts)
    if max(len(designs), len(drafts)) > MAX_DESIGNS or len(text) > LARGEST_PROJECT:
        limits = f"{MAX_DESIGNS} designs or {LARGEST_PROJECT // MEGABYTE} MB"
        raise InputError(f"would be over the limit of {limits}; split the project", file=str(path))
    _protect(path)
    write_file(path, text)


def project_text(designs: Sequence[Design], drafts: Sequence[Draft] = ()) -> str:
    """JSON with a design to a line, so that a comparison of two files shows which one changed."""

    def listed(tables: Iterable[object]) -> str:
        return "[" + ",".join(f"\n{json.dumps(t, ensure_ascii=False, allow_nan=False)}" for t in tables) + "\n]"

    text = f'{{"format": "{FORMAT}", "version": {VERSION}, "designs": {listed(map(design_table, designs))}'
    if drafts:
        text += f', "drafts": {listed({"table": _plain(d.table), "index": d.index} for d in drafts)}'
    return text + "}\n"


def load_project(path: str | Path) -> Project:
    """Open a project file, and as much of a damaged one as is intact.

    Metrics are measured again unless this release stored them for these very coefficients.

    Args:
        path: A `.vdf` file of this or an earlier release, of at most 64 MB.

    Returns:
        A project with `designs` in their saved order, `drafts` (unfinished specs), and `problems`: one
        sentence for each thing that was left out, and none for a sound file.

    Raises:
        InputError: The file cannot be read, is not a project, is from a newer release, or holds nothing
            that can be used.
    """
    with errors_in(path):
        project = _parse(read_bytes(path, LARGEST_PROJECT), _with_metrics)
        if project.problems and not project.designs and not project.drafts:
            raise InputError(f"has no design that is intact; restore it from a backup. {project.problems[0]}")
    return project


def _plain(value: object) -> object:
    """A value as JSON can hold it. What it cannot, such as NaN, stays as the text that was typed."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    is_plain = isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)


def _protect(path: Path) -> None:
    """Keeps what a save would otherwise destroy unseen."""
    try:
        old = read_bytes(path, LARGEST_PROJECT) if path.is_file() else b""
        damaged = _parse(old, lambda design: design).problems
    except NewerProjectError:
        problem = "is from a newer VDF Studio and was left as it is; save under another name"
        raise InputError(problem, file=str(path)) from None
    except (InputError, OSError):
        return  # not a project
    if damaged:
        copies = (path.with_name(f"{path.stem}.damaged-{number}{path.suffix}") for number in count(1))
        write_file(next(copy for copy in copies if not copy.exists()), old)


def _with_metrics(design: Design) -> Design:
    return design if design.metrics else measured(design)


def _parse(data: bytes, finish: Callable[[Design], Design]) -> Project:
    stored, problems = _json(decode(data))
    table = _current(stored)
    designs: dict[int, Design] = {}
    rescued = []
    for index, entry in enumerate(_entries(table, "designs")):
        try:
            if entry is None:
                raise InputError("its text is damaged")
            unknown = shortened(", ".join(drop_unknown_keys(entry)), 100)
            designs[index] = finish(design_from(entry))
            if unknown:
                problems.append(
                    f"Design {index + 1} was opened without keys unknown to this release: {unknown}."
                )
        except (VdfError, ArithmeticError, ValueError, RecursionError) as error:
            problems.append(f"Design {index + 1} was left out: {error}.")
            rescued += _spec_as_draft(entry)
    places = {index: place for place, index in enumerate(designs)}
    drafts = []
    for number, entry in enumerate(_entries(table, "drafts"), 1):
        if isinstance(entry, dict) and isinstance(entry.get("table"), dict):
            owner = entry.get("index")
            drafts.append(Draft(entry["table"], places.get(owner) if isinstance(owner, int) else None))
        else:
            problems.append(f"Unfinished spec {number} was left out: it is not a table of keys.")
    return Project(tuple(designs.values()), (*drafts, *rescued), tuple(problems))


def _json(text: str) -> tuple[object, list[str]]:
    if not text.strip():
        raise InputError("is empty; restore it from a backup")
    try:
        return json.loads(text), []
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or not text.rstrip().endswith("}")
        problem = "is cut short" if is_cut else f"is damaged at line {error.lineno}, column {error.colno}"
    except (ValueError, RecursionError):
        problem = "is damaged"
    return {"version": VERSION} | salvage(text), [f"The file {problem}, so designs may be missing."]


def _current(table: object) -> dict[str, Any]:
    """The table in the present version's form."""
    if not isinstance(table, dict) or table.get("format") != FORMAT:
        raise InputError(
            "is not a VDF Studio project; make one from a spec with `vdfstudio design`, or from "
            "coefficients with `vdfstudio import`"
        )
    version = table.get("version")
    if not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"must be a whole number from 1 to {VERSION}; restore it", "version")
    if version > VERSION:
        raise NewerProjectError(
            f"is from a newer VDF Studio (project version {version}, and this one reads up to {VERSION}); "
            "update the program to open it"
        )
    for step in range(int(version), VERSION):
        table = MIGRATIONS[step](table)
    return dict(table)


def _entries(table: Mapping[str, Any], key: str) -> list[Any]:
    entries = table.get(key) or []
    if not isinstance(entries, list) or len(entries) > MAX_DESIGNS:
        raise InputError(f"must be a list of at most {MAX_DESIGNS}; restore it from a backup", key)
    return entries


def _spec_as_draft(entry: object) -> list[Draft]:
    """A spec outlives its damaged coefficients, since it can be designed again."""
    if isinstance(entry, dict):
        with suppress(InputError):
            return [Draft(make_spec(entry.get("spec", {})).to_table())]
    return []
