"""A first filter: least-squares masks at the band edges of Lim (1986), then the shaping filter that suits them.

H = Mc + Ha·(Ma − Mc) is linear in each subfilter alone, so each solves (JᵀJ + ridge)·Δ = −Jᵀe.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.response.geometry import Edges, Masking
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint, sensitivities
from vdfstudio.structures.frm.response.target import Target

# Of the mean diagonal. It keeps the taps small where wide gaps between bands leave them undetermined.
RIDGE = 1e-13
# Solving again for what is left removes the bias of the ridge, which shows at very small ripples.
REFINEMENTS = 3
SHAPING, MASK, COMPLEMENT_MASK = range(3)


def mask_target(target: Target, edges: Edges) -> Target:
    """The two bands with a wider transition between them. A band may vanish."""
    lower, upper = target
    bands = (lower._replace(high=np.pi * edges[0]), upper._replace(low=np.pi * edges[1]))
    return tuple(band for band in bands if band.low < band.high)


def plain_point(length: int) -> FrmPoint:
    """A filter whose mask is the whole of it, and so far zero."""
    layout = FrmLayout(1, (1, length, 2 - length % 2))
    return FrmPoint(layout, (layout.owner == 0).astype(float))


def least_squares(point: FrmPoint, target: Target, subfilter: int) -> FrmPoint:
    """The best taps for one subfilter, with the other two as they are."""
    grid, part = Grid(point.layout, target), point.layout.parts[subfilter]
    factors, weights = sensitivities(*grid.amplitudes(point.vector)), grid.weight**2
    gram = grid.gram(factors, weights)[part, part]
    gram += np.eye(len(gram)) * RIDGE * (np.trace(gram) + weights.max())
    for _ in range(REFINEMENTS):
        step = np.zeros(len(point.vector))
        gradient = grid.project(factors * grid.weight * grid.error(grid.amplitudes(point.vector)))
        step[part] = -np.linalg.solve(gram, gradient[part])
        point = point.moved(step)
    return point


def _mask(length: int, target: Target) -> Array:
    point = least_squares(plain_point(length), target, MASK)
    return point.vector[point.layout.parts[MASK]]


def first_point(layout: FrmLayout, masking: Masking, target: Target, swapped: bool = False) -> FrmPoint:
    """With `swapped`, each mask takes the band edges that Lim gives the other."""
    edges = masking.mask_edges[:: -1 if swapped else 1]
    masks = [
        _mask(length, mask_target(target, pair)) for length, pair in zip(layout.lengths[1:], edges, strict=True)
    ]
    return least_squares(
        FrmPoint(layout, np.concatenate([np.zeros(layout.parts[0].stop), *masks])), target, SHAPING
    )
