"""A Farrow filter's quadratic errors and its equalities, in the terms that `vdfstudio.quantization` takes."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import polynomial
from scipy.linalg import toeplitz

from vdfstudio.core.progress import Progress
from vdfstudio.numerics.quadrature import gauss_nodes
from vdfstudio.polynomial.quantize.mirroring import Mirroring
from vdfstudio.quantization.problem import Equalities, Quadratic
from vdfstudio.structures.farrow.design.exactness import exactness_rows
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response import region
from vdfstudio.structures.farrow.spec import FarrowSpec


def squared_error(
    spec: FarrowSpec,
    mirroring: Mirroring,
    ideal: FarrowFilter,
    strips: list[region.Strip],
    progress: Progress[object],
) -> Quadratic:
    """∫∫ error² dω dδ. At each δ the Hessian is Toeplitz, so no matrix of all the nodes is needed."""
    taps, subfilters = mirroring.taps, mirroring.subfilters
    lags, gradient, value = np.zeros((subfilters, subfilters, taps)), np.zeros((subfilters, taps)), 0.0
    for strip in strips:
        nodes, areas = strip.quadrature()
        fields = np.broadcast_arrays(nodes.omega, nodes.position, nodes.weight, nodes.ideal, areas)
        for omega, position, weight, wanted, area in zip(*fields, strict=True):
            progress.check()
            variable = spec.variable_at(position[0])
            powers = variable ** np.arange(subfilters)
            mass = area * weight**2 * (spec.tuning[1] - spec.tuning[0]) / spec.segments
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


def equalities(spec: FarrowSpec, mirroring: Mirroring, segment: int) -> Equalities | None:
    """The exactness options, without the conditions that the symmetry already meets."""
    rows, wanted = exactness_rows(spec, mirroring.taps, mirroring.subfilters, segment)
    folded = mirroring.folded(rows)
    binds = np.abs(folded).sum(axis=1) > 1e-12 * np.abs(rows).sum(axis=1)
    return Equalities(folded[binds], wanted[binds]) if binds.any() else None
