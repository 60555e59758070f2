"""One problem at every size, and what the search for the smallest has learnt of each."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Generic

from vdfstudio.core.errors import InputError, SolverError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.bisection import Size
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.fit import PolynomialT

TAPS_PER_NEPER = 0.3  # the share of a usual filter's taps that changes its error by a factor of e
NEAR_MISS = 1.1  # times the limit: from further off, more taps alone may never reach it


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

    def missing_size(self, size: Size, progress: Progress) -> Size | None:
        """This size or a larger one of its parity, where a much cheaper problem proves that it misses."""
        return None


class SizeTrials(Generic[PolynomialT]):
    """What is known of each size, worked out when first asked for."""

    def __init__(self, sizes: Sizes[PolynomialT], progress: Progress) -> None:
        self._sizes, self._progress = sizes, progress
        self.fraction = 0.0
        self._rms: dict[Size, float] = {}
        self._levels: dict[Size, float] = {}
        self._verdicts: dict[Size, bool] = {}
        self._misses: list[Size] = []  # each settles the smaller sizes too
        self._problems: dict[Size, SizedProblem[PolynomialT]] = {}

    def advance(self, fraction: float) -> None:
        self.fraction = max(self.fraction, fraction)

    def problem(self, size: Size) -> SizedProblem[PolynomialT]:
        """They are large, so only the latest two are kept, and the cheapest that may pass."""
        if size not in self._problems:
            self._progress.update(self.fraction, _trying(size))
            wanted = (self.cheapest_hope(), *list(self._problems)[-1:])
            self._problems = {kept: problem for kept, problem in self._problems.items() if kept in wanted}
            self._problems[size] = self._sizes.problem(size, self._progress.muted())
        return self._problems[size]

    def rms(self, size: Size) -> float:
        """The least RMS error; infinite where the spec rules the size out."""
        if size not in self._rms:
            try:
                self._rms[size] = self.problem(size).fit.rms
            except InputError:
                self._rms[size] = math.inf
        return self._rms[size]

    def level(self, size: Size) -> float:
        """An estimate of the least peak error, or the RMS error where no trial was needed."""
        return self._levels.get(size) or self.rms(size)

    def cheapest_hope(self) -> Size | None:
        hopes = (size for size, may_pass in self._verdicts.items() if may_pass)
        return min(hopes, key=lambda size: size.cost, default=None)

    def crossing(self, rows: int) -> float:
        """The length at which the levels with this many subfilters cross the limit; infinite if not known."""
        limit = self._sizes.limit
        known = [(size.length, level) for size, level in self._levels.items() if size.rows == rows]
        under = min((point for point in known if 0 < point[1] <= limit), default=None)
        if under is None:
            length, level = max(known, default=(0, math.inf))
            is_near = limit < level < NEAR_MISS * limit
            return length * (1 + TAPS_PER_NEPER * math.log(level / limit)) if is_near else math.inf
        over = max((point for point in known if limit < point[1] < math.inf and point < under), default=None)
        spare = math.log(limit / under[1])
        if over is None:
            return under[0] * (1 - TAPS_PER_NEPER * min(spare, 1))
        return under[0] - (under[0] - over[0]) * spare / math.log(over[1] / under[1])

    def may_pass(self, size: Size, by_relaxing: bool = True) -> bool:
        """False only where the size is proved to miss."""
        if size not in self._verdicts:
            if by_relaxing and self._is_ruled_out(size):
                return False
            self._verdicts[size] = self._try(size, hopeful=True)
        return self._verdicts[size]

    def passes(self, size: Size) -> bool:
        self._verdicts[size] = self._try(size, hopeful=False)
        return self._verdicts[size]

    def _is_ruled_out(self, size: Size) -> bool:
        for miss in self._misses:
            if miss.rows >= size.rows and miss.length >= size.length and (miss.length - size.length) % 2 == 0:
                return True
        if self.crossing(size.rows) < size.length:  # it is expected to pass
            return False
        if (larger := self._sizes.missing_size(size, self._progress.muted())) is not None:
            self._misses.append(larger)
        return larger is not None

    def _try(self, size: Size, hopeful: bool) -> bool:
        if math.isinf(self.rms(size)):
            return False
        problem, limit = self.problem(size), self._sizes.limit
        if problem.fit.least_peak > limit:
            self._misses.append(size)
            return False
        try:
            peak = problem.trial(self._progress.muted(), hopeful)
        except (UnreachableError, SolverError):  # another size may well do
            peak = math.inf
        self._levels[size] = problem.estimate
        if limit < peak < math.inf and problem.goal.criterion != "least-squares":
            self._misses.append(size)
        if peak <= limit and size.cost <= (self.cheapest_hope() or size).cost:
            self._progress.update(self.fraction, _trying(size), partial=Outcome(problem.latest_filter()))
        return peak <= limit


def _trying(size: Size) -> str:
    return f"Trying {size.length} taps × {size.rows} subfilters"
