"""Weighted least squares for the structure of Farrow (1988), and whitened coordinates around its solution.

    minimise  E = mean of (W·|H − D|)² over the bands,   H(ω, u) = Σₗ Tₗ(u) Σₙ c[l][n]·e^(−jωn)

The even part of the taps makes the real part of the response and the odd part the imaginary one, so the fit
falls into two independent halves. Each is solved by QR on Gauss nodes, never by normal equations, with a ridge
and with exact conditions removed by the null-space method (Björck, 1996). For the triangular factor R,
c = c* + R⁻¹y has E = E* + ‖y‖², in which every other criterion is well scaled.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.structures.farrow.design.exactness import Conditions, conditions
from vdfstudio.structures.farrow.response.region import RegionPoints, Strip, band_strips
from vdfstudio.structures.farrow.response.series import Series, half_waves
from vdfstudio.structures.farrow.response.symmetry import centred_signs, is_alternating, is_linear_phase
from vdfstudio.structures.farrow.spec import FarrowSpec

# Taps as large as the gain cost this share of the least error. It keeps the taps of an oversized filter
# small, where an exact solve would spend taps of 1e10 on the last thousandth of a decibel.
RIDGE_SHARE = 1e-3
# No error below this share of the ideal response is sought: rounding would decide the taps.
ERROR_FLOOR = 1e-11
BLOCK_ENTRIES = 1 << 22  # of the least-squares matrix held at once


@dataclass(frozen=True)
class Half:
    """The even (sign 1) or odd (sign −1) part of the taps, for the Chebyshev `degrees` that have one."""

    sign: int
    taps: int
    degrees: Array

    @property
    def distances(self) -> slice:
        """The rows of `half_waves` that it uses: a middle tap has no odd part."""
        return slice(self.taps % 2 if self.sign < 0 else 0, None)

    def basis(self) -> Array:
        """Orthonormal rows of taps, one for each distance from the middle."""
        earlier = np.eye(self.taps)[(self.taps - 1) // 2 :: -1]
        rows = (earlier + self.sign * earlier[:, ::-1])[self.distances]
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    def waves(self, omega: Array) -> Array:
        """The response of each row of `basis`, along a new last axis."""
        waves = half_waves(omega.ravel(), self.taps)[self.distances]
        part = math.sqrt(2) * self.part_of(waves)
        if self.sign > 0 and self.taps % 2:
            part[0] = 1
        return part.T.reshape(*omega.shape, len(part))

    def part_of(self, values: Array) -> Array:
        return values.real if self.sign > 0 else values.imag

    def rows(self, position: Array, waves: Array) -> Array:
        """Each row of `waves`, times each Chebyshev polynomial at its position."""
        polynomials = np.cos(np.arccos(2 * position - 1)[:, None] * self.degrees)
        return (polynomials[:, :, None] * waves[:, None, :]).reshape(
            len(waves), len(self.degrees) * waves.shape[1]
        )


@dataclass(frozen=True)
class Whitened:
    """One half's coefficients as centre + axes @ y, which adds ‖y‖² to the mean squared error.

    That error includes the ridge. Without it, it is ‖energy_rows @ y + energy_offset‖².
    """

    half: Half
    centre: Array
    axes: Array
    energy_rows: Array
    energy_offset: Array

    def rows(self, points: RegionPoints) -> tuple[Array, Array]:
        """This half of the error at flat `points` is rows @ y + offset."""
        rows = self.half.rows(points.position, points.weight[:, None] * self.half.waves(points.omega))
        return rows @ self.axes, rows @ self.centre - points.weight * self.half.part_of(points.ideal)


class LeastSquaresFit:
    """The least-squares fit at one size. Any other filter of that size is a vector y; the fit is y = 0."""

    def __init__(self, spec: FarrowSpec, taps: int, subfilters: int, progress: Progress) -> None:
        self.taps, self.subfilters = taps, subfilters
        # Both halves of the range are alike if the signs alternate, so one is enough.
        self.upper_half = is_alternating(spec, taps) and not is_linear_phase(spec, taps)
        self.strips = band_strips(spec, taps, subfilters, self.upper_half)
        exact = conditions(spec, taps, subfilters)
        signs = centred_signs(spec, taps, subfilters)
        halves = [Half(sign, taps, np.flatnonzero(signs != -sign)) for sign in (1, -1)]
        nodes = _BandNodes(self.strips)
        triangles = [_ReducedProblem(half, nodes, exact, progress) for half in halves]
        self.is_constrained = bool(exact)
        self.largest_gain, self.rms_weight = nodes.largest_gain, float(np.linalg.norm(nodes.weight))
        self.least_weight = min(float(np.min(strip.grid(1).weight)) for strip in self.strips)
        self.error_floor = ERROR_FLOOR * self.largest_gain * self.rms_weight
        least = sum(triangle.least_error for triangle in triangles)
        ridge = math.sqrt(RIDGE_SHARE * least + self.error_floor**2) / self.largest_gain
        self.halves = [triangle.whitened(ridge) for triangle in triangles]
        self.unknowns = sum(whitened.axes.shape[1] for whitened in self.halves)
        self.rms = math.sqrt(sum(offset @ offset for _, offset in self.energy_rows()))
        self._bases = [half.basis() for half in halves]

    def error_rows(self, points: RegionPoints) -> tuple[Array, Array, Array]:
        """The rows of the real and of the imaginary error at flat `points`, and the fit's own error there."""
        (real, real_offset), (imaginary, imaginary_offset) = (half.rows(points) for half in self.halves)
        return real, imaginary, real_offset + 1j * imaginary_offset

    def energy_rows(self) -> list[tuple[Array, Array]]:
        """For each half, the rows and offset whose squared norm is its mean squared error."""
        return [(half.energy_rows, half.energy_offset) for half in self.halves]

    def series(self, y: Array | None = None) -> Series:
        y = np.zeros(self.unknowns) if y is None else y
        rows = np.zeros((self.subfilters, self.taps))
        parts = np.split(y, [self.halves[0].axes.shape[1]])
        for whitened, basis, part in zip(self.halves, self._bases, parts, strict=True):
            degrees = whitened.half.degrees
            rows[degrees] += (whitened.centre + whitened.axes @ part).reshape(len(degrees), len(basis)) @ basis
        return Series(rows)


