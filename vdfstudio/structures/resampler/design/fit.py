"""The least-squares kernel of one size, and whitened coordinates around it for the exchange method.

The unknowns are the stored halves of the Chebyshev rows. Unlike a Farrow filter's, the real and imaginary
errors share them all, since K(f), which the leak leaves out, draws on even and odd rows alike.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.numerics.layout import Layout
from vdfstudio.polynomial.chebyshev import to_powers
from vdfstudio.polynomial.constraints import Constraints
from vdfstudio.polynomial.fit import ERROR_FLOOR, Fit, PeakSearch, ridge_for, whiten
from vdfstudio.structures.resampler.design.size_limits import degree_bound
from vdfstudio.structures.resampler.filter import ResamplerFilter, mirror_signs
from vdfstudio.structures.resampler.response.leak import KernelSeries
from vdfstudio.structures.resampler.response.model import LeakModel, TonePoints
from vdfstudio.structures.resampler.spec import ResamplerSpec

START_DENSITY = 1.0  # points to a ripple in the first set
FLOOR_SHARE = 0.01  # of the usual floor, at which a design for 200 dB would end at least squares


class ResamplerFit(Fit[ResamplerFilter]):
    """Errors are in units of their limits."""

    def __init__(self, spec: ResamplerSpec, taps: int, subfilters: int) -> None:
        self._spec, self._model = spec, LeakModel(spec, taps, subfilters)
        self._signs = mirror_signs(subfilters)[:, None]
        self._distances = (taps - 1) / 2 - np.arange((taps + 1) // 2)
        # A middle tap has no odd part.
        self._is_free = (self._signs > 0) | (self._distances > 0)
        factor = triangular_factor(np.vstack([self._reduced(*rule) for rule in self._model.quadrature()]))
        self.error_floor = FLOOR_SHARE * ERROR_FLOOR / min(spec.deviations)
        self._whitening = whiten(factor, ridge_for(factor[-1, -1] ** 2, self.error_floor))
        _, _, rows, offset = self._whitening
        self.layout, self.rms = Layout.dense(rows.shape[1]), float(np.linalg.norm(offset))
        self.energy = Constraints.of(rows, np.zeros_like(rows), offset)

    @property
    def least_peak(self) -> float:
        return max(self.rms, self.degree_bound())

    def degree_bound(self) -> float:
        return degree_bound(self._spec, self._model.subfilters)

    def first_constraints(self, is_gain: bool) -> Constraints:
        peaks, _ = self._model.maxima(self._series(np.zeros(self.unknowns)), self.rms, 1.0, fine=False)
        return self._constraints(TonePoints.join([self._model.grid(START_DENSITY), peaks]))

    def maxima(self, y: Array, search: PeakSearch, is_gain: bool) -> tuple[float, Constraints]:
        points, heights = self._model.maxima(self._series(y), search.level, search.tolerance, search.fine)
        return float(heights.max()), self._constraints(points[heights > search.keep_above])

    def filter(self, y: Array) -> ResamplerFilter:
        rows = to_powers(self._series(y).rows)
        return ResamplerFilter((rows + self._signs * rows[:, ::-1]) / 2 + 0.0)  # mirrored to the last bit

    def _series(self, y: Array) -> KernelSeries:
        half = np.zeros(self._is_free.shape)
        half[self._is_free] = self._whitening.centre + self._whitening.axes @ y
        rows = np.pad(half, ((0, 0), (0, self._model.taps // 2)))
        return KernelSeries(rows + self._signs * rows[:, ::-1], is_mirrored=True)

    def _constraints(self, points: TonePoints) -> Constraints:
        factors, (centre, axes, _, _) = self._turned(points), self._whitening
        real, imaginary = (self._rows(points.tone, part) for part in (factors.real, factors.imag))
        offset = real @ centre - points.ideal + 1j * (imaginary @ centre)
        return Constraints.of(real @ axes, imaginary @ axes, offset)

    def _turned(self, points: TonePoints) -> Array:
        """The factors of each row's real amplitude: the response of an odd row is j times that."""
        return points.factors * np.where(self._signs[:, 0] > 0, 1, 1j)

    def _rows(self, tone: Array, factors: Array) -> Array:
        """Real rows over the unknowns, for real factors of the amplitudes."""
        angles = 2 * np.pi * np.outer(tone, self._distances)
        amplitudes = np.where(self._signs > 0, np.cos(angles)[:, None], np.sin(angles)[:, None])
        return (2 * factors[:, :, None] * amplitudes)[:, self._is_free]

    def _reduced(self, nodes: TonePoints, per_tone: int) -> Array:
        """[rows, targets] with the same squared error as the nodes, and far fewer rows.

        At one tone the error depends on the subfilters' amplitudes alone, so QR leaves one row for each.
        """
        columns = np.c_[self._turned(nodes), nodes.ideal].reshape(len(nodes) // per_tone, per_tone, -1)
        shrunk = np.asarray(np.linalg.qr(np.hstack([columns.real, columns.imag]), mode="r"))
        tone = np.repeat(nodes.tone[::per_tone], shrunk.shape[1])
        shrunk = shrunk.reshape(len(tone), -1)
        return np.c_[self._rows(tone, shrunk[:, :-1]), shrunk[:, -1]]
