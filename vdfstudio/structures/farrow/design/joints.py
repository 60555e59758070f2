"""Whitened coordinates for segments that have the same taps where they meet.

As in the finite-element method, a segment's unknowns are the taps at its two ends, which it shares with its
neighbours, and an interior part that vanishes at both. The joints then hold by construction. Each interior is
eliminated against its joints (static condensation) and each joint is whitened by its own diagonal block. The
mean squared error is not ‖y‖², as in one piece, but a well-conditioned, block-banded form in y.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.numerics.factors import triangular_factor
from vdfstudio.numerics.frontal import FrontalQR
from vdfstudio.numerics.layout import Layout
from vdfstudio.polynomial.fit import Whitening
from vdfstudio.structures.farrow.design.least_squares import RANK_TOLERANCE, ReducedProblem


class _Joint(NamedTuple):
    """The taps that exact conditions allow at a joint: point + basis @ free. Spare columns are zero."""

    point: Array
    basis: Array


def joined(problems: Sequence[ReducedProblem], width: int, ridge: float) -> tuple[list[Whitening], Array]:
    """One half of every segment over its window (first joint, interior, second joint), and their Gram matrices.

    `width` is the number of unknowns in a joint.
    """
    condensed = [_Condensed(*pair, width, ridge) for pair in zip(problems, _maps(problems, width), strict=True)]
    layout = Layout.chain(len(problems), [(2 * width, width), (0, 0)])
    centres = FrontalQR(layout, (segment.joint_rows for segment in condensed)).solution()[layout.columns]
    nothing = [np.zeros((0, width))]
    before = nothing + [segment.joint_rows[:, width:-1] for segment in condensed]
    after = [segment.joint_rows[:, :width] for segment in condensed] + nothing
    axes = [_inverse(triangular_factor(np.vstack(pair))) for pair in zip(before, after, strict=True)]
    whitened = [
        segment.whitened(centre, linalg.block_diag(*axes[index : index + 2]))
        for index, (segment, centre) in enumerate(zip(condensed, centres, strict=True))
    ]
    return [whitening for whitening, _ in whitened], np.array([gram for _, gram in whitened])


class _Condensed:
    """One segment's least-squares problem in (interior, joints, 1), triangular and with the ridge."""

    def __init__(self, problem: ReducedProblem, to_series: Array, width: int, ridge: float) -> None:
        self._to_series, self._width, self._inner = to_series, width, len(to_series) - 2 * width
        # An unknown that exact conditions left spare is held at zero by an error of its own.
        spare = np.eye(to_series.shape[1])[:-1][~to_series[:, :-1].any(axis=0)]
        self._rows = np.vstack([problem.factor[:, :-1] @ to_series, spare])
        self._rows[: len(problem.factor), -1] -= problem.factor[:, -1]
        self._factor = triangular_factor(np.vstack([self._rows, ridge * to_series]))
        self.joint_rows = self._factor[self._inner :, self._inner :]

    def whitened(self, joint_centre: Array, joint_axes: Array) -> tuple[Whitening, Array]:
        inner, width, size = self._inner, self._width, len(self._to_series)
        # From the window and a 1 to (interior, joints, 1).
        change = np.zeros((size + 1, size + 1))
        change[inner:-1, np.r_[:width, size - width : size + 1]] = np.c_[joint_axes, joint_centre]
        change[-1, -1] = 1
        interior = np.eye(inner, size + 1, width) - self._factor[:inner, inner:] @ change[inner:]
        change[:inner] = linalg.solve_triangular(self._factor[:inner, :inner], interior)
        series, ridged = self._to_series @ change, self._factor @ change[:, :-1]
        energy = triangular_factor(self._rows @ change) if len(self._rows) > size + 1 else self._rows @ change
        whitening = Whitening(
            series[:, -1], np.ascontiguousarray(series[:, :-1]), energy[:, :-1], energy[:, -1]
        )
        return whitening, ridged.T @ ridged


def _inverse(triangle: Array) -> Array:
    return linalg.solve_triangular(triangle, np.eye(len(triangle)))


def _maps(problems: Sequence[ReducedProblem], width: int) -> list[Array]:
    """For each segment, the matrix from (interior, joints, 1) to its Chebyshev coefficients."""
    degrees = np.arange(len(problems[0].particular) // width)
    ends = np.kron([(-1.0) ** degrees, 1.0**degrees], np.eye(width))
    if all(problem.null_space is None for problem in problems):
        free = _Joint(np.zeros(width), np.eye(width))
        return [_through(problems[0], ends, free, free)] * len(problems)
    joints = [_joint(problem, ends[:width]) for problem in problems] + [_joint(problems[-1], ends[width:])]
    return [_through(problem, ends, *joints[index : index + 2]) for index, problem in enumerate(problems)]


def _joint(problem: ReducedProblem, end: Array) -> _Joint:
    reach = end if problem.null_space is None else end @ problem.null_space
    left, singular, _ = linalg.svd(np.c_[reach, np.zeros((len(end), len(end)))], full_matrices=False)
    basis, point = left * (singular > RANK_TOLERANCE), end @ problem.particular
    return _Joint(point - basis @ (point @ basis), basis)


def _through(problem: ReducedProblem, ends: Array, first: _Joint, second: _Joint) -> Array:
    """The series that meet the exact conditions and pass through any taps that the two joints allow."""
    size = len(problem.particular)
    free = np.eye(size) if problem.null_space is None else problem.null_space
    points = np.r_[first.point, second.point] - ends @ problem.particular
    wanted = np.c_[linalg.block_diag(first.basis, second.basis), points]
    left, singular, right = linalg.svd(np.c_[ends @ free, np.zeros(len(ends))])
    rank = int((singular > RANK_TOLERANCE).sum())
    through = free @ (right[:rank, :-1].T @ (left[:, :rank].T @ wanted / singular[:rank, None]))
    if np.abs(ends @ through - wanted).max() > RANK_TOLERANCE * (1 + np.abs(points).max()):
        raise InputError(
            "takes two more subfilters than there are whole delays inside a segment; add subfilters",
            "exact_impulse",
        )
    through[:, -1] += problem.particular
    interior = np.zeros((size, size - len(ends)))
    if free.shape[1] > rank:
        interior[:, : free.shape[1] - rank] = free @ linalg.svd(right[:rank, :-1])[2][rank:].T
    return np.c_[interior, through]
