"""Quantizes a filter in segments: with the common gain fixed first, each segment is a problem of its own.

The gain is the least allowed one at which every coefficient fits. A budget of terms is shared out as the
greedy allocation over all the segments spends it. Only one segment's problem is in memory at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.polynomial.quantize.mirroring import Mirroring
from vdfstudio.polynomial.quantize.problem import PolynomialProblem, PolynomialT
from vdfstudio.polynomial.quantize.quantizer import RulesT
from vdfstudio.polynomial.quantize.rounding import filling_gain
from vdfstudio.polynomial.quantize.search import PolynomialSearch
from vdfstudio.quantization.quantizer import Method, Quantizer, SearchGoal
from vdfstudio.quantization.rounding import allocate_greedily, round_to_rules

HEADROOM = 1.02  # lets the search raise the largest coefficient a little


class SegmentedQuantizer(Quantizer[PolynomialT, RulesT]):
    """`piece` gives the problem of one segment at a fixed gain. `gain` is the rule for the common one."""

    searched_costs = ("terms",)

    def __init__(
        self,
        ideal: PolynomialT,
        mirroring: Mirroring,
        gain: GainRule,
        piece: Callable[[int, GainRule], PolynomialProblem[PolynomialT]],
    ) -> None:
        self._ideal, self._mirroring, self._gain, self._piece = ideal, mirroring, gain, piece
        self._stored = mirroring.stored(ideal)
        # A segment that missed the limits comes first the next time, when it will likely miss them again.
        self._order = list(range(ideal.segments))

    def own_methods(self) -> Mapping[str, Method[RulesT, PolynomialT]]:
        return {"greedy": self._greedy}

    def rounded(self, rules: RulesT, progress: Progress[Outcome[PolynomialT]]) -> Outcome[PolynomialT]:
        gain = self._gain.plain(float(np.abs(self._stored).max()) / rules.largest_value)
        return self._outcome(round_to_rules(self._stored / gain, rules), gain, rules)

    def _greedy(self, rules: RulesT, progress: Progress[Outcome[PolynomialT]]) -> Outcome[PolynomialT]:
        gain = self._gain.above(filling_gain(self._stored, rules))
        values = allocate_greedily(self._stored[None] / gain, coefficient_set(rules), rules.total_terms)[0]
        return self._outcome(values, gain, rules)

    def searched(
        self, rules: RulesT, goal: SearchGoal, progress: Progress[Outcome[PolynomialT]]
    ) -> Outcome[PolynomialT]:
        count, gain = self._ideal.segments, self._gain.above(HEADROOM * float(np.abs(self._stored).max()))
        values = round_to_rules(self._stored / gain, rules).reshape(count, -1)
        budgets = self._budgets(values, rules)
        for done, segment in enumerate(list(self._order)):
            view = progress.part(done / count, (done + 1) / count)
            message = f"Searching segment {segment + 1} of {count}"
            view.update(0, message, partial=Outcome(self._filter(values, gain)))
            if budgets[segment] == 0 or not self._ideal.pieces[segment].any():
                continue
            piece = self._piece(segment, GainRule(0, gain))
            search = PolynomialSearch(piece)
            run = {"error": search.least_error, "limits": search.within_limits, "terms": search.fewest_terms}[
                goal
            ]
            found = run(
                rules.replace(total_terms=budgets[segment]), view.mapped(partial(_only_fraction, message))
            )
            values[segment] = found.values
            if goal != "error" and not (found.keeps_rules and found.error <= piece.peak_limit**2):
                self._order.sort(key=lambda other: other != segment)
                break
        return self._outcome(values, gain, rules)

    def _budgets(self, values: Array, rules: RulesT) -> list[int | None]:
        if rules.total_terms is None:
            return [None] * len(values)
        spent = count_terms(values, rules).sum(axis=1)
        shares, rest = divmod(rules.total_terms - int(spent.sum()), len(values))
        return [int(terms) + shares + (segment < rest) for segment, terms in enumerate(spent)]

    def _filter(self, values: Array, gain: float) -> PolynomialT:
        rows = map(self._mirroring.matrix, values.reshape(self._ideal.segments, -1))
        return replace(self._ideal, coefficients=np.vstack(list(rows)), gain=gain)

    def _outcome(self, values: Array, gain: float, rules: RulesT) -> Outcome[PolynomialT]:
        """With each remark that some segment gives cause for, once."""
        pieces = enumerate(values.reshape(self._ideal.segments, -1))
        each = [self._piece(segment, self._gain).outcome(stored, gain, rules) for segment, stored in pieces]
        warnings = dict.fromkeys(warning for outcome in each for warning in outcome.warnings)
        return Outcome(self._filter(values, gain), tuple(warnings), each[0].notes)


def _only_fraction(message: str, event: ProgressEvent[object]) -> ProgressEvent[Outcome[PolynomialT]]:
    return ProgressEvent(event.fraction, message)
