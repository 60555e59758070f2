"""The fewest taps × subfilters that meet the peak limit.

The size first grows, in whichever direction lowers the least-squares error more, until it meets the limit.
Then every number of subfilters is asked whether it can do better, and searched by
`numerics.bisection` if it can. That rests on the optimum never rising with one more subfilter or two
more taps.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import law_at, law_range
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.bisection import Size, cheapest_size
from vdfstudio.numerics.solvers import Solver
from vdfstudio.structures.farrow.design.criteria import SizedProblem
from vdfstudio.structures.farrow.design.size_limits import max_taps
from vdfstudio.structures.farrow.spec import EDGE_TOLERANCE, MAX_DESIGNED_TAPS, MAX_SUBFILTERS, FarrowSpec

GROWTH = 1.4  # of the taps at each step
# A step has stalled if it leaves more than this of the RMS error, or of the peak error. The first falls at
# least as 1/√taps while taps help at all; the second barely moves until a narrow gap is resolved.
STALLED_RMS, STALLED_PEAK = 0.92, 0.98
MAX_STALLS = 3  # in a row; they add subfilters, since an error that is even in δ gains from every other one
RESOLVING_TAPS = 3.0  # over the narrowest band or gap: a shorter filter may stall without being stuck
GROWING_SHARE = 0.3  # of the progress bar


class SizeSearch:
    """Chooses whichever of taps and subfilters the spec leaves out."""

    def __init__(self, spec: FarrowSpec, solver: Solver, progress: Progress) -> None:
        self._spec, self._solver, self._progress = spec, solver, progress
        self._fraction = 0.0
        self._rms: dict[Size, float] = {}
        self._peak: dict[Size, float] = {}
        self._latest: tuple[Size, SizedProblem] | None = None
        self._refusal: InputError | None = None

    def run(self) -> tuple[Size, bool]:
        """The cheapest size that meets the limit and True; or where growth stopped paying, and False."""
        best = self._grow()
        if not self._meets(best):
            if self._refusal is not None and math.isinf(self._rms[best]):
                raise self._refusal
            return best, False
        return cheapest_size(self._meets, best, self._chains(best.rows), is_near=True), True

    def _chains(self, first_rows: int) -> Iterator[list[Size]]:
        """The even and the odd lengths for each number of subfilters, the nearest to `first_rows` first."""
        counts = [self._spec.subfilters] if self._spec.subfilters else range(1, MAX_SUBFILTERS + 1)
        for done, rows in enumerate(sorted(counts, key=lambda count: abs(count - first_rows))):
            self._fraction = 1 - (1 - GROWING_SHARE) / (done + 1)
            for shortest in (2, 1):
                sizes = (Size(taps, rows) for taps in range(shortest, MAX_DESIGNED_TAPS + 1, 2))
                yield list(filter(self._is_allowed, sizes))

    def _grow(self) -> Size:
        size = best = self._first_size()
        resolving, stalls = RESOLVING_TAPS / _narrowest_feature(self._spec), 0
        while not self._meets(size):
            if self._has_improved(size, best):
                best, stalls = size, 0
            elif size != best and (self._spec.taps or size.length >= resolving):
                stalls += 1
            larger = self._next_size(size, stalled=stalls > 0 or math.isinf(self._rms[size]))
            if larger is None or (stalls >= MAX_STALLS and not math.isinf(self._peak[best])):
                return best
            size = larger
            self._fraction += (GROWING_SHARE - self._fraction) / 8
        return size

    def _has_improved(self, size: Size, best: Size) -> bool:
        """By the RMS error until that is under the limit; only then is the peak worked out."""
        if self._rms[best] > self._spec.peak_limit:
            return self._rms[size] < STALLED_RMS * self._rms[best]
        return self._peak[size] < STALLED_PEAK * self._peak[best]

    def _first_size(self) -> Size:
        spec = self._spec
        if spec.delay is not None:
            reach = law_range(spec.delay)[1]
            taps = math.ceil(min(2 * max(reach, 1), MAX_DESIGNED_TAPS))
        else:
            reach = max(map(abs, law_range(spec.delay_offset or 0.0)))
            # The parity that puts the delay nearest a whole sample: the other has a zero at Nyquist.
            is_odd = abs((float(law_at(spec.delay_offset or 0.0, 0.5)) + 0.5) % 1 - 0.5) <= 0.25
            taps = 2 * math.ceil(min(reach, MAX_DESIGNED_TAPS)) + 4 + is_odd
        subfilters = spec.subfilters or 1
        return Size(spec.taps or min(taps, max_taps(spec, subfilters)), subfilters)

    def _next_size(self, size: Size, stalled: bool) -> Size | None:
        room = (max_taps(self._spec, size.rows) - size.length) // 2
        taps = size.length + 2 * min(math.ceil(size.length * (GROWTH - 1) / 2), room)
        longer, deeper = Size(taps, size.rows), Size(size.length, size.rows + 1)
        both = Size(taps, size.rows + 1)
        steps = [both] if stalled and self._is_allowed(both) else [longer, deeper]
        return min(
            (step for step in steps if step != size and self._is_allowed(step)), key=self._fit, default=None
        )

    def _is_allowed(self, size: Size) -> bool:
        spec = self._spec
        as_given = size == (spec.taps or size.length, spec.subfilters or size.rows)
        return as_given and size.rows <= MAX_SUBFILTERS and size.length <= max_taps(spec, size.rows)

    def _problem(self, size: Size) -> SizedProblem:
        if self._latest is None or self._latest[0] != size:
            self._progress.update(self._fraction, f"Trying {size.length} taps × {size.rows} subfilters")
            self._latest = size, SizedProblem(self._spec, *size, self._solver, self._progress.muted())
        return self._latest[1]

    def _fit(self, size: Size) -> float:
        """The least RMS error at this size; infinite where an exactness option rules the size out."""
        if size not in self._rms:
            try:
                self._rms[size] = self._problem(size).fit.rms
            except InputError as refusal:
                self._rms[size], self._refusal = math.inf, self._refusal or refusal
        return self._rms[size]

    def _meets(self, size: Size) -> bool:
        if size not in self._peak:
            self._peak[size] = self._fit(size)
            if self._peak[size] <= self._spec.peak_limit:
                try:
                    self._peak[size] = self._problem(size).trial(self._progress.muted())
                except UnreachableError:
                    self._peak[size] = math.inf
        return self._peak[size] <= self._spec.peak_limit


def _narrowest_feature(spec: FarrowSpec) -> float:
    """The narrowest band or gap in the middle of the range, as a fraction of Nyquist."""
    edges = sorted([0.0, 1.0, *(edge for band in spec.bands_at(0.5) for edge in (band.low, band.high))])
    return min(high - low for low, high in pairwise(edges) if high - low > 2 * EDGE_TOLERANCE)
