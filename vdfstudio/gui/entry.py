"""One item of the list of designs: a spec as typed, and the last good design."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.spec import KeyPath, Spec
from vdfstudio.core.structure import Structure
from vdfstudio.core.task import TaskSpec
from vdfstudio.workflow.registry import STRUCTURES, make_spec
from vdfstudio.workflow.resizing import is_resized


class Need(Enum):
    """What it takes for the design to match the spec again."""

    NOTHING = auto()
    CORRECTION = auto()
    DESIGN = auto()
    MEASUREMENT = auto()  # imported coefficients are kept, and held to the new spec
    QUANTIZATION = auto()


def value_at(table: Any, path: KeyPath) -> Any:
    """The value at a path, or None where there is none."""
    for step in path:
        try:
            table = table[step]
        except (LookupError, TypeError):
            return None
    return table


def with_values(table: Mapping[str, Any], changes: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """A copy of the table with new values. None removes a key."""
    changed = copy.deepcopy(dict(table))
    for path, value in changes.items():
        holder: Any = changed
        for step in path[:-1]:
            holder = holder[step] if isinstance(step, int) else holder.setdefault(step, {})
        if value is None:
            holder.pop(path[-1], None)
        else:
            holder[path[-1]] = value
    return changed


def _filter_keys(spec: Spec) -> Spec:
    """The part of a spec that decides the full-precision filter."""
    return spec.model_copy(update={"name": None, "hardware": None, "discrete": None} | _no_task(spec))


def _no_task(spec: Spec) -> dict[str, None]:
    return {"task": None} if isinstance(spec, TaskSpec) else {}


@dataclass(frozen=True, eq=False)
class Entry:
    id: int
    table: Mapping[str, Any]
    design: Design | None = None
    # The rules and the design from before discrete coefficients were switched off.
    shelved: tuple[Mapping[str, Any], Design | None] | None = None

    @property
    def structure(self) -> Structure[Any, Any]:
        return STRUCTURES[self.table["structure"]]

    @property
    def name(self) -> str:
        return str(self.table.get("name") or self.structure.title)

    @cached_property
    def _checked(self) -> Spec | InputError:
        try:
            return make_spec(self.table)
        except InputError as error:
            return error

    @property
    def spec(self) -> Spec | None:
        """The spec as typed, where it is valid."""
        return None if isinstance(self._checked, InputError) else self._checked

    def implied(self, path: KeyPath) -> Any:
        """A key's value in the valid spec, which has filled in what was left out; None where there is none."""
        return value_at(self._spelled_out, path)

    @cached_property
    def _spelled_out(self) -> dict[str, Any]:
        return self.spec.to_table() if self.spec else {}

    @property
    def last_valid_spec(self) -> Spec | None:
        return self.spec or (self.design.spec if self.design else None)

    @property
    def error(self) -> InputError | None:
        return self._checked if isinstance(self._checked, InputError) else None

    @cached_property
    def need(self) -> Need:
        spec, design = self.spec, self.design
        if spec is None:
            return Need.CORRECTION
        if design is None:
            return Need.DESIGN
        if _filter_keys(spec) != _filter_keys(design.spec):
            return Need.MEASUREMENT if design.imported else Need.DESIGN
        if spec.discrete is None and is_resized(design):  # it grew for rules that are gone
            return Need.DESIGN
        if spec.discrete != design.spec.discrete or (spec.discrete and design.discrete is None):
            return Need.QUANTIZATION
        return Need.NOTHING

    @property
    def is_stale(self) -> bool:
        return self.need is not Need.NOTHING

    def edited(self, changes: Mapping[KeyPath, Any]) -> Entry:
        """With other values of some keys; None removes one. A task and its bands follow each other."""
        table, model = with_values(self.table, changes), self.structure.spec_type
        return replace(self, table=model.restated(self.table, table) if issubclass(model, TaskSpec) else table)

    def without_discrete(self) -> Entry:
        return replace(self.edited({("discrete",): None}), shelved=(self.table["discrete"], self.design))

    def with_discrete(self, suggested: Mapping[str, Any]) -> Entry:
        """With the rules that it last had, and their result if the rest of the spec is still the same."""
        rules, design = self.shelved or (suggested, None)
        is_current = (
            design is not None
            and self.spec is not None
            and _filter_keys(design.spec) == _filter_keys(self.spec)
        )
        is_current = is_current and not (self.design and self.design.edited)
        entry = replace(self.edited({("discrete",): dict(rules)}), shelved=None)
        return replace(entry, design=design) if is_current else entry

    def settled(self) -> Entry:
        """With the changes that take no computing, such as a new name, carried over to the design."""
        spec, design = self.spec, self.design
        if spec is None or design is None:
            return self
        if spec.discrete is None and design.spec.discrete is not None:
            design = replace(
                design,
                spec=design.spec.model_copy(update={"discrete": None}),
                discrete=None,
                metrics=design.ideal_metrics,
                discrete_remarks=Remarks(),
                edited=design.edited and design.discrete is None,
            )
        if (spec.name, spec.hardware) != (design.spec.name, design.spec.hardware):
            relabelled = design.spec.model_copy(update={"name": spec.name, "hardware": spec.hardware})
            design = replace(design, spec=relabelled)
        return self if design is self.design else replace(self, design=design)
