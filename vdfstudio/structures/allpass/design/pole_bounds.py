"""The pole radius limit as linear constraints on a step, and the trust-region norm.

A simple root z of A = Σ aₙz⁻ⁿ moves with the coefficients (Oppenheim and Schafer, 1975, pole sensitivity) as

    ∂ log z / ∂aₙ = z⁻ⁿ / Σₖ k·aₖ·z⁻ᵏ

whose real part is the gradient of log |z|. The bound holds at samples of p, which grow where it is broken.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import cholesky

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.quadrature import cosine_grid
from vdfstudio.structures.allpass.design.basis import Basis
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.errors import Region
from vdfstudio.structures.allpass.response.poles import climb_radius, poles_at, radius_at

# Poles further in than this share of the limit are not reached by one step.
NEAR_SHARE = 0.85
# The norm is taken on a circle this much outside the limit, so that a pole at the limit can still slide.
NORM_CIRCLE = 1.03
NORM_FLOOR = 1e-10
# Two real poles closer than this are scaled as if they were this far apart.
MIN_GAP = 0.01
# The margin follows the last overshoot, as far as that costs at most `MARGIN_COST` of the objective.
MIN_MARGIN, MAX_MARGIN, MARGIN_COST = 2e-4, 0.02, 0.04
MIN_PENALTY, MAX_PENALTY = 5.0, 1e5
# No step goes further past the limit than this share: the way back from there is seldom found.
MAX_OVERSHOOT = 0.01
# A p at which the certificate failed joins the samples, after a short climb to where the radius peaks.
SAMPLE_ZOOMS, SAMPLE_SPACING = 5, 1e-3


@dataclass(frozen=True)
class PoleBound:
    """Where and how hard a step holds the poles. It is inactive until a step goes past the limit."""

    limit: float
    samples: Array = field(default_factory=lambda: np.empty(0))  # values of p
    margin: float = MIN_MARGIN  # takes up what the linearisation misses
    penalty: float = MIN_PENALTY  # of log(radius) past the target, in shares of the objective

    @property
    def is_active(self) -> bool:
        return len(self.samples) > 0

    @property
    def target(self) -> float:
        return self.limit * (1 - self.margin)

    @property
    def spare_margin(self) -> float:
        return self.margin - MIN_MARGIN

    def excess(self, filter: AllpassFilter) -> float:
        return float(np.log(radius_at(filter, self.samples).max(initial=self.target) / self.target))

    def allows(self, excess: float, present_excess: float) -> bool:
        return excess <= max(present_excess, self.margin + MAX_OVERSHOOT)

    def activated(self, region: Region, degree: int) -> PoleBound:
        return replace(self, samples=region.p_at(cosine_grid(2 * degree + 3)))

    def after(
        self, filter: AllpassFilter, suspect: float | None, multiplier: float, region: Region
    ) -> PoleBound:
        """The bound for the next step, given where this one led and the p, if any, that failed there."""
        penalty = min(max(3 * multiplier, self.penalty / 2, MIN_PENALTY), MAX_PENALTY)
        if suspect is None:
            return replace(self, margin=max(self.margin / 2, MIN_MARGIN), penalty=penalty)
        radius, p = climb_radius(filter, (region.low, region.high), suspect, SAMPLE_ZOOMS)
        is_new = np.abs(self.samples - p).min() > SAMPLE_SPACING * (region.high - region.low)
        affordable = min(MAX_MARGIN, MARGIN_COST / max(multiplier, 1e-9))
        margin = max(min(radius / self.target - 1, affordable), MIN_MARGIN)
        return PoleBound(self.limit, np.append(self.samples, p) if is_new else self.samples, margin, penalty)


def pole_rows(filter: AllpassFilter, basis: Basis, samples: Array, radius: float) -> tuple[Array, Array]:
    """Values of about log(|pole| / radius) that must not be positive, and their derivatives by the unknowns."""
    values, gradients, tunings = [], [], []
    for p, taps, poles in zip(samples, filter.denominator_at(samples), poles_at(filter, samples), strict=True):
        for value, gradient in _bounds(taps, poles[np.abs(poles) > NEAR_SHARE * radius], radius):
            values.append(value)
            gradients.append(gradient)
            tunings.append(p)
    return np.array(values), basis.rows(np.array(gradients), np.array(tunings))


def _bounds(taps: Array, poles: Array, radius: float) -> Iterator[tuple[float, Array]]:
    """Poles are bounded in pairs, conjugate or real, since a pair's product stays smooth where they meet."""
    indices = np.arange(len(taps))
    pairs = [np.array([pole]) for pole in poles[poles.imag > 0]]
    for side in (radius, -radius):
        real = poles.real[(poles.imag == 0) & (poles.real * side > 0)]
        pairs += list(real[np.argsort(-np.abs(real))][: len(real) // 2 * 2].reshape(-1, 2))
        # One real pole is inside while A keeps its sign on the circle, which is linear in the taps.
        powers = side**-indices
        slope = max(
            abs(powers @ (indices * taps)),
            MIN_GAP * abs(powers @ (indices**2 * taps)),
            abs(powers @ taps),
            1e-12,
        )
        yield -(powers @ taps) / slope, -powers[1:] / slope
    for pair in pairs:
        powers = pair[:, None] ** -indices
        slopes = powers @ (indices * taps)
        gradient = powers[:, 1:] / np.where(slopes == 0, 1.0, slopes)[:, None]
        yield np.log(np.abs(pair) / radius).mean(), gradient.real.mean(axis=0)


def trust_region_norm(filter: AllpassFilter, basis: Basis, region: Region, radius: float) -> Array:
    """R with ‖R·step‖² the mean of |ΔA / A|² around the poles: errors are linear while that is small."""
    p = region.p_at(cosine_grid(2 * basis.degree + 1))
    shrink = (NORM_CIRCLE * radius) ** -np.arange(basis.order + 1.0)
    spectrum = np.abs(np.fft.rfft(filter.denominator_at(p) * shrink, 1024)) ** 2
    correlation = np.fft.irfft(1 / (spectrum + NORM_FLOOR * spectrum.mean(axis=1, keepdims=True)))
    indices, scale = np.arange(basis.order), basis.taper * shrink[1:]
    toeplitz = correlation[:, np.abs(indices - indices[:, None])] * np.outer(scale, scale)
    polynomials = basis.polynomials(p)
    gram = np.einsum("pa,pb,pij->aibj", polynomials, polynomials, toeplitz, optimize=True) / len(p)
    gram = gram.reshape(basis.size, basis.size)
    gram += np.kron(basis.cancellation.T @ basis.cancellation, np.eye(basis.order))
    return cholesky(gram + NORM_FLOOR * np.trace(gram) / basis.size * np.eye(basis.size))
