"""What an optimizer returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.filter import Filter

FilterT_co = TypeVar("FilterT_co", bound=Filter, covariant=True)


@dataclass(frozen=True)
class Outcome(Generic[FilterT_co]):
    """A filter, and what only its optimizer knows about it.

    `rules` are those that a discrete filter really meets: after `minimize`, tighter than the spec's ceiling.
    """

    filter: FilterT_co
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, float] = field(default_factory=dict)
    rules: DiscreteSpec | None = None


@dataclass(frozen=True)
class Remarks:
    """An optimizer's warnings, notes and details (such as a lower bound or a count of nodes)."""

    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, float] = field(default_factory=dict)