class _BandNodes:
    """Gauss nodes of all the bands, one row to a position, weighted to give the mean squared error."""

    def __init__(self, strips: Sequence[Strip]) -> None:
        count = max(strip.position_nodes() for strip in strips)
        rules = [strip.quadrature(count) for strip in strips]
        area = sum(weights.sum() for _, weights in rules)
        self.position = rules[0][0].position[:, 0]
        self.omega = np.hstack([np.broadcast_to(nodes.omega, weights.shape) for nodes, weights in rules])
        self.ideal = np.hstack([np.broadcast_to(nodes.ideal, weights.shape) for nodes, weights in rules])
        self.weight = np.hstack([nodes.weight * np.sqrt(weights / area) for nodes, weights in rules])
        self.largest_gain = float(np.abs(self.ideal).max()) or 1.0


class _ReducedProblem:
    """One half as min ‖factor @ (free, −1)‖, for coefficients particular + null_space @ free."""

    def __init__(self, half: Half, nodes: _BandNodes, exact: Sequence[Conditions], progress: Progress) -> None:
        self.half = half
        self.factor = _reduced(half, nodes, progress)
        self.particular, self.null_space = _exact_subspace(half, exact, len(self.factor) - 1)
        if self.null_space is not None:
            rows, target = self.factor[:, :-1], self.factor[:, -1]
            self.factor = triangular_factor(np.c_[rows @ self.null_space, target - rows @ self.particular])
        self.least_error = float(self.factor[-1, -1] ** 2)

    def whitened(self, ridge: float) -> Whitened:
        free = len(self.factor) - 1
        factor = triangular_factor(np.vstack([self.factor, ridge * np.eye(free, free + 1)]))
        solved = linalg.solve_triangular(factor[:-1, :-1], np.c_[np.eye(free), factor[:-1, -1]])
        energy = self.factor[:, :-1] @ solved
        solved = solved if self.null_space is None else self.null_space @ solved
        centre, axes = self.particular + solved[:, -1], np.ascontiguousarray(solved[:, :-1])
        return Whitened(self.half, centre, axes, energy[:, :-1], energy[:, -1] - self.factor[:, -1])


def _reduced(half: Half, nodes: _BandNodes, progress: Progress) -> Array:
    """The triangular factor of [rows, targets] over all the nodes."""
    width = len(half.basis())
    size = width * len(half.degrees) + 1
    factor = np.zeros((0, size))
    step = max(BLOCK_ENTRIES // ((width + 1) * max(size, nodes.omega.shape[1])), 1)
    for start in range(0, len(nodes.position), step):
        progress.check()
        block = slice(start, start + step)
        columns = np.dstack([half.waves(nodes.omega[block]), half.part_of(nodes.ideal[block])])
        # At one position the filter is a plain FIR, so its rows first shrink to one for each tap.
        shrunk = np.asarray(np.linalg.qr(nodes.weight[block, :, None] * columns, mode="r"))
        position = np.repeat(nodes.position[block], shrunk.shape[1])
        shrunk = shrunk.reshape(len(position), width + 1)
        factor = triangular_factor(
            np.vstack([factor, np.c_[half.rows(position, shrunk[:, :-1]), shrunk[:, -1]]])
        )
    return factor


def _exact_subspace(half: Half, exact: Sequence[Conditions], size: int) -> tuple[Array, Array | None]:
    """The smallest coefficients that meet the conditions, and an orthonormal basis of what stays free."""
    if not exact or not size:
        return np.zeros(size), None
    basis, rows, values = half.basis(), [], []
    for condition in exact:
        # The conditions bind each half alone: to that half of any taps that meet them.
        taps = condition.values @ np.linalg.pinv(condition.probes).T
        probes = condition.probes @ basis.T
        polynomials = chebyshev.chebvander(2 * condition.positions - 1, half.degrees.max())[:, half.degrees]
        rows.append(np.kron(polynomials, probes))
        values.append((taps @ basis.T @ probes.T).ravel())
    left, singular, right = linalg.svd(np.concatenate(rows))
    rank = int((singular > 1e-9).sum())
    return right[:rank].T @ (np.concatenate(values) @ left[:, :rank] / singular[:rank]), right[rank:].T
