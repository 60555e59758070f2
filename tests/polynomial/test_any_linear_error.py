"""The exchange method and the size search on an error that is no filter's.

The best approximation to x⁸ on −1..1 from lower powers has the error 2⁻⁷ (Chebyshev's theorem).
"""

import numpy as np
import pytest
from numpy.polynomial import polynomial

from vdfstudio.core.progress import SILENT
from vdfstudio.numerics.bisection import Size
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.numerics.layout import Layout
from vdfstudio.numerics.solvers import Solver
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.criteria import Goal, SizedProblem
from vdfstudio.polynomial.filter import PolynomialFilter
from vdfstudio.polynomial.fit import Fit, whiten
from vdfstudio.polynomial.size_trials import Sizes
from vdfstudio.polynomial.sizing import smallest_size

GRID = np.cos(np.linspace(0, np.pi, 4001))


class PowerFit(Fit):
    def __init__(self, count):
        self.layout, self.error_floor = Layout.dense(count, imaginary=0), 1e-11
        self._rows = polynomial.polyvander(GRID, count - 1)
        self._own = whiten(triangular_factor(np.c_[self._rows, GRID**8] / np.sqrt(len(GRID))), 1e-9)
        self.energy = Constraints.of(self._own.energy_rows, np.zeros((count + 1, 0)), self._own.energy_offset)
        self.rms = np.linalg.norm(self._own.energy_offset)

    def _at(self, chosen):
        rows = self._rows[chosen]
        return Constraints.of(rows @ self._own.axes, rows[:, :0], rows @ self._own.centre - GRID[chosen] ** 8)

    def first_constraints(self, is_gain):
        return self._at(slice(0, None, 307))

    def maxima(self, y, search, is_gain):
        error = np.abs(self._rows @ self.filter(y).coefficients[0] - GRID**8)
        is_top = (error >= np.r_[error[1:], 0]) & (error >= np.r_[0, error[:-1]])
        return error.max(), self._at(is_top & (error > search.keep_above))

    def filter(self, y):
        return PolynomialFilter([self._own.centre + self._own.axes @ y])


class PowerSizes(Sizes):
    subfilters, limit = 1, 1.01 * 2**-7

    def first_size(self):
        return Size(1, 1)

    def max_taps(self, subfilters):
        return 12

    def problem(self, size, progress):
        return SizedProblem(PowerFit(size.length), Goal(limit=self.limit), Solver("dense"))


def test_minimax_lies_between_its_bound_and_the_theorem():
    result = SizedProblem(PowerFit(8), Goal(), Solver("dense")).best(SILENT)
    assert result.converged and 0.995 * 2**-7 < result.lower_bound <= 2**-7 <= result.peak < 1.002 * 2**-7


def test_the_search_finds_that_the_odd_power_is_not_needed():
    size, is_enough, problem = smallest_size(PowerSizes(), SILENT)
    assert is_enough and size == Size(7, 1)
    assert problem.best(SILENT).peak == pytest.approx(2**-7, rel=2e-3)
