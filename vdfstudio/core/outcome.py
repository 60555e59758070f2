"""What an optimizer returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.filter import Filter

FilterT_co = TypeVar("FilterT_co", bound=Filter, covariant=True)

# Builds the columns of a constant matrix from the unit vectors, which come first. Each step
# (first, second, distance, sign) adds the vector first + sign · second · 2^distance.
AdderSteps = tuple[tuple[int, int, int, int], ...]


@dataclass(frozen=True)
class Outcome(Generic[FilterT_co]):
    """A filter, and what only its optimizer knows about it.

    `rules` are those that a discrete filter really meets: after `minimize`, tighter than the spec's ceiling.
    `adder_graphs` has, by the name of a datapath's stage, the graph that a search built its values from.
    """

    filter: FilterT_co
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, float] = field(default_factory=dict)
    rules: DiscreteSpec | None = None
    adder_graphs: Mapping[str, AdderSteps] = field(default_factory=dict)


@dataclass(frozen=True)
class Remarks:
    """An optimizer's warnings, notes, details (such as a lower bound or a count of nodes) and adder graphs."""

    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, float] = field(default_factory=dict)
    adder_graphs: Mapping[str, AdderSteps] = field(default_factory=dict)
