"""A structure's error over its continuous region, as the `PeakError` that the search takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, Self, TypeVar

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.polynomial.quantize.mirroring import Mirroring
from vdfstudio.quantization.problem import ErrorRows, PeakError

# Points to a ripple: the densest of these whose rows fit in `MAX_ENTRIES`. True peaks are added later.
GRID_DENSITIES = (3.0, 2.5, 2.0, 1.5, 1.2, 1.0)
MAX_ENTRIES = 1_000_000
MAX_ENTRIES_AT_ALL = 24_000_000  # 190 MB; a larger grid is thinned
POINTS_PER_BLOCK = 512


class Points(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, chosen: Array | slice) -> Self: ...


PointsT = TypeVar("PointsT", bound=Points)


def sampled_error(
    mirroring: Mirroring,
    grid: Callable[[float], PointsT],
    error_rows: Callable[[PointsT], tuple[Array, Array]],
    maxima: Callable[[Array], tuple[PointsT, Array]],
    is_real: bool,
    progress: Progress[object],
) -> PeakError:
    """The error on a grid that gains the true peaks of good filters.

    Args:
        mirroring: The stored coefficients.
        grid: The points at a density.
        error_rows: Complex rows over the whole matrix, and their targets, at some points.
        maxima: The points and heights of the error's highest local maxima, for some stored coefficients.
        is_real: Whether no error has an imaginary part.
        progress: Lets a stop through.
    """
    parts, size = 1 if is_real else 2, len(mirroring.first)

    def as_rows(points: PointsT) -> ErrorRows:
        rows, wanted = np.empty((parts, len(points), size)), np.empty((parts, len(points)))
        for start in range(0, len(points), POINTS_PER_BLOCK):
            progress.check()
            block = slice(start, start + POINTS_PER_BLOCK)
            matrix, targets = error_rows(points[block])
            matrix = mirroring.folded(matrix)
            rows[:, block] = (matrix.real, matrix.imag)[:parts]
            wanted[:, block] = (targets.real, targets.imag)[:parts]
        return ErrorRows(rows, wanted)

    def find_peaks(coefficients: Array, level: float) -> tuple[float, ErrorRows]:
        points, heights = maxima(coefficients)
        above = np.argsort(-heights, kind="stable")[: min(int((heights > level).sum()), POINTS_PER_BLOCK)]
        return float(heights.max()), as_rows(points[above])

    return PeakError(as_rows(_affordable(grid, parts * size)), find_peaks)


def _affordable(grid: Callable[[float], PointsT], entries_per_point: int) -> PointsT:
    for density in GRID_DENSITIES:
        points = grid(density)
        if len(points) * entries_per_point <= MAX_ENTRIES:
            break
    most = MAX_ENTRIES_AT_ALL // entries_per_point
    return points if len(points) <= most else points[np.linspace(0, len(points) - 1, most).astype(int)]
