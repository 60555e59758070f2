"""Dense quadratic programs, by the dual active-set solver DAQP (Arnström, Bemporad and Axehill, 2022).

    minimise  ‖x‖²/2 + cost·x   subject to  rows·x ≤ bounds

Callers whiten their unknowns, so that the Hessian is the identity.
"""

from __future__ import annotations

import daqp
import numpy as np

from vdfstudio.core.arrays import Array

UNBOUNDED = 1e30  # DAQP's infinity
FEASIBILITY = 1e-9  # its default of 1e-6 is near the margins that designs keep inside their limits


def solve_qp(cost: Array, rows: Array, bounds: Array, active: Array) -> tuple[Array, Array] | None:
    """The minimiser and the Lagrange multipliers, or None on a breakdown. `active` masks a first active set."""
    lower = np.full(len(bounds), -UNBOUNDED)
    for start in (active, np.zeros_like(active)):
        found, _, status, info = daqp.solve(
            np.eye(len(cost)), cost, rows, bounds, lower, start.astype(np.intc), primal_tol=FEASIBILITY
        )
        if status > 0 and np.isfinite(found).all():
            return found, np.maximum(info["lam"], 0)
    return None
