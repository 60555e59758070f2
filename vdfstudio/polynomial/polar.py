"""Three measures of how far a response H is from its ideal D, and the tangents of the two that are not convex.

    modulus  |H − D|        magnitude  |H| − |D|        phase  |D|·arg(H/D)

Near G, the magnitude changes by Re((H − G)·|G|/G) and the phase by Re(−j·(H − G)·|D|/G).
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array

MODULUS, MAGNITUDE, PHASE = range(3)
# Of |D|. A tangent is taken no further from the ideal, since the phase is singular at H = 0.
TANGENT_REACH = 0.5


def polar_error(measure: Array | int, response: Array, ideal: Array) -> Array:
    """The signed error in magnitude or in phase."""
    size = np.abs(ideal)
    return np.where(measure == PHASE, size * np.angle(response * np.conj(ideal)), np.abs(response) - size)


def tangent(measure: Array, deviation: Array, ideal: Array) -> tuple[Array, Array]:
    """(slope, shift) for which the error is about Re(slope·(H − D)) + shift, where H − D is near `deviation`.

    For the modulus they are 1 and 0, and the error stays complex.
    """
    slope, shift = np.ones(len(ideal), complex), np.zeros(len(ideal))
    polar = measure != MODULUS
    measure, deviation, ideal = measure[polar], deviation[polar], ideal[polar]
    reach = TANGENT_REACH * np.abs(ideal)
    deviation = deviation * (reach / np.maximum(np.abs(deviation), reach))
    touching = ideal + deviation
    slope[polar] = np.where(measure == PHASE, -1j * np.abs(ideal), np.abs(touching)) / touching
    shift[polar] = polar_error(measure, touching, ideal) - (slope[polar] * deviation).real
    return slope, shift
