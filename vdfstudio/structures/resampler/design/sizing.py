"""A resampler's spec at every size, for the shared size search and pruning."""

from __future__ import annotations

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.bisection import Size
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.criteria import Goal, SizedProblem
from vdfstudio.polynomial.pruning.procedure import PruningTask
from vdfstudio.polynomial.size_trials import Sizes
from vdfstudio.structures.resampler.design import size_limits
from vdfstudio.structures.resampler.design.fit import ResamplerFit
from vdfstudio.structures.resampler.filter import ResamplerFilter, mirror_signs
from vdfstudio.structures.resampler.spec import ResamplerSpec

NEARLY = 1.03  # times an error that the given subfilters cannot beat: where the nearest miss is aimed


class ResamplerSizes(Sizes[ResamplerFilter]):
    def __init__(self, spec: ResamplerSpec) -> None:
        self._spec, self._solver = spec, Solver("auto")
        self.taps, self.subfilters = spec.taps, spec.subfilters
        self.fewest_subfilters = spec.subfilters or size_limits.fewest_subfilters(spec)
        bound = size_limits.degree_bound(spec, self.fewest_subfilters)
        self.limit = 1.0 if bound < 1 else NEARLY * bound

    def first_size(self) -> Size:
        taps = size_limits.estimated_taps(self._spec, self.limit)
        return Size(self.taps or taps, self.fewest_subfilters)

    def max_taps(self, subfilters: int) -> int:
        return size_limits.max_taps(subfilters)

    def problem(self, size: Size, progress: Progress) -> SizedProblem[ResamplerFilter]:
        progress.check()
        return SizedProblem(ResamplerFit(self._spec, *size), Goal(limit=self.limit), self._solver)


class ResamplerPruning(PruningTask[ResamplerFilter]):
    def __init__(self, sizes: ResamplerSizes) -> None:
        self.sizes = sizes

    def signs(self, size: Size) -> Array:
        return mirror_signs(size.rows)
