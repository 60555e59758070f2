"""Measures the filters of a design, however they were made."""

from __future__ import annotations

from dataclasses import replace

from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import MAX_BITS
from vdfstudio.core.filter import Filter
from vdfstudio.core.spec import Spec
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.workflow.registry import STRUCTURES


def measured(design: Design) -> Design:
    """The design with whichever of its two sets of metrics are empty filled in."""
    structure, spec = design.structure, design.spec
    ideal = design.ideal_metrics or structure.measure(spec, design.filter)
    if design.discrete is None:
        return replace(design, metrics=ideal, ideal_metrics=ideal)
    metrics = design.metrics or structure.measure(spec, design.discrete) | {"terms": stored_terms(design)}
    return replace(design, metrics=metrics, ideal_metrics=ideal)


def adopt(spec: Spec, filter: Filter, discrete: Filter | None = None) -> Design:
    """A design around coefficients that were made elsewhere, measured against `spec`."""
    return measured(Design(STRUCTURES[spec.structure], spec, filter, discrete, imported=True))


def stored_terms(design: Design) -> int:
    """The terms of the delivered filter, with a mirrored pair counted once."""
    rules = design.rules or design.structure.discrete_type(bits=MAX_BITS)
    stored = design.structure.stored(design.spec, design.delivered)
    return sum(int(count_terms(row, rules).sum()) for row in stored)
