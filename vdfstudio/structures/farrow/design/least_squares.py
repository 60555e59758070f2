"""Weighted least squares for the structure of Farrow (1988), reduced to a triangular factor for each half.

    minimise  E = mean of (W·|H − D|)² over the bands,   H(ω, u) = Σₗ Tₗ(u) Σₙ c[l][n]·e^(−jωn)

The even part of the taps makes the real part of the response and the odd part the imaginary one, so the fit
falls into two independent halves. Each is reduced by QR on Gauss nodes, never by normal equations, and has
its exact conditions removed by the null-space method (Björck, 1996).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.polynomial.fit import Whitening, whiten
from vdfstudio.structures.farrow.design.exactness import Conditions
from vdfstudio.structures.farrow.response.region import Strip
from vdfstudio.structures.farrow.response.series import half_waves

RANK_TOLERANCE = 1e-9  # of a singular value, among conditions whose entries are about 1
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

    @cached_property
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


class BandNodes:
    """Gauss nodes of one segment's bands, one row to a position, with the area that each stands for."""

    def __init__(self, strips: Sequence[Strip]) -> None:
        count = max(strip.position_nodes() for strip in strips)
        rules = [strip.quadrature(count) for strip in strips]
        self.position = rules[0][0].position[:, 0]
        self.omega, self.ideal, self.weight = (
            np.hstack([np.broadcast_to(getattr(nodes, name), areas.shape) for nodes, areas in rules])
            for name in ("omega", "ideal", "weight")
        )
        self.area = np.hstack([areas for _, areas in rules])


class ReducedProblem:
    """One half of one segment as min ‖factor @ (c, −1)‖, over c = particular + null_space @ free."""

    def __init__(
        self, half: Half, nodes: BandNodes, whole_area: float, exact: Sequence[Conditions], progress: Progress
    ) -> None:
        self.factor = _reduced(half, nodes, progress) / math.sqrt(whole_area)
        self.particular, self.null_space = _exact_subspace(half, exact, len(self.factor) - 1)
        self._free_factor = self.factor
        if self.null_space is not None:
            rows, target = self.factor[:, :-1], self.factor[:, -1]
            self._free_factor = triangular_factor(
                np.c_[rows @ self.null_space, target - rows @ self.particular]
            )
        self.least_error = float(self._free_factor[-1, -1] ** 2)

    def whitened(self, ridge: float) -> Whitening:
        """On its own, with no joints."""
        free = whiten(self._free_factor, ridge)
        if self.null_space is None:
            return free
        return free._replace(
            centre=self.particular + self.null_space @ free.centre, axes=self.null_space @ free.axes
        )


def _reduced(half: Half, nodes: BandNodes, progress: Progress) -> Array:
    """The triangular factor of [rows, targets] over all the nodes."""
    width = len(half.basis) if len(half.degrees) else 0
    size = width * len(half.degrees) + 1
    if not width:  # nothing can follow this part of the ideal
        return np.array([[np.linalg.norm(nodes.weight * np.sqrt(nodes.area) * half.part_of(nodes.ideal))]])
    factor = np.zeros((0, size))
    step = max(BLOCK_ENTRIES // ((width + 1) * max(size, nodes.omega.shape[1])), 1)
    for start in range(0, len(nodes.position), step):
        progress.check()
        block = slice(start, start + step)
        columns = np.dstack([half.waves(nodes.omega[block]), half.part_of(nodes.ideal[block])])
        # At one position the filter is a plain FIR, so its rows first shrink to one for each tap.
        columns *= (nodes.weight[block] * np.sqrt(nodes.area[block]))[:, :, None]
        shrunk = np.array([triangular_factor(rows)[: len(rows)] for rows in columns])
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
    basis, rows, values = half.basis, [], []
    for condition in exact:
        # The conditions bind each half alone: to that half of any taps that meet them.
        taps = condition.values @ np.linalg.pinv(condition.probes).T
        probes = condition.probes @ basis.T
        polynomials = chebyshev.chebvander(2 * condition.positions - 1, half.degrees.max())[:, half.degrees]
        rows.append(np.kron(polynomials, probes))
        values.append((taps @ basis.T @ probes.T).ravel())
    left, singular, right = linalg.svd(np.concatenate(rows))
    rank = int((singular > RANK_TOLERANCE).sum())
    return right[:rank].T @ (np.concatenate(values) @ left[:, :rank] / singular[:rank]), right[rank:].T
