"""The least candidate that passes a monotone test, and the cheapest size of a coefficient matrix that does.

Bisection takes about log₂ n tests of n candidates. From a guess that is d places off, exponential search
(Bentley and Yao, 1976) takes about 2·log₂ d: it strides 1, 2, 4, ... until the outcome turns, then bisects.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")


def least_passing(
    passes: Callable[[T], bool], candidates: Sequence[T], guess: T | None = None, split: float = 0.5
) -> T | None:
    """The first of `candidates` that passes, given that all after it do. None if the last one fails.

    The first test is of `guess`, which must be a candidate, or else of the last. None is tested twice.
    Bisection cuts at `split` of the way from failing to passing: raise it where a failure costs more.
    """
    count = len(candidates)
    failing, passing = -1, count
    probe, stride = (count - 1, count) if guess is None else (candidates.index(guess), 1)
    while passing - failing > 1:
        failing, passing = (failing, probe) if passes(candidates[probe]) else (probe, passing)
        if passing == count:
            probe = min(failing + stride, count - 1)
        else:
            probe = max(passing - stride, failing + max(int(split * (passing - failing)), 1))
        stride *= 2
    return candidates[passing] if passing < count else None


class Size(NamedTuple):
    """A coefficient matrix with one row for each power of the tuning variable."""

    length: int
    rows: int

    @property
    def cost(self) -> tuple[int, int]:
        """The number of coefficients; among equals, fewer rows need fewer tuning multipliers."""
        return self.length * self.rows, self.rows


def cheapest_size(
    passes: Callable[[Size], bool],
    best: Size,
    chains: Iterable[Sequence[Size]],
    is_near: bool = False,
    until_miss: bool = False,
) -> Size:
    """The cheapest size that passes, given that `best` does. `passes` should remember its answers.

    Along each chain the cost rises and the test is monotone, so one test shows whether it holds a cheaper
    size. `is_near` expects that size just below the best so far; `until_miss` ends at a chain without one.
    """
    for chain in chains:
        rivals = [size for size in chain if size.cost <= best.cost]
        found = least_passing(passes, rivals, rivals[-1] if rivals and is_near else None)
        if found is None and until_miss:
            break
        best = found or best
    return best
