"""Gives imported words the `[discrete]` table that they obey, so that they can go to RTL as they are."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import MAX_BITS, DiscreteSpec
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.spec import Spec
from vdfstudio.fixedpoint.formats import finest_bit
from vdfstudio.fixedpoint.terms import count_terms, fraction_bits, signed_digits, split_terms
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.registry import STRUCTURES


def scaled(filter: Filter, factor: float, gain: float = 1.0) -> Filter:
    """Coefficients times `factor`, and the gain, where the structure has one, times `gain`."""
    return filter.with_rows([factor * row.values for row in filter.rows]).with_gain(filter.gain * gain)


def adopted(spec: Spec, filter: Filter, words: Filter | None) -> Design:
    """The measured design. `words` is the same filter with coefficients that may be exactly dyadic."""
    discrete = None if words is None else _within_range(spec, words)
    if discrete is None:
        return adopt(spec.replace(discrete=None), filter)
    if spec.discrete is None or not _obeys(spec, spec.discrete, discrete):
        spec = spec.replace(discrete={"bits": max(1, _finest_bit(discrete)), "method": "round"})
    design = adopt(spec, filter, discrete)
    if spec.discrete is None or spec.discrete.minimize != "bits":
        return design
    return replace(design, discrete_remarks=Remarks(details={"bits": _bits_used(spec.discrete, discrete)}))


def _bits_used(rules: DiscreteSpec, filter: Filter) -> int:
    """The `bits` of the finest term, where those of the rules are only a ceiling."""
    values = np.unique(np.concatenate([row.values for row in filter.rows])).tolist()
    return max([1, *(-term.exponent for value in values for term in split_terms(value, rules))])


def _finest_bit(filter: Filter) -> int:
    return max(finest_bit(row.values) for row in filter.rows)


def _within_range(spec: Spec, words: Filter) -> Filter | None:
    """The filter with coefficients that the rules allow, which may take a shift into the gain."""
    rules = STRUCTURES[spec.structure].discrete_type
    excess = max(np.abs(row.values).max() for row in words.rows) / rules.largest_value
    if excess > 1:
        if not words.has_gain:
            return None
        shift = 2.0 ** math.ceil(math.log2(excess))
        words = scaled(words, 1 / shift, shift)
    finest = MAX_BITS if spec.discrete is None else max(MAX_BITS, fraction_bits(spec.discrete))
    return words if _finest_bit(words) <= finest else None


def _obeys(spec: Spec, rules: DiscreteSpec, filter: Filter) -> bool:
    if _finest_bit(filter) > fraction_bits(rules):
        return False
    counts = count_terms(np.concatenate(STRUCTURES[spec.structure].stored(spec, filter)), rules)
    used = {
        "total_terms": counts.sum(),
        "terms_per_coefficient": counts.max(),
        "gain_terms": signed_digits(np.array(filter.gain)),
    }
    return all(count <= (getattr(rules, budget, None) or count) for budget, count in used.items())
