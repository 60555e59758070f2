"""From a full matrix that meets a limit to the filter with the fewest non-zero coefficients that does.

Pruning gains most in a frame somewhat larger than the smallest full matrix, and the parity of the length
matters: in an odd one, the first subfilter of a delay shrinks to its middle tap. The search is local, so it
runs in several frames. Last, the best pattern is drawn in from its frame's edges, where that costs no
coefficient: a subfilter costs a multiplier, and a tap costs delay.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Generic

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError, SolverError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.bisection import Size
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.polynomial.fit import PolynomialT
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.polynomial.pruning.frame import MatrixForm, stored_taps
from vdfstudio.polynomial.pruning.search import PassedPattern, PatternSearch
from vdfstudio.polynomial.sizing import Sizes

MAX_COEFFICIENTS = 2400  # stored, in all segments: the search is dense in them, and takes minutes at this size
# Of each pair of frames: its share of taps and its subfilters beyond the smallest full matrix. No one pair was
# the best on every spec tried, and another frame gained more than three times the patience did.
FRAME_GROWTH = ((0.15, 1), (0.4, 2), (0.0, 0))
FRAME_WORK = 300  # over the non-zero coefficients: how many of those pairs are tried, the first at least
MAX_FOR_A_PAIR = 600  # past this a trial takes seconds, and the first frame that gains anything has to do
LARGE_FRAME_GROWTH = ((0.05, 0),)  # so few trials cannot empty a much larger frame
LOSING_PARITY = 1.05  # times the best count: a parity that ends above this is not tried again
SEARCH_SHARE = 0.9  # of the progress bar


class PruningTask(ABC, Generic[PolynomialT]):
    """What a structure adds to its `Sizes`. A size that is given there is the frame."""

    sizes: Sizes[PolynomialT]

    @abstractmethod
    def signs(self, size: Size) -> Array:
        """1 for each subfilter that is symmetric at this size, −1 for each antisymmetric one, and else 0."""

    def form(self, size: Size) -> MatrixForm:
        """That of `sizes.problem` at this size. By default the variable is centred, and nothing is exact."""
        return MatrixForm(self.signs(size))

    def lengths(self, least: int) -> list[int]:
        """The lengths of frames that have at least this many taps. The first is tried first."""
        return [least | 1, least + least % 2]

    def spare_taps(self, is_used: Array) -> tuple[int, int]:
        """How many taps may be cut from the start and from the end, where only `is_used` are not zero."""
        spare = min(int(is_used.argmax()), int(is_used[::-1].argmax()))
        return spare, spare  # the delay is taken from the middle


def prune(task: PruningTask[PolynomialT], full: PolynomialT, progress: Progress) -> Outcome[PolynomialT]:
    """`full` must meet the limits. Each sparser filter is reported as a partial `Outcome`."""
    return _Pruning(task, full, progress).run()


def check_prunable(coefficients: int) -> None:
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(
            f"works on up to {MAX_COEFFICIENTS} stored coefficients, and this filter has {coefficients}; "
            "turn it off, or use a smaller filter or fewer segments",
            "prune",
        )


def _is_used(filter: PolynomialFilter) -> Array:
    """Where any segment is not zero, as subfilters × taps."""
    return np.asarray(filter.pieces.any(axis=0))


def _affordable_frames(nonzero: int) -> int:
    return 1 if nonzero > MAX_FOR_A_PAIR else 2 * max(FRAME_WORK // max(nonzero, 1), 1)


class _Pruning(Generic[PolynomialT]):
    def __init__(self, task: PruningTask[PolynomialT], full: PolynomialT, progress: Progress) -> None:
        self._task, self._sizes, self._full, self._progress = task, task.sizes, full, progress
        self._best, self._fraction = full, 0.0
        check_prunable(self._stored(Size(full.taps, full.subfilters)))

    def run(self) -> Outcome[PolynomialT]:
        self._report(0.0)
        frames, losing = self._frames(), set()
        leader: tuple[PatternSearch[PolynomialT], PassedPattern[PolynomialT]] | None = None
        for done, size in enumerate(frames):
            if leader and done >= _affordable_frames(self._nonzero(self._best)):
                break
            if size.length % 2 in losing or (search := self._search(size)) is None:
                continue
            reached = math.inf
            for trial in search.descend(self._nonzero(self._best) // self._full.segments):
                if (reached := self._nonzero(trial.filter)) < self._nonzero(self._best):
                    leader, self._best = (search, trial), self._trimmed(trial.filter)
                self._report(self._fraction + (SEARCH_SHARE * (done + 1) / len(frames) - self._fraction) / 4)
            if done < 2 and leader and reached > LOSING_PARITY * self._nonzero(self._best):
                losing.add(size.length % 2)
        if leader is not None:
            self._finish(self._compacted(*leader))
        return self._outcome()

    def _frames(self) -> list[Size]:
        sizes, full = self._sizes, self._full
        frames = (
            Size(taps, sizes.subfilters or min(full.subfilters + rows, MAX_SUBFILTERS))
            for share, rows in (FRAME_GROWTH if self._nonzero(full) <= MAX_FOR_A_PAIR else LARGE_FRAME_GROWTH)
            for taps in ([sizes.taps] if sizes.taps else self._task.lengths(math.ceil(full.taps * (1 + share))))
        )
        return [
            size
            for size in dict.fromkeys([*frames, Size(full.taps, full.subfilters)])
            if size.length <= sizes.max_taps(size.rows) and self._stored(size) <= MAX_COEFFICIENTS
        ]

    def _search(self, size: Size) -> PatternSearch[PolynomialT] | None:
        """None where the frame cannot hold a filter that meets the limit."""
        try:
            whole = self._sizes.problem(size, self._progress.muted())
        except InputError:  # an exact condition rules this size out
            return None
        is_possible = whole.fit.unknowns and whole.fit.least_peak < whole.limit
        return PatternSearch(whole, self._task.form(size), self._progress.muted()) if is_possible else None

    def _compacted(
        self, search: PatternSearch[PolynomialT], found: PassedPattern[PolynomialT]
    ) -> PassedPattern[PolynomialT]:
        """Without the last subfilter, and then the outermost taps, for as long as the count can stay."""
        frame, allowed = search.frame, np.ones(search.frame.places, bool)
        distance = np.abs(2 * frame.taps - (frame.length - 1))
        for is_given, extent in ((self._sizes.subfilters, frame.rows), (self._sizes.taps, distance)):
            while not is_given and (
                trial := search.within(allowed & (extent < extent[found.kept].max()), found)
            ):
                found, self._best = trial, self._trimmed(trial.filter)
                self._report(SEARCH_SHARE)
            allowed &= extent <= extent[found.kept].max()
        return found

    def _finish(self, found: PassedPattern[PolynomialT]) -> None:
        """The criterion's optimum on the pattern. If that is a hair over the limit, the trial's stays."""
        try:
            result = found.problem.best(self._progress.muted())
        except (SolverError, UnreachableError):
            return
        if result.peak <= found.problem.limit:
            self._best = self._trimmed(result.filter)

    def _trimmed(self, filter: PolynomialT) -> PolynomialT:
        """Without the subfilters and taps that are all zero, where the size is free."""
        pieces = filter.pieces
        if not self._sizes.subfilters:
            used = np.nonzero(_is_used(filter))[0].max(initial=0) + 1
            pieces = pieces[:, : max(used, min(self._sizes.fewest_subfilters, filter.subfilters))]
        if not self._sizes.taps:
            first, last = self._task.spare_taps(_is_used(filter).max(axis=0))
            pieces = pieces[:, :, first : filter.taps - last]
        return replace(filter, coefficients=np.concatenate(pieces))

    def _stored(self, size: Size) -> int:
        return int(stored_taps(self._task.signs(size), size.length).sum()) * self._full.segments

    def _kept(self, filter: PolynomialT) -> list[int]:
        """The stored coefficients of each subfilter that are not zero, in one segment."""
        stored = stored_taps(self._task.signs(Size(filter.taps, filter.subfilters)), filter.taps)
        return [int(np.count_nonzero(row[:count])) for row, count in zip(_is_used(filter), stored, strict=True)]

    def _nonzero(self, filter: PolynomialT) -> int:
        return sum(self._kept(filter)) * filter.segments

    def _report(self, fraction: float) -> None:
        self._fraction = fraction
        self._progress.update(
            fraction, f"Pruning, {self._nonzero(self._best)} coefficients so far", None, self._outcome()
        )

    def _outcome(self) -> Outcome[PolynomialT]:
        best = self._best
        spans = [np.ptp(used) + 1 if len(used) else 0 for used in map(np.flatnonzero, _is_used(best))]
        kept, lengths = (", ".join(map(str, counts)) for counts in (self._kept(best), spans))
        note = (
            f"Pruned to {self._nonzero(best)} coefficients, from the full matrix's {self._nonzero(self._full)}."
        )
        if best.subfilters > 1:
            subject = "Each segment's subfilters" if best.segments > 1 else "The subfilters"
            note += f" {subject} keep {kept} of them, and are {lengths} taps long."
        return Outcome(best, notes=(note,))
