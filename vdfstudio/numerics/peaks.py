"""The local maxima of a smooth function on the unit interval or square, between grid points too.

Each maximum on a grid is refined by a trust-region Newton method (Nocedal and Wright, 2006, chapter 4): along
each principal axis of a finite-difference Hessian, the step is −f′/f″, at most the trust radius.

The search runs in the angle θ of x = (1 − cos θ)/2. There the ripples of a filter are about evenly spaced,
and a maximum on the boundary is an ordinary stationary point.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.quadrature import cosine_grid

Surface = Callable[[Array, Array], Array]

MAX_STEPS = 16
MAX_PEAKS = 20_000  # only rounding noise has more
PROBE = 0.02  # of a grid cell: the spacing of finite differences, clear of rounding noise down to −200 dB
_AROUND = np.array([[-1], [0], [1]])
_STENCIL = PROBE * np.array([[0, 1, -1, 0, 0, 1], [0, 0, 0, 1, -1, 1]], float)[:, :, None]


class Peaks(NamedTuple):
    """Local maxima, the highest first. Each height is the function's own value at (x, y)."""

    x: Array
    y: Array
    height: Array


def peaks_2d(surface: Surface, counts: tuple[int, int], share: float = 0.0, tolerance: float = 1e-7) -> Peaks:
    """The maxima of a non-negative `surface(x, y)` on the unit square; there is always at least one.

    `surface` must broadcast: it gets a row of x with a column of y, and later two arrays of one shape.
    `counts` sizes the cosine grid, which needs about four points to a ripple. Grid maxima under `share`
    of the highest are skipped; the others are refined until their height is within `tolerance`, relatively.
    """
    values = surface(cosine_grid(counts[0])[None, :], cosine_grid(counts[1])[:, None])
    return refined_peaks(surface, values, share * values.max(), tolerance)


def refined_peaks(surface: Surface, values: Array, floor: float, tolerance: float = 1e-7) -> Peaks:
    """The maxima that reach `floor` among `values[y, x]`, taken on cosine grids, moved off the grid."""
    counts = values.shape[::-1]

    def places(cells: Array) -> list[Array]:
        return [
            (1 - np.cos(np.pi / (count - 1) * along)) / 2 if count > 1 else np.full(along.shape, 0.5)
            for count, along in zip(counts, cells, strict=True)
        ]

    def height_at(cells: Array) -> Array:
        return surface(*places(cells))

    best, height = _climb(height_at, _starts(height_at, values, floor), tolerance)
    order = np.argsort(-height, kind="stable")
    x, y = places(best[:, order])
    return Peaks(x, y, height[order])


def _starts(height_at: Callable[[Array], Array], values: Array, floor: float) -> Array:
    """Where to climb from, as (2, starts) in grid cells.

    Along a nearly level ridge, the grid's distance from the crest matters more than the crest's own rise and
    fall, and hides its maxima. So each crossing of a ridge is first lifted onto the crest.
    """
    starts, taken = [], np.zeros(values.shape, bool)
    for axis in (0, 1) if len(values) > 1 else (0,):
        rows, columns, cells = _crossings(values, floor, axis)
        if not len(rows):
            continue
        crest = height_at(cells)
        is_lower = crest < values[rows, columns]
        cells[:, is_lower] = columns[is_lower], rows[is_lower]
        lifted = values.copy()
        lifted[rows, columns] = crest = np.maximum(crest, values[rows, columns])
        chosen = np.flatnonzero(_is_highest(lifted, rows, columns) & ~taken[rows, columns])
        chosen = chosen[np.argsort(-crest[chosen], kind="stable")[:MAX_PEAKS]]
        taken[rows[chosen], columns[chosen]] = True
        starts.append(cells[:, chosen])
    return np.hstack(starts) if starts else np.zeros((2, 0))


def _crossings(values: Array, floor: float, axis: int) -> tuple[Array, Array, Array]:
    """Rows and columns of the maxima along x (axis 0) or y alone, and the top of a parabola through each."""
    lines = values.T if axis else values
    is_top = lines >= floor
    is_top[:, 1:] &= lines[:, 1:] > lines[:, :-1]  # so that a level stretch counts once
    is_top[:, :-1] &= lines[:, :-1] >= lines[:, 1:]
    line, index = np.nonzero(is_top)
    before, middle, after = lines[line, _neighbours(index, lines.shape[1])]
    curvature = 2 * middle - before - after
    top = index + (after - before) / (2 * np.where(curvature > 0, curvature, np.inf))
    return (index, line, np.array([line, top])) if axis else (line, index, np.array([top, line]))


def _neighbours(index: Array, count: int) -> Array:
    """Each index between the two beside it, as (3, indices). In the angle, the grid is mirrored at its ends."""
    return np.abs(count - 1 - np.abs(count - 1 - index - _AROUND)).clip(max=count - 1)


def _is_highest(values: Array, rows: Array, columns: Array) -> Array:
    """Whether each point tops its eight neighbours. Of equal ones in a line, only the first does."""
    around = values[_neighbours(rows, values.shape[0])[:, None], _neighbours(columns, values.shape[1])]
    middle, above, left = around[1, 1], around[0, 1], around[1, 0]
    is_first = ((middle > above) | (rows == 0)) & ((middle > left) | (columns == 0))
    return is_first & (middle >= around.max(axis=(0, 1)))


def _climb(height_at: Callable[[Array], Array], start: Array, tolerance: float) -> tuple[Array, Array]:
    """Newton's method in a trust region, for all the peaks at once. Places are (2, peaks), in grid cells."""
    best, height = start.copy(), np.full(start.shape[1], -np.inf)
    trial, radius, active = start, np.ones(len(height)), np.arange(len(height))
    for _ in range(MAX_STEPS):
        if not len(active):
            break
        samples = height_at(trial[:, None] + _STENCIL)
        rose = samples[0] > height[active]
        best[:, active[rose]], height[active[rose]] = trial[:, rose], samples[0, rose]
        radius = np.where(rose, radius, radius / 3)
        step, promise = _newton_step(samples / np.maximum(samples.max(axis=0), 1e-300), radius)
        trial = np.where(rose, trial + step, (trial + 2 * best[:, active]) / 3)
        going = np.where(rose, promise > tolerance, radius > PROBE)
        trial, radius, active = trial[:, going], radius[going], active[going]
    return best, height


def _newton_step(samples: Array, radius: Array) -> tuple[Array, Array]:
    """The step uphill along each principal axis of the fitted quadric, and the rise that it promises."""
    centre, right, left, up, down, corner = samples
    slope_x, slope_y = (right - left) / (2 * PROBE), (up - down) / (2 * PROBE)
    curvature_x, curvature_y = (right + left - 2 * centre) / PROBE**2, (up + down - 2 * centre) / PROBE**2
    mixed = (corner - right - up + centre) / PROBE**2
    angle = np.arctan2(2 * mixed, curvature_x - curvature_y) / 2
    cosine, sine = np.cos(angle), np.sin(angle)
    spread = np.hypot((curvature_x - curvature_y) / 2, mixed)
    curvatures = (curvature_x + curvature_y) / 2 + np.array([spread, -spread])
    slopes = np.array([cosine * slope_x + sine * slope_y, cosine * slope_y - sine * slope_x])
    reaches_top = np.abs(slopes) < -curvatures * radius
    moves = np.where(reaches_top, slopes / np.where(reaches_top, -curvatures, 1), np.copysign(radius, slopes))
    step = np.array([cosine * moves[0] - sine * moves[1], sine * moves[0] + cosine * moves[1]])
    return step, (moves * (slopes + curvatures * moves / 2)).sum(axis=0)
