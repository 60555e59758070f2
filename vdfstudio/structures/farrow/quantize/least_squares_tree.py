"""Branch and bound for the squared error: Dam et al. (2007, SPT), procedures 5.1 to 5.3.

With L·Lᵀ the inverse Hessian, h = h* + L·z has the error E* + ‖z‖², and its first k values fix z₁…zₖ. So
E* + Σ zᵢ², least over the gain, bounds every filter below a node; greedy allocation completes it to a filter.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.sets import coefficient_set
from vdfstudio.numerics.definite import cholesky, inverse
from vdfstudio.quantization.problem import TINY, Problem, Quadratic
from vdfstudio.quantization.rounding import allocate_greedily
from vdfstudio.quantization.search.evaluator import Batch, Candidate, LinearEvaluator
from vdfstudio.quantization.search.surrogate_builder import ROUNDING_RIDGE
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec

NODES = {"quick": 4_000, "normal": 20_000, "thorough": 100_000}
USUAL_SIZE = 200  # a node of a larger filter takes longer, so the default allows fewer
NODES_PER_REPORT = 50


@dataclass(frozen=True)
class _PartialFilter:
    """The first coefficients fixed. `whitened` is their deviation from the optimum, at the first gain."""

    values: Array
    whitened: Array
    terms: int


class LeastSquaresTree:
    """A depth-first search of the values within ξ steps of the scaled-greedy filter, in the order stored."""

    unsolved = 0  # its relaxations have a closed form

    def __init__(self, problem: Problem, rules: FarrowDiscreteSpec, start: Candidate) -> None:
        assert isinstance(problem.error, Quadratic)
        self._problem, self._energy, self._rules, self._start = problem, problem.error, rules, start
        self._members, self._evaluator = coefficient_set(rules), LinearEvaluator(problem)
        hessian = self._energy.hessian
        covariance = inverse(hessian + np.diag(ROUNDING_RIDGE * hessian.diagonal() + TINY))
        self._optimum = problem.ideal - covariance @ self._energy.gradient
        self._floor = float(self._energy.at(self._optimum - problem.ideal))
        # The optimum plus factor·z has the error floor + ‖z‖², and its first k entries fix those of z.
        self._factor = cholesky(covariance)
        self._whitened_optimum = solve_triangular(self._factor, self._optimum, lower=True)
        self._choices = self._region()
        size = len(start.values)
        self.limit = rules.node_limit or int(NODES[rules.effort] * min(1.0, USUAL_SIZE / size))
        self.best, self.nodes, self.is_complete = start, 0, False

    def run(self, progress: Progress[Candidate]) -> None:
        stack, reported = self._children(_PartialFilter(np.zeros(0), np.zeros(0), 0)), self.best
        while stack and self.nodes < self.limit:
            node = stack.pop()
            self.nodes += 1
            if self._visit(node):
                stack += self._children(node)
            if self.best is not reported or self.nodes % NODES_PER_REPORT == 0:
                news, reported = None if self.best is reported else self.best, self.best
                progress.update(self.nodes / self.limit, "Branch and bound", partial=news)
        self.is_complete = not stack

    def _region(self) -> list[list[tuple[float, int]]]:
        """For each coefficient, its allowed values in the reduced region and their terms, nearest last."""
        steps = np.array(sorted(range(-self._rules.region, self._rules.region + 1), key=abs, reverse=True))
        values = self._start.values[:, None] + self._members.step * steps
        fits = np.abs(values) <= self._members.largest
        costs = self._members.alphabet.count_values((values * fits).ravel()).reshape(values.shape)
        fits &= costs <= (self._rules.terms_per_coefficient or math.inf)
        return [
            list(zip(row[kept], cost[kept], strict=True))
            for row, cost, kept in zip(values, costs, fits, strict=True)
        ]

    def _children(self, node: _PartialFilter) -> list[_PartialFilter]:
        depth, children = len(node.values), []
        expected = self._optimum[depth] + self._factor[depth, :depth] @ node.whitened
        for value, cost in self._choices[depth]:
            if node.terms + cost <= (self._rules.total_terms or math.inf):
                whitened = (self._start.gain * value - expected) / self._factor[depth, depth]
                children.append(
                    _PartialFilter(
                        np.append(node.values, value), np.append(node.whitened, whitened), node.terms + cost
                    )
                )
        return children

    def _visit(self, node: _PartialFilter) -> bool:
        """Procedure 5.2: updates the best filter, and says whether the node is worth branching."""
        depth, size = len(node.values), len(self._optimum)
        if depth == size:
            self._offer(node.values, self._start.gain, fit_gain=True)
            return False
        bound, gain, coefficients = self._relaxation(node)
        if bound >= self.best.score or gain <= 0:
            return False
        gain = float(self._problem.gain.nearest(np.array([gain]))[0])
        targets = np.concatenate([node.values, coefficients[depth:] / gain])
        values = allocate_greedily(targets[None], self._members, self._rules.total_terms)[0]
        if self._energy.at(gain * values - self._problem.ideal) < self.best.score:
            self._offer(values, gain, fit_gain=False)
        if bound >= self.best.score:
            return False
        # The paper prints this comparison the other way round, where it could never hold: the greedy
        # allocation gives fixed values at most the terms that they have.
        slack = self._rules.term_slack or (2 if depth <= size / 2 else 1)
        return self._rules.total_terms is None or node.terms <= self._members.cost(values[:depth]).sum() + slack

    def _relaxation(self, node: _PartialFilter) -> tuple[float, float, Array]:
        """Procedure 5.1: the least error with the gain and the later coefficients real, and where it lies."""
        depth = len(node.values)
        growth = node.whitened + self._whitened_optimum[:depth]
        change = -(node.whitened @ growth) / (growth @ growth) if node.values.any() else 0.0
        whitened = node.whitened + change * growth
        coefficients = self._optimum + self._factor[:, :depth] @ whitened
        return self._floor + float(whitened @ whitened), self._start.gain * (1 + change), coefficients

    def _offer(self, values: Array, gain: float, fit_gain: bool) -> None:
        candidate = self._evaluator.rank(Batch.of_one(values, gain, 0), fit_gain=fit_gain)[0]
        if candidate.score < self.best.score:
            candidate = self._evaluator.confirm(candidate, fit_gain)
        if candidate.score < self.best.score:
            self.best = replace(candidate, terms=int(self._members.cost(values).sum()))
