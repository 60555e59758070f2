"""A Farrow filter's errors, in the terms that `vdfstudio.quantization` takes."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import polynomial
from scipy.linalg import toeplitz

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.numerics.quadrature import gauss_nodes
from vdfstudio.quantization.problem import Equalities, ErrorRows, PeakError, Quadratic
from vdfstudio.structures.farrow.design.exactness import exactness_rows
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.quantize.mirroring import Mirroring
from vdfstudio.structures.farrow.response import region
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.spec import FarrowSpec

# Points to a ripple: the densest of these whose rows fit in `MAX_ENTRIES`. True peaks are added later.
GRID_DENSITIES = (3.0, 2.5, 2.0, 1.5, 1.2, 1.0)
MAX_ENTRIES = 1_000_000
MAX_ENTRIES_AT_ALL = 24_000_000  # 190 MB; a larger grid is thinned
POINTS_PER_BLOCK = 512
PEAK_SHARE = 0.8  # of the highest peak: lower ones are not refined


def peak_error(
    spec: FarrowSpec, mirroring: Mirroring, strips: list[region.Strip], progress: Progress[object]
) -> PeakError:
    """The weighted error over some strips of the region."""
    parts = 1 if mirroring.is_real else 2

    def as_rows(points: region.RegionPoints) -> ErrorRows:
        rows, wanted = np.empty((parts, len(points), len(mirroring.first))), np.empty((parts, len(points)))
        for start in range(0, len(points), POINTS_PER_BLOCK):
            progress.check()
            block = slice(start, start + POINTS_PER_BLOCK)
            matrix, targets = region.error_rows(spec, mirroring.taps, mirroring.subfilters, points[block])
            matrix = mirroring.folded(matrix)
            rows[:, block] = (matrix.real, matrix.imag)[:parts]
            wanted[:, block] = (targets.real, targets.imag)[:parts]
        return ErrorRows(rows, wanted)

    def find_peaks(coefficients: Array, level: float) -> tuple[float, ErrorRows]:
        points, heights = Series.of(spec, mirroring.filter(coefficients)).peaks(strips, PEAK_SHARE)
        above = np.argsort(-heights, kind="stable")[: min(int((heights > level).sum()), POINTS_PER_BLOCK)]
        return float(heights.max()), as_rows(points[above])

    return PeakError(as_rows(_grid(strips, parts * len(mirroring.first))), find_peaks)


def _grid(strips: list[region.Strip], entries_per_point: int) -> region.RegionPoints:
    for density in GRID_DENSITIES:
        points = region.RegionPoints.join(strip.grid(density) for strip in strips)
        if len(points) * entries_per_point <= MAX_ENTRIES:
            break
    most = MAX_ENTRIES_AT_ALL // entries_per_point
    return points if len(points) <= most else points[np.linspace(0, len(points) - 1, most).astype(int)]


def squared_error(
    spec: FarrowSpec, mirroring: Mirroring, ideal: FarrowFilter, progress: Progress[object]
) -> Quadratic:
    """∫∫ error² dω dδ. At each δ the Hessian is Toeplitz, so no matrix of all the nodes is needed."""
    taps, subfilters = mirroring.taps, mirroring.subfilters
    lags, gradient, value = np.zeros((subfilters, subfilters, taps)), np.zeros((subfilters, taps)), 0.0
    for strip in region.band_strips(spec, taps, subfilters):
        nodes, areas = strip.quadrature()
        fields = np.broadcast_arrays(nodes.omega, nodes.position, nodes.weight, nodes.ideal, areas)
        for omega, position, weight, wanted, area in zip(*fields, strict=True):
            progress.check()
            variable = spec.variable_at(position[0])
            powers = variable ** np.arange(subfilters)
            mass = area * weight**2 * (spec.tuning[1] - spec.tuning[0])
            waves = np.exp(-1j * np.outer(omega, np.arange(taps) - (taps - 1) / 2))
            errors = waves @ ideal.taps_at(variable) - wanted
            lags += np.outer(powers, powers)[:, :, None] * ((mass * waves[:, 0].conj()) @ waves).real
            gradient += np.outer(powers, ((mass * errors.conj()) @ waves).real)
            value += float(mass @ np.abs(errors) ** 2)
    hessian = np.block([[toeplitz(lag) for lag in row] for row in lags])
    return Quadratic(mirroring.folded(mirroring.folded(hessian).T), mirroring.folded(gradient.ravel()), value)


def distance_from_ideal(spec: FarrowSpec, mirroring: Mirroring) -> Quadratic:
    """The mean of |H − the ideal's H|² over every frequency and δ: by Parseval, a sum over the taps."""
    positions, weights = gauss_nodes(mirroring.subfilters)
    powers = polynomial.polyvander(spec.variable_at(positions), mirroring.subfilters - 1)
    hessian = np.kron((powers.T * weights) @ powers, np.eye(mirroring.taps))
    return Quadratic(mirroring.folded(mirroring.folded(hessian).T), np.zeros(len(mirroring.first)), 0.0)


def equalities(spec: FarrowSpec, mirroring: Mirroring) -> Equalities | None:
    """The exactness options, without the conditions that the symmetry already meets."""
    rows, wanted = exactness_rows(spec, mirroring.taps, mirroring.subfilters)
    folded = mirroring.folded(rows)
    binds = np.abs(folded).sum(axis=1) > 1e-12 * np.abs(rows).sum(axis=1)
    return Equalities(folded[binds], wanted[binds]) if binds.any() else None
