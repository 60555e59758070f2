"""The fewest taps × subfilters that meet a peak limit.

The least-squares error of a size is cheap. It is a lower bound on the peak, and times the ratio of the two at
the last size tried it is a good estimate. So the size grows, and then shrinks again, on estimates alone, and
the exchange method runs only on the cheapest size that is expected to pass. Last, each number of subfilters
has to show that it holds nothing cheaper. That rests on the optimum never rising with one more subfilter or
two more taps, so that one failure settles every smaller size of its parity.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Generic, NamedTuple

from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.bisection import Size, cheapest_size
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.fit import PolynomialT
from vdfstudio.polynomial.keys import MAX_SUBFILTERS

GROWTH = 1.4  # of the taps at each step
# A step has stalled if it leaves more than this of the RMS error, or of the peak error. The first falls at
# least as 1/√taps while taps help at all; the second barely moves until a narrow gap is resolved.
STALLED_RMS, STALLED_PEAK = 0.92, 0.98
MAX_STALLS = 3  # in a row; they add subfilters, since an error that is even in δ gains from every other one
GROWING_SHARE = 0.3  # of the progress bar


class Sizes(ABC, Generic[PolynomialT]):
    """One problem at every size that may be chosen.

    Attributes:
        limit: Of the weighted peak error.
        taps: Where the spec gives them, as it may `subfilters`; otherwise None.
        fewest_subfilters: No size with fewer is tried.
        resolving_taps: A shorter filter may stall without being stuck.
    """

    limit: float
    taps: int | None = None
    subfilters: int | None = None
    fewest_subfilters: int = 1
    resolving_taps: float = 0.0

    @abstractmethod
    def first_size(self) -> Size:
        """Where to start: the nearer the answer, the quicker the search."""

    @abstractmethod
    def max_taps(self, subfilters: int) -> int:
        """The longest filter that may be designed."""

    @abstractmethod
    def problem(self, size: Size, progress: Progress) -> SizedProblem[PolynomialT]:
        """Raises `InputError` where the spec rules this size out."""

    def fails(self, size: Size, progress: Progress) -> bool:
        """Whether a proof that is much cheaper than a trial shows that this size misses the limit."""
        return False


class ChosenSize(NamedTuple, Generic[PolynomialT]):
    """Where no size is enough, it is the one at which growth stopped paying."""

    size: Size
    is_enough: bool
    problem: SizedProblem[PolynomialT]


def smallest_size(sizes: Sizes[PolynomialT], progress: Progress) -> ChosenSize[PolynomialT]:
    """Chooses whichever of taps and subfilters is left out. The problem's `best` carries on from its trial."""
    return _SizeSearch(sizes, progress).run()


class _SizeSearch(Generic[PolynomialT]):
    def __init__(self, sizes: Sizes[PolynomialT], progress: Progress) -> None:
        self._sizes, self._progress = sizes, progress
        self._fraction = 0.0
        self._rms: dict[Size, float] = {}
        self._peak: dict[Size, float] = {}
        self._latest: tuple[Size, SizedProblem[PolynomialT]] | None = None
        self._passed: tuple[Size, SizedProblem[PolynomialT]] | None = None
        self._refusal: InputError | None = None

    def run(self) -> ChosenSize[PolynomialT]:
        best = self._grow()
        if not self._meets(best):
            if self._refusal is not None and math.isinf(self._rms[best]):
                raise self._refusal
            return ChosenSize(best, False, self._problem(best))
        best = cheapest_size(self._meets, best, self._chains(best.rows), is_near=True)
        return ChosenSize(best, True, self._problem(best))

    def _chains(self, first_rows: int) -> Iterator[list[Size]]:
        """The even and the odd lengths for each number of subfilters, the nearest to `first_rows` first."""
        sizes = self._sizes
        counts = [sizes.subfilters] if sizes.subfilters else range(sizes.fewest_subfilters, MAX_SUBFILTERS + 1)
        for done, rows in enumerate(sorted(counts, key=lambda count: abs(count - first_rows))):
            self._fraction = 1 - (1 - GROWING_SHARE) / (done + 1)
            for shortest in (2, 1):
                chain = (Size(taps, rows) for taps in range(shortest, sizes.max_taps(rows) + 1, 2))
                yield list(filter(self._is_allowed, chain))

    def _grow(self) -> Size:
        size = best = self._sizes.first_size()
        stalls = 0
        while not self._meets(size):
            if self._has_improved(size, best):
                best, stalls = size, 0
            elif size != best and (self._sizes.taps or size.length >= self._sizes.resolving_taps):
                stalls += 1
            larger = self._next_size(size, stalled=stalls > 0 or math.isinf(self._rms[size]))
            if larger is None or (stalls >= MAX_STALLS and not math.isinf(self._peak[best])):
                return best
            size = larger
            self._fraction += (GROWING_SHARE - self._fraction) / 8
        return size

    def _has_improved(self, size: Size, best: Size) -> bool:
        """By the RMS error until that is under the limit; only then is the peak worked out."""
        if self._rms[best] > self._sizes.limit:
            return self._rms[size] < STALLED_RMS * self._rms[best]
        return self._peak[size] < STALLED_PEAK * self._peak[best]

    def _next_size(self, size: Size, stalled: bool) -> Size | None:
        room = (self._sizes.max_taps(size.rows) - size.length) // 2
        taps = size.length + 2 * min(math.ceil(size.length * (GROWTH - 1) / 2), room)
        longer, deeper = Size(taps, size.rows), Size(size.length, size.rows + 1)
        both = Size(taps, size.rows + 1)
        steps = [both] if stalled and self._is_allowed(both) else [longer, deeper]
        return min(
            (step for step in steps if step != size and self._is_allowed(step)), key=self._fit, default=None
        )

    def _is_allowed(self, size: Size) -> bool:
        sizes = self._sizes
        as_given = size == (sizes.taps or size.length, sizes.subfilters or size.rows)
        return as_given and size.rows <= MAX_SUBFILTERS and size.length <= sizes.max_taps(size.rows)

    def _problem(self, size: Size) -> SizedProblem[PolynomialT]:
        for kept in (self._passed, self._latest):
            if kept is not None and kept[0] == size:
                return kept[1]
        self._progress.update(self._fraction, f"Trying {size.length} taps × {size.rows} subfilters")
        self._latest = size, self._sizes.problem(size, self._progress.muted())
        return self._latest[1]

    def _fit(self, size: Size) -> float:
        """The least RMS error at this size; infinite where the spec rules the size out."""
        if size not in self._rms:
            try:
                self._rms[size] = self._problem(size).fit.rms
            except InputError as refusal:
                self._rms[size], self._refusal = math.inf, self._refusal or refusal
        return self._rms[size]

    def _meets(self, size: Size) -> bool:
        limit = self._sizes.limit
        if size not in self._peak:
            self._peak[size] = self._fit(size)
            if self._peak[size] <= limit:
                try:
                    problem = self._problem(size)
                    self._peak[size] = problem.trial(self._progress.muted())
                    self._passed = (size, problem) if self._peak[size] <= limit else self._passed
                except UnreachableError:
                    self._peak[size] = math.inf
        return self._peak[size] <= limit
