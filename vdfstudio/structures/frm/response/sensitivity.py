"""The three measures of coefficient sensitivity of Lim et al. (2007), as objectives.

    S₂(ω) = Na·(Ma − Mc)² + Nma·Ha² + Nmc·(1 − Ha)²

The N are the subfilters' lengths. The measures are its mean S₁², its peak, and the highest peak of its terms.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Protocol

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.frm.response.amplitude import Ripples
from vdfstudio.structures.frm.response.layout import (
    FrmLayout,
    FrmPoint,
    Samples,
    centred,
    sensitivities,
    stretched,
)

# Peaks lower than this share of the highest cannot overtake it within one step.
RELEVANT_SHARE = 0.5
MAX_PEAKS = 600
# Of the scale that is best for the two squared terms of S₁² alone; its linear term moves the optimum this far.
SCALES, FINE_SCALES = np.geomspace(1 / 10, 10, 201), np.geomspace(0.97, 1.03, 601)
NEGLIGIBLE_ENERGY = 1e-24


class Pieces(Protocol):
    """Smooth functions at one point, the largest of which is the objective."""

    values: Array

    def gradients(self) -> Array: ...

    def hessian(self, shares: Array) -> Array:
        """Of the sum of the pieces, weighted by `shares`."""


@lru_cache(maxsize=8)
def _mean_form(layout: FrmLayout) -> tuple[Array, Array]:
    """Q and b such that S₁² = x'Qx/2 + b'x + the complement mask's length."""
    shaping_length, mask_length, complement_length = layout.lengths
    weights = np.array([mask_length + complement_length, shaping_length, shaping_length])[layout.owner]
    quadratic = np.diag(2 * weights * layout.counts)
    shared = np.arange((min(layout.lengths[1:]) + 1) // 2)
    mask, complement = shared + layout.parts[1].start, shared + layout.parts[2].start
    quadratic[mask, complement] = quadratic[complement, mask] = -quadratic[mask, mask]
    linear = np.zeros(layout.multipliers)
    linear[0] = -2.0 * complement_length * (shaping_length % 2)
    return quadratic, linear


class MeanSensitivity:
    """S₁², equation 16: one quadratic piece."""

    def __init__(self, point: FrmPoint) -> None:
        self._quadratic, linear = _mean_form(point.layout)
        self._gradient = self._quadratic @ point.vector + linear
        self.value = float((self._gradient + linear) @ point.vector / 2 + point.layout.lengths[2])
        self.values = np.array([self.value])

    def gradients(self) -> Array:
        return self._gradient[None]

    def hessian(self, shares: Array) -> Array:
        return self._quadratic * shares[0]


def component_taps(point: FrmPoint) -> list[Array]:
    """The impulse responses of Ma − Mc, Ha and 1 − Ha."""
    shaping, mask, complement_mask = point.layout.subfilters(point.vector)
    length = max(len(mask), len(complement_mask))
    shaping = stretched(shaping, point.layout.factor)
    complement = centred(np.ones(1), len(shaping)) - shaping
    return [centred(mask, length) - centred(complement_mask, length), shaping, complement]


class _PeakPieces:
    """The peaks over frequency of sums of the squared components."""

    groups: tuple[tuple[int, ...], ...]

    def __init__(self, point: FrmPoint) -> None:
        self._point = point
        squares = [_square(taps) for taps in component_taps(point)]
        found = np.concatenate([self._peaks(squares, group) for group in self.groups], axis=1)
        found = found[:, np.argsort(-found[1])[:MAX_PEAKS]]
        found = found[:, found[1] >= RELEVANT_SHARE * found[1, 0]]
        self._omega, self.values, self._sharpness = found[:3]
        self._weights = found[3:]

    def _peaks(self, squares: list[Array], group: tuple[int, ...]) -> Array:
        """Rows: frequency, value, sharpness, and the weight of each of the three components."""
        layout = self._point.layout
        weights = np.array([length * (index in group) for index, length in enumerate(layout.lengths)])
        length = max(len(squares[index]) for index in group)
        taps = np.sum([weights[index] * centred(squares[index], length) for index in group], axis=0)
        # Without the masks the sum is periodic, and one period will do.
        found = Ripples(taps).between(0.0, np.pi if 0 in group else min(np.pi, self._period()))
        maxima = (found.curvature < 0) | np.isinf(found.curvature)
        columns = np.array([found.omega, found.value, np.abs(found.curvature)])[:, maxima]
        return np.vstack([columns, np.repeat(weights[:, None], columns.shape[1], axis=1)])

    def _period(self) -> float:
        layout = self._point.layout
        return np.pi / layout.factor * (1 if layout.lengths[0] % 2 else 2)

    def gradients(self) -> Array:
        samples = Samples(self._point.layout, self._omega)
        components = sensitivities(*samples.amplitudes(self._point.vector))
        return samples.cosines * self._spread(2 * self._weights * components)

    def hessian(self, shares: Array) -> Array:
        layout, vector, active = self._point.layout, self._point.vector, shares > 0
        samples, weights = Samples(layout, self._omega[active]), self._weights[:, active]
        masks = samples.cosines * np.array([0.0, 1.0, -1.0])[layout.owner]
        shaping = samples.cosines * (layout.owner == 0)
        shaping_slope, mask_slope, complement_slope = samples.amplitudes(vector, samples.slopes)
        slopes = np.array([mask_slope - complement_slope, shaping_slope, -shaping_slope])
        components = sensitivities(*samples.amplitudes(vector))
        # A peak also moves along the frequency axis, which adds to its curvature.
        drift = samples.slopes * self._spread(2 * weights * components)
        drift += samples.cosines * self._spread(2 * weights * slopes)
        sharpness = np.maximum(self._sharpness[active], self.values[0])
        terms = ((masks, 2 * weights[0]), (shaping, 2 * (weights[1] + weights[2])), (drift, 1 / sharpness))
        return np.sum([(rows.T * (weight * shares[active])) @ rows for rows, weight in terms], axis=0)

    def _spread(self, by_component: Array) -> Array:
        """Derivatives by the components, turned into derivatives by each coefficient's subfilter."""
        difference, shaping, complement = by_component
        return np.array([shaping - complement, difference, -difference]).T[:, self._point.layout.owner]


class PeakSensitivity(_PeakPieces):
    """The peaks of S₂, equation 21."""

    groups = ((0, 1, 2),)


class ComponentSensitivity(_PeakPieces):
    """The peaks of the three parts of S₂, equation 23."""

    groups = ((0,), (1,), (2,))


def _square(taps: Array) -> Array:
    size = 2 * len(taps) - 1
    padded = 1 << size.bit_length()
    return np.fft.irfft(np.fft.rfft(taps, padded) ** 2, padded)[:size]


def mean_sensitivity(point: FrmPoint) -> float:
    """S₁² from the taps alone, for filters of any size."""
    energies = [float(taps @ taps) for taps in component_taps(point)]
    return float(np.dot(point.layout.lengths, energies))


def balanced(point: FrmPoint, sign: float | None = None) -> FrmPoint:
    """The same response with the least S₁² that rescaling gives, by a scale of either sign or of one."""
    shaping_length, mask_length, complement_length = point.layout.lengths
    if mask_length < complement_length:
        return balanced(point.swapped(), sign).swapped() if shaping_length % 2 else point
    difference, shaping, _ = component_taps(point)
    falling = shaping_length * (difference @ difference)
    rising = (mask_length + complement_length) * (shaping @ shaping)
    if min(falling, rising) < NEGLIGIBLE_ENERGY:
        return point
    linear = 2 * complement_length * shaping[len(shaping) // 2]
    scale = (falling / rising) ** 0.25
    for steps in (np.concatenate([SCALES, -SCALES]) if sign is None else sign * SCALES, FINE_SCALES):
        scales = scale * steps
        scale = scales[np.argmin(falling / scales**2 + rising * scales**2 - linear * scales)]
    return point.rescaled(scale)
