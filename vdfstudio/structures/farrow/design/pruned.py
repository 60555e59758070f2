"""A Farrow spec as a task for `polynomial.pruning`."""

from __future__ import annotations

from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.core.laws import law_range
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.bisection import Size
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.criteria import SizedProblem
from vdfstudio.polynomial.pruning.frame import MatrixForm, stored_taps
from vdfstudio.polynomial.pruning.procedure import PruningTask, check_prunable, prune
from vdfstudio.structures.farrow.design.exactness import exactness_rows
from vdfstudio.structures.farrow.design.sizing import FarrowSizes
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.symmetry import row_signs
from vdfstudio.structures.farrow.spec import FarrowSpec


def check_pruned_size(spec: FarrowSpec) -> None:
    """Refuse a given size that is too large to prune, before anything is designed."""
    if spec.prune and spec.taps and spec.subfilters:
        stored = stored_taps(row_signs(spec, spec.taps, spec.subfilters), spec.taps)
        check_prunable(int(stored.sum()) * spec.segments)


def prune_farrow(
    spec: FarrowSpec, full: FarrowFilter, solver: Solver, progress: Progress
) -> Outcome[FarrowFilter]:
    """The sparsest filter found that meets the limits, as the full matrix `full` does."""
    return prune(_FarrowTask(spec, solver), full, progress)


class _StoredSizes(FarrowSizes):
    """A raw variable can hide a symmetry from the stored rows. To impose it then would only forbid zeros."""

    def problem(self, size: Size, progress: Progress) -> SizedProblem[FarrowFilter]:
        is_mirrored = bool(row_signs(self._spec, *size).any())
        spec = self._spec.model_copy(update={"symmetry": is_mirrored})
        return FarrowSizes(spec, self._solver).problem(size, progress)


class _FarrowTask(PruningTask[FarrowFilter]):
    def __init__(self, spec: FarrowSpec, solver: Solver) -> None:
        self._spec, self.sizes = spec, _StoredSizes(spec, solver)

    def signs(self, size: Size) -> Array:
        return row_signs(self._spec, *size)

    def form(self, size: Size) -> MatrixForm:
        spec = self._spec
        exact = (exactness_rows(spec, *size, segment)[0] for segment in range(spec.segments))
        reach = max(abs(spec.variable_at(end)) for end in (0.0, 1.0))
        return MatrixForm(self.signs(size), linalg.block_diag(*exact), reach)

    def lengths(self, least: int) -> list[int]:
        """Parity does not matter to a total delay, but the one length that it halves may have mirrored rows."""
        lengths = super().lengths(least)
        if self._spec.delay is None:
            return lengths
        centred = round(sum(law_range(self._spec.delay))) + 1
        is_mirrored = centred > 0 and self.signs(Size(centred, 2)).any()
        if is_mirrored and centred >= least:
            return [centred]
        return [centred, lengths[0]] if is_mirrored else lengths[:1]

    def spare_taps(self, is_used: Array) -> tuple[int, int]:
        """A total delay counts from the first tap, and mirrored rows need their whole length."""
        if self._spec.delay is None:
            return super().spare_taps(is_used)
        is_mirrored = self.signs(Size(len(is_used), 2)).any()
        return 0, 0 if is_mirrored else int(is_used[::-1].argmax())
