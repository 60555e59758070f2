"""One polynomial filter in one piece, to be quantized: its problem for the search, and its results."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.units import decibels
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.polynomial.quantize.mirroring import Mirroring
from vdfstudio.quantization.problem import Problem
from vdfstudio.quantization.search.evaluator import Candidate

PolynomialT = TypeVar("PolynomialT", bound=PolynomialFilter)

MAX_SEARCHED = 3072  # stored coefficients: the search holds a few square matrices of this size
NEGLIGIBLE_ROW = 1e-9  # of the largest coefficient: such a row was zero already


class PolynomialProblem(ABC, Generic[PolynomialT]):
    """What every method shares. A structure gives its errors in `_problem`, which is built when first used."""

    # The largest peak error that meets the spec.
    peak_limit = 1.0
    # Whether the problem's error is that peak, and whether it is the metric that the spec minimises.
    minimizes_peak = is_objective = True
    # Whether the error is an energy, and the first of the problem's limits is the one on the peak error.
    limits_peak = False

    def __init__(self, ideal: PolynomialT, mirroring: Mirroring, gain: GainRule, minimizes_cost: bool) -> None:
        self.ideal, self.mirroring, self.gain, self.minimizes_cost = ideal, mirroring, gain, minimizes_cost
        self.stored = mirroring.stored(ideal)

    @cached_property
    def problem(self) -> Problem:
        if len(self.stored) > MAX_SEARCHED:
            raise InputError(
                f"can take {MAX_SEARCHED} stored coefficients and this filter has {len(self.stored)}; "
                'use "round"',
                "discrete.method",
            )
        return self._problem()

    @abstractmethod
    def _problem(self) -> Problem:
        """The errors and the limits, as functions of `stored`."""

    def filter(self, values: Array, gain: float = 1.0) -> PolynomialT:
        return replace(self.ideal, coefficients=self.mirroring.matrix(values), gain=gain)

    def outcome(self, values: Array, gain: float, rules: PolynomialDiscreteSpec) -> Outcome[PolynomialT]:
        filter = self.filter(values, gain if values.any() else 1.0)
        return Outcome(filter, self._zero_rows(filter, rules))

    def outcome_of(self, candidate: Candidate, rules: PolynomialDiscreteSpec) -> Outcome[PolynomialT]:
        outcome = self.outcome(candidate.values, candidate.gain, rules)
        return replace(outcome, adder_graphs=candidate.adder_graphs)

    def reporting(
        self,
        progress: Progress[Outcome[PolynomialT]],
        rules: PolynomialDiscreteSpec,
        first: Outcome[PolynomialT],
    ) -> Progress[Candidate]:
        """Reports `first`, and returns a view that turns each reported candidate into an outcome."""
        progress.update(0, "Preparing", partial=first)

        def translate(event: ProgressEvent[Candidate]) -> ProgressEvent[Outcome[PolynomialT]]:
            if (best := event.partial) is None:
                return ProgressEvent(event.fraction, event.message)
            level = decibels(math.sqrt(best.error)) if self.is_objective else None
            return ProgressEvent(event.fraction, event.message, level, self.outcome_of(best, rules))

        return progress.mapped(translate)

    def _finer_steps(self, rules: PolynomialDiscreteSpec) -> str:
        """How to keep small coefficients from becoming zero."""
        return "Raise bits" if rules.total_terms is None else "Raise total_terms or bits"

    def _zero_rows(self, filter: PolynomialT, rules: PolynomialDiscreteSpec) -> tuple[str, ...]:
        sizes = np.abs(self.ideal.coefficients).max(axis=1)
        was_used = sizes > NEGLIGIBLE_ROW * sizes.max()
        lost = [
            row.label for row, used in zip(filter.rows, was_used, strict=True) if used and not row.values.any()
        ]
        if not lost or self.minimizes_cost:
            return ()
        if not filter.coefficients.any():
            return (
                f"Every coefficient became zero, so the filter gives no output. {self._finer_steps(rules)}.",
            )
        subject = f"Subfilter {lost[0]}" if len(lost) == 1 else f"Subfilters {', '.join(lost)}"
        return (f"{subject} became zero. {self._finer_steps(rules)}.",)
