"""The Farrow filter's side of `vdfstudio.quantization.driver`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.polynomial.quantize.quantizer import PolynomialQuantizer
from vdfstudio.polynomial.quantize.rounding import greedy, scaled_greedy
from vdfstudio.polynomial.quantize.segments import SegmentedQuantizer
from vdfstudio.quantization.driver import Driver
from vdfstudio.quantization.quantizer import Method, Quantizer, SearchGoal
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.metrics import measure_farrow
from vdfstudio.structures.farrow.quantize.least_squares_tree import LeastSquaresTree
from vdfstudio.structures.farrow.quantize.problem import FarrowProblem, mirroring_of
from vdfstudio.structures.farrow.spec import FarrowSpec

if TYPE_CHECKING:
    from vdfstudio.structures.farrow.quantize.minimax_tree import MinimaxTree

OTHER_METHODS = '"search", "round", "greedy" or "scaled-greedy"'
FIRST_SHARE = 0.1  # of the progress bar, for the filter that a later stage starts from
MAX_RELAXED = 300  # coefficients in minimax branch and bound: past this one linear program takes seconds


Report = Progress[Outcome[FarrowFilter]]


def quantize_farrow(
    spec: FarrowSpec, ideal: FarrowFilter, progress: Report, structure: Structure[FarrowSpec, FarrowFilter]
) -> Outcome[FarrowFilter]:
    rules = spec.discrete
    assert rules is not None
    _check(spec, rules)
    if not (ideal.gain and ideal.coefficients.any()):
        return Outcome(replace(ideal, coefficients=0 * ideal.coefficients + 0.0, gain=1.0))
    mirroring, gain = mirroring_of(spec, ideal), GainRule(rules.gain_terms)
    piece = partial(FarrowProblem, spec, ideal, mirroring, progress.muted())
    quantizer: Quantizer[FarrowFilter, FarrowDiscreteSpec]
    if ideal.segments == 1:
        quantizer = FarrowQuantizer(piece(0, gain), rules)
    else:
        # An exact 1 needs a gain whose reciprocal is a binary fraction too.
        is_exact = spec.exact_impulse or spec.exact_dc_gain
        quantizer = SegmentedQuantizer(ideal, mirroring, GainRule(1) if is_exact else gain, piece)
    return Driver(structure, spec, rules, quantizer, progress).run()


def _check(spec: FarrowSpec, rules: FarrowDiscreteSpec) -> None:
    if rules.minimize != "error" and not (spec.has_error_limit and spec.band):
        missing = ("" if spec.band else "a [[band]] and ") + "peak_limit_db or the bands' tolerances"
        raise InputError(
            f'"{rules.minimize}" needs a limit to meet; give {missing}, or minimize the error',
            "discrete.minimize",
        )
    if rules.method in ("scaled-greedy", "branch-and-bound") and spec.segments > 1:
        raise InputError(
            f'"{rules.method}" does not apply to segments; use "search", "round" or "greedy"', "discrete.method"
        )
    if rules.method == "branch-and-bound" and spec.criterion not in ("least-squares", "minimax"):
        raise InputError(
            f'"branch-and-bound" applies to the least-squares and minimax criteria; for {spec.criterion} '
            f"use {OTHER_METHODS}",
            "discrete.method",
        )


class FarrowQuantizer(PolynomialQuantizer[FarrowFilter, FarrowDiscreteSpec]):
    """Adds the papers' methods."""

    _piece: FarrowProblem

    def own_methods(self) -> Mapping[str, Method[FarrowDiscreteSpec, FarrowFilter]]:
        return {
            "greedy": self._greedy,
            "scaled-greedy": self._scaled_greedy,
            "branch-and-bound": self._branch_and_bound,
        }

    def searched(self, rules: FarrowDiscreteSpec, goal: SearchGoal, progress: Report) -> Outcome[FarrowFilter]:
        farrow, best = self._piece, super().searched(rules, goal, progress)
        if not (farrow.follows_ideal and farrow.spec.band and farrow.problem.equalities is None):
            return best
        # The search followed Lagrange's response, so a plainer method may by chance have the lower peak.
        plain = self._scaled_greedy(rules, progress.muted()), self.rounded(rules, progress)
        return min(best, *plain, key=self._standing)

    def _greedy(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        return self._piece.outcome(*greedy(self._piece, rules), rules)

    def _scaled_greedy(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        view = self._piece.reporting(progress, rules, self._greedy(rules, progress))
        return self._outcome(scaled_greedy(self._piece, rules, view), rules)

    def _branch_and_bound(self, rules: FarrowDiscreteSpec, progress: Report) -> Outcome[FarrowFilter]:
        farrow, view = self._piece, self._piece.reporting(progress, rules, self.rounded(rules, progress))
        make_tree = self._minimax_tree() if farrow.minimizes_peak else LeastSquaresTree
        start = scaled_greedy(farrow, rules, view.part(0, FIRST_SHARE))
        tree = make_tree(farrow.problem, rules, start)
        tree.run(view.part(FIRST_SHARE, 1))
        outcome = self._outcome(tree.best, rules)
        stopped = f"Branch and bound stopped at its limit of {tree.limit} nodes; raise node_limit to go on."
        notes = outcome.notes if tree.is_complete else (*outcome.notes, stopped)
        if tree.unsolved:
            notes += (
                f"The solver failed on {tree.unsolved} of the relaxations, so branch and bound left those "
                'branches out; method = "search" does not need it.',
            )
        return replace(outcome, notes=notes, details={"nodes": tree.nodes})

    def _minimax_tree(self) -> type[MinimaxTree]:
        if (size := len(self._piece.stored)) > MAX_RELAXED:
            raise InputError(
                f'"branch-and-bound" on the peak error can take {MAX_RELAXED} stored coefficients and this '
                f"filter has {size}; use {OTHER_METHODS}",
                "discrete.method",
            )
        from vdfstudio.structures.farrow.quantize.minimax_tree import MinimaxTree  # HiGHS is slow to import

        return MinimaxTree

    def _standing(self, outcome: Outcome[FarrowFilter]) -> tuple[bool, float]:
        metrics, limit = measure_farrow(self._piece.spec, outcome.filter), self._piece.spec.gain_limit
        return limit is not None and metrics["peak_gain"] > limit, metrics.get(
            RELATIVE_ERROR.key, metrics["peak_error_db"]
        )
