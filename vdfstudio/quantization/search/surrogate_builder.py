"""Builds a problem's quadratic surrogate: error + equalities + ridge + limits.

An energy is a quadratic already, and a peak becomes reweighted least squares. Equalities Ch = d add the
quadratic penalty w·‖Ch − d‖², Tikhonov regularisation adds r·‖h − ideal‖² or r·‖h‖², and limits a log barrier.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.definite import solve
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.problem import TINY, PeakError, Problem, Quadratic
from vdfstudio.quantization.search.barrier import Barrier
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.peak_model import ReweightedPeakModel
from vdfstudio.quantization.search.surrogate import Surrogate

# Of each diagonal entry: directions flatter than this are lost in the rounding of the Hessian.
ROUNDING_RIDGE = 1e-13
# Where terms have a cost, the look-ahead already keeps values small, and a full ridge costs terms.
BUDGET_RIDGE = 0.01
EQUALITY_STIFFNESS = 1e4  # times the mean curvature of the error


class SurrogateBuilder:
    """Builds the surrogates of one problem. The weights of a peak error follow the errors seen."""

    def __init__(self, problem: Problem, work: Work) -> None:
        self.problem, self.work = problem, work
        error = problem.error
        self._peak = ReweightedPeakModel(error, problem.ideal, work) if isinstance(error, PeakError) else None
        self.learns = self._peak is not None
        self._barrier = Barrier(problem.limits, problem.ideal, work) if problem.limits else None

    def settle(self, ideal_error: float, check: Callable[[], None]) -> float:
        """The least error of a full-precision filter. Under limits, that of the ideal stands in for it."""
        if self.problem.limits:
            return ideal_error
        if self._peak is not None:
            return self._peak.settle(ideal_error, self._centre, check)
        energy = self.problem.error
        assert isinstance(energy, Quadratic)
        return max(float(energy.at(self._centre(energy) - self.problem.ideal)), 0.0)

    def restart(self, parent: Candidate | None) -> None:
        """Forgets the weights of earlier passes, and starts from those of a filter that is to be refined."""
        if self._peak is not None:
            self._peak.forget()
            if parent is not None:
                self._peak.learn(parent.coefficients[None])

    def learn(self, candidates: Sequence[Candidate]) -> None:
        """Learns from the best results of a pass."""
        if self._peak is not None:
            self._peak.learn(np.array([candidate.coefficients for candidate in candidates]))

    def surrogate(self, parameters: SearchParameters, counts_terms: bool) -> Surrogate:
        """The surrogate for the present weights."""
        ideal = self.problem.ideal
        squares = self._peak.quadratic(parameters) if self._peak else self.problem.error
        assert isinstance(squares, Quadratic)
        curvature = float(squares.hessian.diagonal().mean()) + TINY
        ridge = parameters.ridge * parameters.multiplier * len(ideal) / (np.abs(ideal).max() ** 2 + TINY)
        ridge *= BUDGET_RIDGE if counts_terms else 1.0
        squares = self._with_ridge(self._with_equalities(squares), ridge, parameters.shrinks)
        if self._barrier is not None:
            return Surrogate(*self._barrier.minimum(squares, parameters), curvature)
        return Surrogate(squares.hessian, self._minimum(squares), curvature)

    def _with_equalities(self, squares: Quadratic) -> Quadratic:
        if (equalities := self.problem.equalities) is None:
            return squares
        weights = EQUALITY_STIFFNESS * squares.hessian.diagonal().mean() / (equalities.rows**2).sum(axis=1)
        residuals = equalities.rows @ self.problem.ideal - equalities.wanted
        return squares + Quadratic.of_squares(equalities.rows, residuals, weights)

    def _with_ridge(self, squares: Quadratic, ridge: float, shrinks: bool) -> Quadratic:
        """The ridge holds the values near the ideal, or draws them to zero if it `shrinks`."""
        diagonal = squares.hessian.diagonal()
        floor = ROUNDING_RIDGE * (diagonal + ROUNDING_RIDGE * diagonal.max()) + 1e-200
        gradient = squares.gradient + shrinks * ridge * self.problem.ideal
        return Quadratic(squares.hessian + np.diag(ridge + floor), gradient, squares.value)

    def _minimum(self, squares: Quadratic) -> Array:
        self.work.add_factoring(len(squares.gradient), 0)
        return self.problem.ideal - solve(squares.hessian, squares.gradient)

    def _centre(self, squares: Quadratic) -> Array:
        return self._minimum(self._with_ridge(self._with_equalities(squares), 0.0, False))
