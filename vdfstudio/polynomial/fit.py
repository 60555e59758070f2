"""What a structure tells the exchange method: an error that is linear in the coefficients, over a region.

The unknowns are whitened around the least-squares fit c*. For the triangular factor R of that problem,
c = c* + R⁻¹y has the mean squared error E* + ‖y‖², so that a −150 dB problem is scaled like a −20 dB one.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.factors import ridged_factor
from vdfstudio.numerics.layout import Layout
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.filter import PolynomialFilter

# Taps as large as the gain cost this share of the least error. It keeps the taps of an oversized filter
# small, where an exact solve would spend taps of 1e10 on the last thousandth of a decibel.
RIDGE_SHARE = 1e-3
# No error below this share of the ideal response is sought: rounding would decide the taps.
ERROR_FLOOR = 1e-11
NEAR_TOP = 0.8  # a grid of four points to a ripple reads every peak higher than this

PolynomialT = TypeVar("PolynomialT", bound=PolynomialFilter)


@dataclass(frozen=True)
class PeakSearch:
    """Which local maxima to find. The defaults give the true peak, as it is reported, and no points.

    Attributes:
        share: Maxima that are under about this share of the highest, or of a lower `level`, are skipped.
        tolerance: Of their heights, relatively.
        fine: Whether to use the grid that decides the result, rather than a quicker one.
        keep_above: Only maxima higher than this become constraints.
    """

    share: float = NEAR_TOP
    tolerance: float = 1e-7
    level: float = math.inf
    fine: bool = True
    keep_above: float = math.inf


class Fit(ABC, Generic[PolynomialT]):
    """Every filter of one size, as a vector y. The least-squares fit is y = 0.

    With `is_gain`, a method concerns |H| at every frequency; only a gain limit asks for that.

    Attributes:
        layout: The unknowns that the rows of a constraint act on.
        rms: The root mean square of the fit's weighted error.
        error_floor: The least error worth seeking.
        energy: Errors whose squares sum to the mean squared error.
        largest_gain: Of the ideal response; 0 where the gain outside the bands is of no concern.
        rms_weight: Of the error in the bands, and `least_weight` and `most_weight` its extremes.
        is_constrained: Whether the filters meet exact conditions, which scaling one would spoil.
    """

    layout: Layout
    rms: float
    error_floor: float
    energy: Constraints
    largest_gain: float = 0.0
    rms_weight: float = 1.0
    least_weight: float = 1.0
    most_weight: float = 1.0
    is_constrained: bool = False

    @abstractmethod
    def first_constraints(self, is_gain: bool) -> Constraints:
        """Points to start from: about one to a ripple, and the fit's own maxima."""

    @abstractmethod
    def maxima(self, y: Array, search: PeakSearch, is_gain: bool) -> tuple[float, Constraints]:
        """The peak over the continuous region, and constraints at the local maxima that are to be kept."""

    @abstractmethod
    def filter(self, y: Array) -> PolynomialT:
        """The filter as it is stored, which is affine in y."""

    @property
    def unknowns(self) -> int:
        return self.layout.unknowns

    @property
    def least_peak(self) -> float:
        """A peak error that no filter of this size can beat, known without any further work."""
        return self.rms

    def degree_bound(self) -> float:
        """Another such bound, which is asked for only where the exchange method's own is loose."""
        return 0.0

    def peak(self, y: Array, is_gain: bool = False) -> float:
        return self.maxima(y, PeakSearch(), is_gain)[0]


class Whitening(NamedTuple):
    """Coefficients as centre + axes @ y, which adds ‖y‖² to the mean squared error.

    That error includes the ridge. Without it, it is ‖energy_rows @ y + energy_offset‖².
    """

    centre: Array
    axes: Array
    energy_rows: Array
    energy_offset: Array


def ridge_for(least_error: float, error_floor: float, largest_gain: float = 1.0) -> float:
    """The weight of the coefficients' norm beside the error, given the least mean squared error."""
    return math.sqrt(RIDGE_SHARE * least_error + error_floor**2) / largest_gain


def whiten(factor: Array, ridge: float) -> Whitening:
    """For min ‖rows @ c − targets‖² + ‖ridge·c‖², given the square triangular factor of [rows, targets]."""
    ridged = ridged_factor(factor, ridge)
    solved = linalg.solve_triangular(ridged[:-1, :-1], np.c_[np.eye(len(factor) - 1), ridged[:-1, -1]])
    energy = factor[:, :-1] @ solved
    return Whitening(
        solved[:, -1], np.ascontiguousarray(solved[:, :-1]), energy[:, :-1], energy[:, -1] - factor[:, -1]
    )
