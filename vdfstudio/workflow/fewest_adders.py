"""`minimize = "adders"`: the size and the coefficients whose parallel shift-add core has the fewest adders.

Each size gets a quick search, and the one that did best gets the effort asked for. Sizes start a step above
the smallest, in both parities and at two depths, and the length then moves for as long as that helps. The
fewest terms, with their shared subexpressions, compete too. Every count is that of the core itself.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product

from vdfstudio.core.design import Design
from vdfstudio.core.errors import CancelledError
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.workflow.hardware import build_core
from vdfstudio.workflow.measuring import measured
from vdfstudio.workflow.resizing import Resizer
from vdfstudio.workflow.stages import STOPPED_NOTE, quantize_as_sized

PRUNING_MARGINS_DB = (1.5, 4.0)
MAX_LENGTH_MOVES = 3
# Of the progress bar: the sizes, which usually take this many quick searches, and then the fewest terms.
SIZES_SHARE, USUAL_SIZES, TERMS_SHARE = 0.5, 6, 0.1
MANY_COEFFICIENTS = 600  # such a filter takes long to design, and gets only the first step in length
DEEPER_HANDICAP = 1.03  # a further subfilter costs a multiplier, so it must gain more than a search's scatter


def fewest_adders(smallest: Design, progress: Progress[Design]) -> Design:
    """Raises `UnreachableError` where no size meets the limits. A stop returns the best so far."""
    search = _AdderSizes(smallest, progress)
    try:
        return search.run()
    except CancelledError:
        if search.best is None:
            raise
        return measured(search.result(STOPPED_NOTE))


class _AdderSizes:
    def __init__(self, smallest: Design, progress: Progress[Design]) -> None:
        assert smallest.spec.discrete is not None
        self._smallest, self._rules, self._progress = smallest, smallest.spec.discrete, progress
        self._resizer = Resizer(smallest, progress)
        self.best: Design | None = None
        self._fewest = math.inf
        self._errors: list[UnreachableError] = []
        # By size, or by pruning margin: the adders of a quick search, and the full-precision design.
        self._tried: dict[tuple[float, ...], tuple[float, Design | None]] = {}

    def run(self) -> Design:
        resizer, ideal, start = self._resizer, self._smallest, 0.0
        if resizer.is_pruned:
            for margin_db in PRUNING_MARGINS_DB:
                self._try((margin_db,), resizer.pruned(margin_db))
        elif resizer.has_free_length or resizer.has_free_depth:
            self._try_sizes()
        if designed := [(adders, found) for adders, found in self._tried.values() if found]:
            ideal, start = min(designed, key=lambda entry: entry[0])[1], SIZES_SHARE
        if not designed or self._rules.effort != "quick":
            self._search(ideal, self._progress.part(start, 1 - TERMS_SHARE), effort=self._rules.effort)
        if self.best is None or self.best.discrete_remarks.adder_graphs:
            effort = "quick" if self.best else self._rules.effort
            self._search(ideal, self._progress.part(1 - TERMS_SHARE, 1), minimize="terms", effort=effort)
        if self.best is None:
            error = self._errors[-1]
            error.best = error.best and replace(error.best, spec=ideal.spec)
            raise error
        return measured(self.result())

    def result(self, *notes: str) -> Design:
        assert self.best is not None
        found = f"The fewest adders found to meet the limits: {self._fewest}."
        remarks = replace(self.best.discrete_remarks, notes=(found, *notes), details={})
        return replace(self.best, spec=self._smallest.spec, discrete_remarks=remarks)

    def _try_sizes(self) -> None:
        resizer, filter = self._resizer, self._smallest.filter
        step = resizer.length_step * resizer.has_free_length
        lengths, depths = [resizer.length + step], [resizer.depth]
        if sum(len(row.values) for row in filter.rows) >= MANY_COEFFICIENTS:
            self._adders_at(lengths[0], resizer.depth)
            return
        lengths += [lengths[0] + 1] * (bool(step) and isinstance(filter, PolynomialFilter))
        depths += [resizer.depth + resizer.depth_step] * resizer.has_free_depth
        length, depth = min(product(lengths, depths), key=lambda size: self._adders_at(*size))
        for move in (step, -step) if step else ():
            for _ in range(MAX_LENGTH_MOVES):
                if length + move < resizer.length or self._adders_at(length + move, depth) >= self._adders_at(
                    length, depth
                ):
                    break
                length += move

    def _adders_at(self, length: int, depth: int) -> float:
        if (length, depth) not in self._tried:
            handicap = DEEPER_HANDICAP if depth > self._resizer.depth else 1.0
            self._try((length, depth), self._resizer.sized(length, depth), handicap)
        return self._tried[length, depth][0]

    def _try(self, key: tuple[float, ...], ideal: Design | None, handicap: float = 1.0) -> None:
        start, end = (SIZES_SHARE * (1 - (1 - 2 / USUAL_SIZES) ** (len(self._tried) + more)) for more in (0, 1))
        adders = self._search(ideal, self._progress.part(start, end), effort="quick") if ideal else math.inf
        self._tried[key] = handicap * adders, ideal

    def _search(self, ideal: Design, progress: Progress[Design], **changes: str) -> float:
        """The adders that one search reaches; infinite where it misses the limits."""

        def follow(event: ProgressEvent[Design]) -> ProgressEvent[Design]:
            # A filter that comes with its graph meets the limits, and its core is quick to count.
            partial, fewest = event.partial, self._fewest
            if partial is not None and partial.discrete_remarks.adder_graphs:
                self._offer(partial)
            return self._event(event.fraction, f"{ideal.filter.size}: {event.message}", self._fewest < fewest)

        spec, adders = ideal.spec.replace(discrete=self._rules.replace(**changes)), math.inf
        try:
            found = quantize_as_sized(replace(ideal, spec=spec), progress.mapped(follow))
            adders = self._offer(found) if found.meets_spec else adders
        except UnreachableError as error:
            self._errors.append(error)
        event = self._event(1.0, ideal.filter.size, True)
        progress.update(event.fraction, event.message, event.best, event.partial)
        return adders

    def _offer(self, found: Design) -> int:
        """Of two filters with as many adders at one size, the later has the lower error."""
        adders = build_core(found).adders
        if adders < self._fewest or (adders == self._fewest and self.best and self.best.filter is found.filter):
            self.best, self._fewest = found, adders
        return adders

    def _event(self, fraction: float, message: str, is_new: bool) -> ProgressEvent[Design]:
        if self.best is None:
            return ProgressEvent(fraction, message)
        return ProgressEvent(fraction, message, self._fewest, self.result(STOPPED_NOTE) if is_new else None)
