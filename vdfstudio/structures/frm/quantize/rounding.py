"""Rounding, and coordinates in which every value comes from one set, whatever each subfilter's word length."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.rounding import round_to_rules
from vdfstudio.quantization.search.lll import reduced_basis
from vdfstudio.quantization.search.reduced_basis import SearchBasis
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.response.layout import FrmLayout


class WordRules:
    """The rules as they apply to a vector. A shorter word is a value of the longest, shifted left."""

    def __init__(self, layout: FrmLayout, rules: FrmDiscreteSpec) -> None:
        self.rules, self.members = rules, coefficient_set(rules)
        self.shifts = 2.0 ** (rules.bits - np.array(rules.word_lengths))[layout.owner]
        self.steps = self.members.step * self.shifts
        # Shifted terms past the largest would have to be split, which would spoil their count.
        is_counted = rules.total_terms is not None or rules.terms_per_coefficient is not None
        self.is_lattice = not is_counted
        self._largest = np.where(is_counted & (self.shifts > 1), 2.0**rules.top_exponent, rules.largest_value)

    def rounded(self, vector: Array) -> Array:
        largest = self._largest // self.steps * self.steps
        return self.shifts * round_to_rules(vector.clip(-largest, largest) / self.shifts, self.rules)

    def in_range(self, vectors: Array) -> Array:
        return np.asarray((np.abs(vectors) <= self._largest).all(axis=-1))

    def basis(self, surrogate: Surrogate, work: Work) -> SearchBasis:
        """Without term limits the values form a lattice, which is best searched in a reduced basis."""
        if not self.is_lattice:
            return SearchBasis(np.zeros(len(self.steps)), np.diag(self.shifts), self.members)
        basis = reduced_basis(surrogate.hessian * np.outer(self.steps, self.steps), work)
        origin = np.rint(surrogate.centre / self.steps) * self.steps
        return SearchBasis.of_lattice(origin, self.steps[:, None] * basis)
