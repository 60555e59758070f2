"""A Farrow spec at every size, for the search in `polynomial.sizing`."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from vdfstudio.core.laws import law_at, law_range
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.bisection import Size
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.sizing import Sizes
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
        self.fewest_subfilters = 1 if spec.segments == 1 else 2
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
        return Size(spec.taps or min(taps, most), subfilters)

    def max_taps(self, subfilters: int) -> int:
        return max_taps(self._spec, subfilters)

    def problem(self, size: Size, progress: Progress) -> SizedProblem[FarrowFilter]:
        goal = replace(goal_of(self._spec), limit=self.limit)
        return SizedProblem(FarrowFit(self._spec, *size, progress), goal, self._solver)


def _narrowest_feature(spec: FarrowSpec) -> float:
    """The narrowest band or gap in the middle of the range, as a fraction of Nyquist."""
    edges = sorted([0.0, 1.0, *(edge for band in spec.bands_at(0.5) for edge in (band.low, band.high))])
    return min(high - low for low, high in pairwise(edges) if high - low > 2 * EDGE_TOLERANCE)
