"""A task: a job in the few numbers that its user has, from which some keys of a spec follow."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Spec
from vdfstudio.core.table import Table, key, nested_table, tidy_name


class Task(Table):
    """The `[task]` table. A spec keeps it beside the keys that it sets, for as long as the two agree."""

    # Every key of the spec that a task of any kind sets.
    spec_key_names: ClassVar[tuple[str, ...]]

    @abstractmethod
    def spec_keys(self, sample_rate: float | None) -> dict[str, Any]:
        """The keys that the task sets, as a spec file has them. None stands for a key that must be absent."""

    def suggested_keys(self, table: Mapping[str, Any]) -> dict[str, Any]:
        """The keys that the task chooses where the spec's table does not."""
        return {}

    @abstractmethod
    def fitted_to(self, table: Mapping[str, Any]) -> Self | None:
        """The task of this kind that has the table's bands, as after an edge was dragged; or None."""


class TaskSpec(Spec):
    """A spec that may be stated as a task. A subclass narrows the type of `task`."""

    task: Task | None = key(None, "Task", "The job in a few numbers, in place of the bands.")

    def to_table(self) -> dict[str, Any]:
        """Plain data with the defaults, and the keys that the task sets, spelled out."""
        table = super().to_table()
        if self.task is not None and _contradiction(table, self.task.spec_keys(self.sample_rate)):
            del table["task"]  # a copy was given other bands or limits
        return table

    def as_written(self) -> dict[str, Any]:
        """The table without what the task sets, so that editing the task in a file is enough."""
        table = self.to_table()
        if self.task is None or "task" not in table:
            return table
        implied = self.task.spec_keys(self.sample_rate) | self.task.suggested_keys(table)
        return {
            name: value
            for name, value in table.items()
            if name not in implied or not agrees(value, implied[name])
        }

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed, as `restated` changes them."""
        before = self.to_table()
        return self.from_table(self.restated(before, before | changes))

    @classmethod
    def restated(cls, before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
        """The table `after` an edit, in which the task and the keys that it sets agree again.

        They follow an edited task or rate. Where they were edited themselves, the task follows them if it can,
        and is dropped if it cannot.
        """
        table = dict(after)
        try:
            if (task := cls._task_of(table)) is None:
                return table
            is_task_edited = any(table.get(name) != before.get(name) for name in ("task", "sample_rate"))
            if is_task_edited:
                table |= cls._suggested_anew(task, before, table)
            elif _contradiction(table, task.spec_keys(_rate(table))):
                task = task.fitted_to(table)
                if task is None or _changed_beside_the_bands(before, table, task):
                    return {name: value for name, value in table.items() if name != "task"}
                table["task"] = task.to_table()
            table |= task.spec_keys(_rate(table))
        except InputError:  # validation will say what is wrong with the task
            return dict(after)
        return {name: value for name, value in table.items() if value is not None}

    @classmethod
    def _suggested_anew(cls, task: Task, before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
        """The edited task's suggestions, but for keys that the user chose."""
        try:
            old_task = cls._task_of(before)
            old = old_task.suggested_keys(before) if old_task else {}
        except InputError:
            old = dict(before)
        return {
            name: value
            for name, value in task.suggested_keys(after).items()
            if after.get(name) == old.get(name)
        }

    @classmethod
    def _task_of(cls, table: Mapping[str, Any]) -> Task | None:
        kind = nested_table(cls.model_fields["task"])
        assert kind is not None and issubclass(kind, Task)
        return None if table.get("task") is None else kind.from_table(table["task"])

    @model_validator(mode="before")
    @classmethod
    def _spell_out_the_task(cls, written: Any) -> Any:
        if not isinstance(written, Mapping):
            return written
        table = {tidy_name(name): value for name, value in written.items() if value is not None}
        try:
            if (task := cls._task_of(table)) is None:
                return written
            keys = task.spec_keys(_rate(table))
        except InputError as error:
            if error.key == "sample_rate":
                raise
            raise InputError(error.problem, ".".join(filter(None, ("task", error.key)))) from None
        if name := _contradiction(keys | table, keys):
            raise InputError("is set by [task], to another value; remove it, or remove [task]", name)
        return task.suggested_keys(table) | table | keys


def _rate(table: Mapping[str, Any]) -> float | None:
    rate = table.get("sample_rate")
    if rate is not None and not (isinstance(rate, int | float) and 0 < rate < math.inf):
        raise InputError("must be a number above 0, in Hz", "sample_rate")
    return rate


def _contradiction(table: Mapping[str, Any], keys: Mapping[str, Any]) -> str | None:
    """The first of the task's keys that the table has otherwise."""
    return next((name for name, value in keys.items() if not agrees(table.get(name), value)), None)


def _changed_beside_the_bands(before: Mapping[str, Any], after: Mapping[str, Any], task: Task) -> bool:
    keys = task.spec_keys(_rate(after))
    edited = {name: value for name, value in keys.items() if after.get(name) != before.get(name)}
    return _contradiction(after, edited) is not None


def agrees(given: Any, wanted: Any) -> bool:
    """Whether two values of a spec's table are the same, but for round-off. Extra keys in `given` count."""
    if isinstance(given, Mapping) and isinstance(wanted, Mapping):
        return all(agrees(given.get(name), wanted.get(name)) for name in {*given, *wanted})
    if isinstance(given, list | tuple) and isinstance(wanted, list | tuple):
        return len(given) == len(wanted) and all(map(agrees, given, wanted))
    if isinstance(given, int | float) and isinstance(wanted, int | float):
        return math.isclose(given, wanted, rel_tol=1e-9)
    return bool(given == wanted)
