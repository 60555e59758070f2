"""The filter that a chart shows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.filter import Filter
from vdfstudio.core.spec import Spec
from vdfstudio.core.structure import Structure


@dataclass(frozen=True, eq=False)
class Subject:
    """One filter, ideal or discrete, with the spec that it is held to."""

    structure: Structure[Any, Any]
    spec: Spec
    filter: Filter

    @classmethod
    def delivered(cls, design: Design) -> Subject:
        return cls(design.structure, design.spec, design.delivered)

    @classmethod
    def ideal(cls, design: Design) -> Subject:
        return cls(design.structure, design.spec, design.filter)

    # Compared by identity, which is instant, since sampled responses are cached by subject.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Subject) and self.spec is other.spec and self.filter is other.filter

    def __hash__(self) -> int:
        return id(self.filter)
