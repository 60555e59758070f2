"""The fewest taps × subfilters that meet a peak limit, by a lazy search.

A miss is cheap to prove: by a relaxed problem, by the least-squares error, which is a lower bound on the peak,
or by the bound from a round or two of the exchange method. A pass takes many rounds. So a size counts as
passing for as long as it is not proved to miss. The size grows until it passes in that sense; each number of
subfilters is searched for a cheaper one, from where the levels seen so far cross the limit; and only the
cheapest is then solved in earnest. Should it miss after all, the search goes on without it.

The optimum never rises with one more subfilter or two more taps, so a miss settles every smaller size of
its parity.
"""

from __future__ import annotations

import math
import sys
from typing import Generic, NamedTuple

from vdfstudio.core.progress import Progress
from vdfstudio.core.units import decibels
from vdfstudio.numerics.bisection import Size, least_passing
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.fit import PolynomialT
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.polynomial.size_trials import TAPS_PER_NEPER, SizeTrials
from vdfstudio.polynomial.size_trials import Sizes as Sizes

MAX_GROWTH = 0.4  # of the taps at each step
GROWTH_PER_NEPER = 1.3 * TAPS_PER_NEPER  # so that a step rather overshoots than has to be repeated
PEAK_TO_RMS = 2.0  # at the least, in most filters: it sizes a step where the peak is not known
# A step has stalled if it leaves more than this of the RMS error, or of the peak error. The first falls at
# least as 1/√taps while taps help at all; the second barely moves until a narrow gap is resolved.
STALLED_RMS, STALLED_PEAK = 0.92, 0.98
MAX_STALLS = 3  # in a row; they add subfilters, since an error that is even in δ gains from every other one
SECANT_STEPS = 2  # before bisection takes over, which needs no smooth error
GROWING_SHARE = 0.3  # of the progress bar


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
        self._sizes, self._trials = sizes, SizeTrials(sizes, progress)

    def run(self) -> ChosenSize[PolynomialT]:
        trials, start = self._trials, self._sizes.first_size()
        while True:
            best = trials.cheapest_hope() or self._grow(start)
            if not trials.may_pass(best):
                return ChosenSize(best, False, trials.problem(best))
            start = best = self._cheapest(best)
            if trials.passes(best):
                return ChosenSize(best, True, trials.problem(best))

    def _cheapest(self, best: Size) -> Size:
        """The even and the odd lengths of each number of subfilters are searched, the nearest first."""
        sizes = self._sizes
        counts = [sizes.subfilters] if sizes.subfilters else range(sizes.fewest_subfilters, MAX_SUBFILTERS + 1)
        first_rows = best.rows
        for done, rows in enumerate(sorted(counts, key=lambda count: abs(count - first_rows))):
            self._trials.advance(1 - (1 - GROWING_SHARE) / (done + 1))
            for shortest in (2, 1):
                chain = (Size(taps, rows) for taps in range(shortest, sizes.max_taps(rows) + 1, 2))
                if rivals := [size for size in chain if size.cost <= best.cost and self._is_allowed(size)]:
                    best = least_passing(self._trials.may_pass, rivals, self._likeliest(rivals)) or best
        return best

    def _likeliest(self, chain: list[Size]) -> Size:
        """The shortest that is expected to pass, after a few steps of the secant method."""
        for _ in range(SECANT_STEPS):
            length = self._trials.crossing(chain[0].rows)
            guess = next((size for size in chain if size.length >= length), chain[-1])
            self._trials.may_pass(guess)
        return guess

    def _grow(self, size: Size) -> Size:
        """In whichever direction lowers the RMS error more for its cost, until it may pass or stops paying."""
        trials, best, stalls = self._trials, size, 0
        while not trials.may_pass(size, by_relaxing=False):
            if self._has_improved(size, best):
                best, stalls = size, 0
            elif size != best and (self._sizes.taps or size.length >= self._sizes.resolving_taps):
                stalls += 1
            larger = self._next_size(size, MAX_STALLS if math.isinf(trials.rms(size)) else stalls)
            if larger is None or (stalls >= MAX_STALLS and not math.isinf(trials.level(best))):
                return best
            size = larger
            trials.advance(trials.fraction + (GROWING_SHARE - trials.fraction) / 8)
        return size

    def _has_improved(self, size: Size, best: Size) -> bool:
        """By the RMS error until that is under the limit; only then is the peak worked out."""
        trials = self._trials
        if trials.rms(best) > self._sizes.limit:
            return trials.rms(size) < STALLED_RMS * trials.rms(best)
        return trials.level(size) < STALLED_PEAK * trials.level(best)

    def _next_size(self, size: Size, stalls: int) -> Size | None:
        excess = max(self._trials.level(size), PEAK_TO_RMS * self._trials.rms(size)) / self._sizes.limit
        growth = MAX_GROWTH if stalls > 1 else min(GROWTH_PER_NEPER * math.log(max(excess, 1)), MAX_GROWTH)
        room = (self._sizes.max_taps(size.rows) - size.length) // 2
        taps = size.length + 2 * min(max(math.ceil(size.length * growth / 2), 1), room)
        longer, deeper = Size(taps, size.rows), Size(size.length, size.rows + 1)
        both = Size(taps, size.rows + 1)
        steps = [both] if stalls and self._is_allowed(both) else [longer, deeper]
        allowed = [step for step in steps if step != size and self._is_allowed(step)]
        if len(allowed) < 2:
            return allowed[0] if allowed else None
        return min(allowed, key=lambda step: self._elasticity(size, step))

    def _elasticity(self, size: Size, step: Size) -> float:
        """The slope of the RMS error against the cost, both on logarithmic scales."""
        before, after = (decibels(min(self._trials.rms(end), sys.float_info.max)) for end in (size, step))
        return (after - before) / decibels(step.cost[0] / size.cost[0])

    def _is_allowed(self, size: Size) -> bool:
        sizes = self._sizes
        as_given = size == (sizes.taps or size.length, sizes.subfilters or size.rows)
        return as_given and size.rows <= MAX_SUBFILTERS and size.length <= sizes.max_taps(size.rows)
