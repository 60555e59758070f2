"""Branch and bound for the peak error, on linear relaxations: Dam (2013), procedure 3.1.

Each node minimises δ subject to Re((H − β·ideal)·e^(jθ)) ≤ δ within a box of values, where 1/β is the gain.
Cutting planes add the frequencies and angles θ that are violated, and rounding gives a filter.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import highspy
import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.sets import ABSENT, coefficient_set
from vdfstudio.quantization.problem import TINY, PeakError, Problem
from vdfstudio.quantization.rounding import round_to_rules
from vdfstudio.quantization.search.evaluator import Batch, Candidate, LinearEvaluator
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec

NODES = {"quick": 400, "normal": 2_000, "thorough": 10_000}
USUAL_SIZE = 32  # a node's time grows about as the square of the size, so larger filters get fewer
MIN_NODES = 50
TOLERANCE = 1e-3  # τ, as a share of the best error
# The near-active scheme: violated constraints are added for a few rounds, and slack ones dropped.
CUT_ROUNDS = 3
CUT_TOLERANCE = 1.02
ROWS_PER_COEFFICIENT = 10
# The simplex method can stall for ever on nearly parallel cuts. A healthy run takes fewer steps than this.
PIVOTS_PER_COEFFICIENT = 20
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "run_crossover": "off",
    "ipm_iteration_limit": 200,
}


@dataclass(frozen=True)
class _Box:
    lower: Array
    upper: Array
    branched: Array


class MinimaxTree:
    """A depth-first search that bounds each coefficient once, the largest first, from a quantized filter."""

    def __init__(self, problem: Problem, rules: FarrowDiscreteSpec, start: Candidate) -> None:
        assert isinstance(problem.error, PeakError)
        self._rules, self._members, self._evaluator = (
            rules,
            coefficient_set(rules),
            LinearEvaluator(problem),
        )
        self.best = self._confirmed(self._evaluator.rank(Batch.of_one(start.values, start.gain, 0))[0])
        self.best = min(self.best, start, key=lambda filter: filter.score)
        self._relaxation = _Relaxation(problem.error, problem.ideal, start.gain, problem.gain.is_free)
        default = int(NODES[rules.effort] * min(1.0, USUAL_SIZE / len(start.values)) ** 2)
        self.limit = rules.node_limit or max(default, MIN_NODES)
        self.nodes, self.unsolved, self.is_complete = 0, 0, False

    def run(self, progress: Progress[Candidate]) -> None:
        largest = np.full(len(self.best.values), self._members.largest)
        stack, reported = [_Box(-largest, largest, np.zeros(len(largest), bool))], None
        while stack and self.nodes < self.limit:
            news, reported = None if self.best is reported else self.best, self.best
            progress.update(self.nodes / self.limit, "Branch and bound", partial=news)
            self.nodes += 1
            stack += self._visit(stack.pop())
        self.is_complete = not stack

    def _visit(self, node: _Box) -> list[_Box]:
        solution = self._relaxation.solve(node.lower, node.upper, math.sqrt(self.best.score))
        if solution is None:
            self.unsolved += 1
            return []
        values, gain, bound = solution
        candidate = self._evaluator.rank(Batch.of_one(round_to_rules(values, self._rules), gain, 0))[0]
        if candidate.score < self.best.score:
            self.best = min(self.best, self._confirmed(candidate), key=lambda filter: filter.score)
        if bound >= (1 - TOLERANCE) * math.sqrt(self.best.score) or node.branched.all():
            return []
        return self._branches(node, values)

    def _branches(self, node: _Box, values: Array) -> list[_Box]:
        """Below and above the largest coefficient not yet bounded. The last is searched first."""
        index = int(np.where(node.branched, -1, np.abs(values)).argmax())
        is_chosen = np.arange(len(values)) == index
        near = self._members.around(values[index : index + 1], 0.0, counts_terms=False)[0]
        near = near[near < ABSENT]
        below, above = near[near <= values[index]], near[near > values[index]]
        branches, node = [], replace(node, branched=node.branched | is_chosen)
        if len(above):
            branches.append(replace(node, lower=np.where(is_chosen, above.min(), node.lower)))
        if len(below):
            branches.append(replace(node, upper=np.where(is_chosen, below.max(), node.upper)))
        return branches

    def _confirmed(self, candidate: Candidate) -> Candidate:
        return replace(
            self._evaluator.confirm(candidate), terms=int(self._members.cost(candidate.values).sum())
        )


class _Relaxation:
    """Problem (13): the least δ with |H − β·ideal| ≤ δ, where the gain is 1/β.

    As printed, H = 0 and β = 0 solve it. So β is kept from falling below that of the first filter.
    """

    def __init__(self, surface: PeakError, ideal: Array, gain: float, gain_is_free: bool) -> None:
        self._surface, self._size = surface, len(ideal)
        self._gain = gain  # β counts in units of its reciprocal
        self._solver = solver = highspy.Highs()
        pivots = PIVOTS_PER_COEFFICIENT * (self._size + 2)
        for option, value in (OPTIONS | {"simplex_iteration_limit": pivots}).items():
            solver.setOptionValue(option, value)
        ones, most = np.ones(self._size), highspy.kHighsInf if gain_is_free else 1.0
        solver.addVars(self._size + 2, np.r_[-ones, 1.0, 0.0], np.r_[ones, most, highspy.kHighsInf])
        solver.changeColCost(self._size + 1, 1.0)
        errors = surface.points.errors(ideal)
        self._row_scale = 1 / max(float(np.abs(surface.points.rows).max()), TINY)
        self._add_cuts(errors, np.argsort(-(errors**2).sum(axis=0))[: 4 * self._size])

    def solve(self, lower: Array, upper: Array, best_error: float) -> tuple[Array, float, float] | None:
        """The real values, their gain and a lower bound on their error; None where the solver finds none."""
        solver, size, points = self._solver, self._size, self._surface.points
        solver.changeColsBounds(size, np.arange(size, dtype=np.int32), lower, upper)
        scale = self._gain / self._row_scale  # of δ/β, to the error
        self._drop_slack_rows()
        for _ in range(CUT_ROUNDS):
            if not self._run():
                return None
            *solution, beta, delta = solver.getSolution().col_value
            values, gain, bound = np.clip(solution, lower, upper), self._gain / beta, scale * delta / beta
            errors = points.errors(gain * values)
            sizes = np.sqrt((errors**2).sum(axis=0))
            violated = np.flatnonzero(sizes > CUT_TOLERANCE * bound)
            if bound >= best_error or not len(violated):
                break
            self._add_cuts(errors, violated[np.argsort(-sizes[violated])[: size + 1]])
        return values, gain, bound

    def _run(self) -> bool:
        """Solves from the last basis; failing that, by the interior-point method, which does not stall."""
        for method in ("simplex", "ipm"):
            self._solver.setOptionValue("solver", method)
            self._solver.run()
            if self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return True
            self._solver.clearSolver()
        return False

    def _add_cuts(self, errors: Array, chosen: Array) -> None:
        """By the real rotation theorem, bounds the error at some points along its present direction."""
        points, errors = self._surface.points[chosen], errors[:, chosen]
        directions = self._row_scale * errors / (np.sqrt((errors**2).sum(axis=0)) + TINY)
        rows = np.einsum("pi,pin->in", directions, points.rows)
        rows = np.column_stack(
            [rows, -(directions * points.wanted).sum(axis=0) / self._gain, -np.ones(len(rows))]
        )
        count, width = rows.shape
        starts, columns = (
            width * np.arange(count, dtype=np.int32),
            np.tile(np.arange(width, dtype=np.int32), count),
        )
        self._solver.addRows(
            count, np.full(count, -highspy.kHighsInf), np.zeros(count), rows.size, starts, columns, rows.ravel()
        )

    def _drop_slack_rows(self) -> None:
        if self._solver.getNumRow() > ROWS_PER_COEFFICIENT * (self._size + 2) and self._run():
            activity = np.array(self._solver.getSolution().row_value)
            slack = np.sort(np.argsort(activity)[: len(activity) // 2]).astype(np.int32)
            self._solver.deleteRows(len(slack), slack)
