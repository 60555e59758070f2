"""The base of every spec table: described keys, forgiving spelling and errors that name the key."""

from __future__ import annotations

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from vdfstudio.core.errors import InputError

REQUIRED: Any = ...
FREQUENCY = "frequency"  # a unit: Hz where the spec has a sample rate, else fractions of Nyquist


@dataclass(frozen=True)
class Presentation:
    """How the editor shows a key."""

    unit: str = ""
    blank: str = ""  # what leaving the key out means
    advanced: bool = False
    only_with: Mapping[str, tuple[Any, ...]] | None = None  # shown while other keys have these values


def key(
    default: Any,
    label: str,
    description: str,
    *,
    unit: str = "",
    blank: str = "",
    advanced: bool = False,
    only_with: Mapping[str, tuple[Any, ...]] | None = None,
    **bounds: Any,
) -> Any:
    """Declare a key. The editor, its tooltips and the manual's reference are all made from this."""
    info = Field(default, title=label, description=description, **bounds)
    info.metadata.append(Presentation(unit, blank, advanced, only_with))
    return info


def presentation(info: FieldInfo) -> Presentation:
    return next((item for item in info.metadata if isinstance(item, Presentation)), Presentation())


def upper_bound(info: FieldInfo) -> float:
    """The most that a key allows."""
    return next((item.le for item in info.metadata if hasattr(item, "le")), math.inf)


def choices(info: FieldInfo) -> tuple[str, ...]:
    """The words a key may take; empty for any other kind of key."""
    return get_args(info.annotation) if get_origin(info.annotation) is Literal else ()


def listed_table(info: FieldInfo) -> type[Table] | None:
    """The kind of table that a key holds a list of, such as the bands; None for any other key."""
    item = get_args(info.annotation)[0] if get_origin(info.annotation) is tuple else None
    return item if isinstance(item, type) and issubclass(item, Table) else None


def nested_table(info: FieldInfo) -> type[Table] | None:
    """The kind of table that an optional key holds, such as `[discrete]`; None for any other key."""
    options = () if get_origin(info.annotation) is tuple else get_args(info.annotation)
    return next((item for item in options if isinstance(item, type) and issubclass(item, Table)), None)


def key_name(path: Sequence[str | int]) -> str:
    """A key as errors name it. Users count from 1, so the second band's edge is band[2].high."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path).removeprefix(".")


def tidy_name(written: object) -> str:
    """A key as it is declared, however it was spelled."""
    return str(written).strip().lower().replace("-", "_")


def suggestion(word: str, known: list[str]) -> str:
    """The nearest known word as a remedy, or all of them where none is near."""
    near = difflib.get_close_matches(word, known, n=1)
    return f"did you mean '{near[0]}'?" if near else f"use one of {', '.join(known)}"


class Table(BaseModel):
    """An immutable, validated table of keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # Keys that exist elsewhere, with the reason why they do not here.
    refused_keys: ClassVar[Mapping[str, str]] = {}

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """Validate plain data.

        Args:
            table: Values by key. Keys and words ignore case, and None stands for a key's default.

        Returns:
            The validated table.

        Raises:
            InputError: For the first key that is unknown, missing or out of range.
        """
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise _input_error(error.errors()[0]) from None

    def to_table(self) -> dict[str, Any]:
        """Plain data with the defaults spelled out, so that it means the same in every release."""
        return self.model_dump(mode="json", exclude_none=True, serialize_as_any=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed.

        Args:
            **changes: New values by key. None restores a key's default; a nested table is replaced whole.

        Returns:
            The copy, of the same class.

        Raises:
            InputError: A key is unknown, or the result is not valid.
        """
        return self.from_table(self.to_table() | changes)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        tidy: dict[str, Any] = {}
        for written, value in table.items():
            name = tidy_name(written)
            if name in cls.refused_keys:
                raise InputError(cls.refused_keys[name], name)
            if name not in cls.model_fields:
                raise InputError(f"unknown key; {suggestion(name, list(cls.model_fields))}", str(written))
            if name in tidy:
                raise InputError("is given twice; remove one", name)
            if value is not None:
                tidy[name] = _tidy_value(name, value, cls.model_fields[name])
        return tidy


def _tidy_value(name: str, value: Any, info: FieldInfo) -> Any:
    if words := choices(info):
        word = str(value).strip().lower().replace("_", "-").replace(" ", "-")
        word = word.replace("centered", "centred").replace("linearized", "linearised")
        if word not in words:
            raise InputError(f"'{value}' is not known; use one of {', '.join(words)}", name)
        return word
    items = value if isinstance(value, list | tuple) else [value]
    if info.annotation is not bool and any(isinstance(item, bool) for item in items):
        raise InputError("cannot be true or false; give a value", name)
    return value


_PROBLEMS = {
    "missing": "is missing; add it",
    "finite_number": "must be a finite number",
    "tuple_type": "must be a list in square brackets",
    "model_type": "must be a table of keys",
    "too_long": "has too many values; give at most {max_length}",
    "too_short": "has too few values; give at least {min_length}",
    "greater_than": "is {input}; make it more than {gt:g}",
    "greater_than_equal": "is {input}; make it at least {ge:g}",
    "less_than": "is {input}; make it less than {lt:g}",
    "less_than_equal": "is {input}; the limit is {le:g}, so lower it",
}


def _input_error(detail: Any) -> InputError:
    path, context = list(detail["loc"]), detail.get("ctx", {})
    shown = repr(detail["input"])[:40]
    if isinstance(cause := context.get("error"), InputError):
        problem = cause.problem
        path += [cause.key] if cause.key else []
    elif detail["type"] == "missing" and path and isinstance(path[-1], int):
        path.pop()
        problem = "has too few values; add the rest"
    elif detail["type"] in _PROBLEMS:
        problem = _PROBLEMS[detail["type"]].format(input=shown, **context)
    else:
        problem = f"is {shown}, but {detail['msg'].replace('Input should', 'must').split(',')[0]}"
    return InputError(problem, key_name(path) or None)
