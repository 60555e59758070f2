"""Changes one coefficient of a design by hand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.mirror import mirror_sign
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.threads import single_threaded
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.workflow.measuring import measured

EDITED = "edited"  # the detail that marks a full-precision filter as changed by hand, so never to be replaced


def with_coefficient(design: Design, row: int, column: int, value: float) -> Design:
    """The design with one coefficient of its delivered filter changed, and measured again.

    The mirror image of the coefficient changes with it, since the two are one multiplier.
    """
    old, rules = design.delivered, design.rules
    rows = [line.values.copy() for line in old.rows]
    if len(design.structure.stored(design.spec, old)[row]) < len(rows[row]):
        rows[row][-1 - column] = _mirror_sign(rows, row) * value + 0.0
    rows[row][column] = value
    new = old.with_rows(rows)
    if rules is None:
        remarks = Remarks(details={EDITED: 1})
        changed = replace(design, filter=new, discrete=None, ideal_metrics={}, design_remarks=remarks)
    else:
        _check_word(value, rules.for_row(row))
        # The word lengths that were found still hold, but a count of terms may not.
        words = {key: bits for key, bits in design.discrete_remarks.details.items() if key.endswith("bits")}
        remarks = Remarks(_budget_warnings(design, new), (), words, design.discrete_remarks.adder_graphs)
        changed = replace(design, discrete=new, discrete_remarks=remarks)
    with single_threaded():
        return measured(replace(changed, metrics={}, edited=True))


def _mirror_sign(rows: Sequence[Array], row: int) -> int:
    """A row of zeros is mirrored either way, so it follows the other rows of its parity."""
    candidates = [rows[row], *rows[row % 2 :: 2]]
    return next((mirror_sign(values) for values in candidates if values.any()), 1) or 1


def _check_word(value: float, rules: DiscreteSpec) -> None:
    """Holds a value to the quantizer's own set. Too many terms only draw a warning."""
    legal = coefficient_set(rules.replace(terms_per_coefficient=None))
    largest, step = legal.largest, legal.step
    if not abs(value) <= largest:
        raise InputError(f"{value:g} is too large; keep it from -{largest:g} to {largest:g}")
    if value % step:
        below = math.floor(value / step) * step
        raise InputError(
            f"{value:g} needs more fraction bits; the nearest words are {below} and {below + step}"
        )


def _budget_warnings(design: Design, new: Filter) -> tuple[str, ...]:
    """Against the budgets that the user set, rather than the count that `minimize` found."""
    rules = design.spec.discrete
    assert rules is not None
    counts = [count_terms(row, rules) for row in design.structure.stored(design.spec, new)]
    total, most = sum(int(row.sum()) for row in counts), max(int(row.max()) for row in counts)
    warnings = []
    if rules.total_terms is not None and total > rules.total_terms:
        warnings.append(f"The edited filter has {total} terms, over the budget of {rules.total_terms}.")
    if rules.terms_per_coefficient is not None and most > rules.terms_per_coefficient:
        warnings.append(
            f"An edited coefficient has {most} terms, over the limit of {rules.terms_per_coefficient}."
        )
    return tuple(warnings)
