"""A Farrow spec at every size, for the search in `polynomial.sizing`."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from vdfstudio.core.errors import SolverError
from vdfstudio.core.laws import law_at, law_range
from vdfstudio.core.progress import Progress
from vdfstudio.core.table import Table
from vdfstudio.numerics.bisection import Size, least_passing
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.criteria import Goal, SizedProblem
from vdfstudio.polynomial.keys import MAX_SUBFILTERS
from vdfstudio.polynomial.sizing import Sizes
from vdfstudio.structures.farrow.design.degree_bound import degree_bound
from vdfstudio.structures.farrow.design.estimates import POSITIONS, estimated_subfilters, estimated_taps
from vdfstudio.structures.farrow.design.fit import FarrowFit, goal_of
from vdfstudio.structures.farrow.design.size_limits import max_taps
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import EDGE_TOLERANCE, FarrowSpec

RESOLVING_TAPS = 3.0  # over the narrowest band or gap


class FarrowSizes(Sizes[FarrowFilter]):
    """`limit` stands in for the spec's own."""

    def __init__(self, spec: FarrowSpec, solver: Solver, limit: float | None = None) -> None:
        self._spec, self._solver = spec, solver
        self.limit, self.taps, self.subfilters = limit or spec.peak_limit, spec.taps, spec.subfilters
        self.fewest_subfilters = spec.subfilters or _fewest_subfilters(spec, self.limit)
        fixed = (_fixed_at(spec, position) for position in POSITIONS)
        self._fixed = [at for at in fixed if any(band.low < band.high for band in at.bands_at(0.5))]
        self._shortest_fixed = [math.inf, math.inf]  # by parity, of the fixed filters that may pass
        self.resolving_taps = RESOLVING_TAPS / _narrowest_feature(spec)

    def first_size(self) -> Size:
        spec = self._spec
        subfilters = spec.subfilters or self.fewest_subfilters
        most = self.max_taps(subfilters)
        if spec.delay is not None:
            taps = math.ceil(min(2 * max(law_range(spec.delay)[1], 1), most))
        else:
            reach = max(map(abs, law_range(spec.delay_offset or 0.0)))
            # The parity that puts the delay nearest a whole sample: the other has a zero at Nyquist.
            is_odd = abs((float(law_at(spec.delay_offset or 0.0, 0.5)) + 0.5) % 1 - 0.5) <= 0.25
            taps = 2 * math.ceil(min(reach, most)) + 4 + is_odd
            estimate = estimated_taps(spec, self.limit)
            if taps < estimate < most:
                taps += 2 * round((estimate - taps) / 2)
        taps = spec.taps or min(taps, most)
        expected = 0 if spec.subfilters else min(estimated_subfilters(spec, taps, self.limit), MAX_SUBFILTERS)
        while subfilters + 1 <= expected and taps <= self.max_taps(subfilters + 1):
            subfilters += 1
        return Size(taps, subfilters)

    def max_taps(self, subfilters: int) -> int:
        return max_taps(self._spec, subfilters)

    def problem(self, size: Size, progress: Progress) -> SizedProblem[FarrowFilter]:
        goal = replace(goal_of(self._spec), limit=self.limit)
        return SizedProblem(FarrowFit(self._spec, *size, progress), goal, self._solver)

    def missing_size(self, size: Size, progress: Progress) -> Size | None:
        """At no δ can a tunable filter beat the best fixed one of its length."""
        parity = size.length % 2
        if size.rows == 1 or size.length >= self._shortest_fixed[parity]:
            return None
        fits = (FarrowFit(spec, size.length, 1, progress) for spec in self._fixed)
        if (hardest := max(fits, key=lambda fit: fit.rms, default=None)) is None:
            return None
        problem = SizedProblem(hardest, Goal(limit=self.limit), self._solver)
        with suppress(SolverError):
            if hardest.rms > self.limit or self.limit < problem.trial(progress, hopeful=True) < math.inf:
                return Size(size.length, MAX_SUBFILTERS)
        self._shortest_fixed[parity] = size.length
        return None


def _fixed_at(spec: FarrowSpec, position: float) -> FarrowSpec:
    """The bands and the delay at one position, with no other constraint."""

    def values(table: Table, *names: str) -> dict[str, float]:
        laws = {name: getattr(table, name) for name in names}
        return {name: float(law_at(law, position)) for name, law in laws.items() if law is not None}

    bands = [band.model_copy(update=values(band, "low", "high", "gain", "weight")) for band in spec.band]
    free = {"segments": 1, "criterion": "minimax", "exact_impulse": False, "exact_dc_gain": False}
    # Where the phase has a tolerance of its own, a symmetric problem may have a better asymmetric solution.
    free["symmetry"] = spec.symmetry and not spec.has_delay_tolerance
    return spec.model_copy(update={"band": tuple(bands)} | free | values(spec, "delay", "delay_offset"))


def _fewest_subfilters(spec: FarrowSpec, limit: float) -> int:
    """With fewer, no number of taps is enough. Where no count is, the search has to find the nearest miss."""
    possible = range(min(spec.segments, 2), MAX_SUBFILTERS + 1)
    counts = [count for count in possible if max_taps(spec, count) >= (spec.taps or 1)]
    return (
        least_passing(lambda count: degree_bound(spec, 1, count, limit) <= limit, counts, counts[0])
        or counts[0]
    )


def _narrowest_feature(spec: FarrowSpec) -> float:
    """The narrowest band or gap in the middle of the range, as a fraction of Nyquist."""
    edges = sorted([0.0, 1.0, *(edge for band in spec.bands_at(0.5) for edge in (band.low, band.high))])
    return min(high - low for low, high in pairwise(edges) if high - low > 2 * EDGE_TOLERANCE)
