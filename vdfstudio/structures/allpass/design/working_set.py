"""The exchange of the points (ω, p) at which a step is constrained (Hettich and Kortanek, 1993).

New maxima of the error come in. Old points stay if they bind, or if no newer point is near them.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.metrics import SignedPeaks
from vdfstudio.structures.allpass.response.errors import Region

# A point that uses this share of its bound binds, and always stays.
BINDING_USAGE = 0.9995
# Of the others only the newest in each cell stays. Dropping all slack points instead makes the rounds cycle.
CELLS_PER_ORDER, CELLS_PER_DEGREE = 6, 4
POINTS_PER_UNKNOWN, SPARE_POINTS = 3, 600


def exchanged(
    points: SignedPeaks, usage: Array, found: SignedPeaks, basis: Basis, region: Region
) -> SignedPeaks:
    """The maxima just `found`, and those old `points` that still tell the next step something."""
    omega, p = np.r_[found.omega, points.omega], np.r_[found.p, points.p]
    error, usage = np.r_[found.error, points.error], np.r_[np.full(len(found.p), np.inf), usage]
    cells = np.c_[
        _cell(omega / region.edge, CELLS_PER_ORDER * (basis.order + 2)),
        _cell((p - region.low) / (region.high - region.low), CELLS_PER_DEGREE * (basis.degree + 2)),
        error > 0,
    ]
    newest = np.unique(cells, axis=0, return_index=True)[1]
    kept = np.union1d(newest, np.flatnonzero(usage > BINDING_USAGE))
    most = POINTS_PER_UNKNOWN * basis.size + SPARE_POINTS
    kept = np.sort(kept[np.argsort(-usage[kept], kind="stable")[:most]])
    return SignedPeaks(omega[kept], p[kept], error[kept])


def _cell(position: Array, count: int) -> Array:
    """Cells crowd towards the ends, as ripples do."""
    return np.round(np.arccos(np.clip(1 - 2 * position, -1, 1)) * count / np.pi)
