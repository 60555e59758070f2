"""The region of frequency and p, and a filter's delay and phase errors in it (Lee et al., 2008).

delay error = −2·Re(Σ n·aₙe^(−jnω) / A) − p        phase error = −2·arg(A·e^(−jpω/2))
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.numerics.quadrature import gauss_nodes
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.spec import AllpassSpec

# |A| is held above this share of its coefficients' sum, so that a pole on the circle gives finite errors.
MIN_MAGNITUDE = 1e-17


@dataclass(frozen=True)
class Nodes:
    """A grid with weights that sum to 1 along each axis. Values on it are indexed [p, ω]."""

    omega: Array
    p: Array
    omega_weights: Array
    p_weights: Array

    @property
    def weights(self) -> Array:
        return np.outer(self.p_weights, self.omega_weights)

    def rms(self, values: Array) -> float:
        return float(np.sqrt(np.sum(self.weights * values**2)))


@dataclass(frozen=True)
class Region:
    """ω from 0 to `edge` in radians, and p from `low` to `high`."""

    edge: float
    low: float
    high: float

    @classmethod
    def of(cls, spec: AllpassSpec) -> Region:
        return cls(spec.radians(spec.bandwidth), *spec.tuning)

    def p_at(self, position: Array) -> Array:
        return self.low + (self.high - self.low) * position

    def gauss_nodes(self, frequencies: int, tunings: int) -> Nodes:
        (along, omega_weights), (position, p_weights) = gauss_nodes(frequencies), gauss_nodes(tunings)
        return Nodes(self.edge * along, self.p_at(position), omega_weights, p_weights)

    def uniform_nodes(self, frequencies: int, tunings: int) -> Nodes:
        return Nodes(
            np.linspace(0, self.edge, frequencies),
            np.linspace(self.low, self.high, tunings),
            np.full(frequencies, 1 / frequencies),
            np.full(tunings, 1 / tunings),
        )

    @property
    def rms_p(self) -> float:
        return float(np.sqrt((self.low**2 + self.low * self.high + self.high**2) / 3))


@dataclass(frozen=True)
class Response:
    """A = Σ aₙe^(−jnω) and its own group delay, complex, at points (ω, p) that broadcast."""

    omega: Array
    p: Array
    phasors: Array
    denominator: Array
    ramp_ratio: Array  # Σ n·aₙe^(−jnω) / A

    @classmethod
    def at(cls, filter: AllpassFilter, omega: Array, p: Array) -> Response:
        """At the points (omega[i], p[i])."""
        return cls.of_taps(filter.denominator_at(p), omega, p)

    @classmethod
    def on_grid(cls, filter: AllpassFilter, omega: Array, p: Array) -> Response:
        """At every pair, indexed [p, ω]."""
        return cls.of_taps_on_grid(filter.denominator_at(p), omega, p, phasors_at(omega, filter.order))

    @classmethod
    def of_taps(cls, taps: Array, omega: Array, p: Array) -> Response:
        """`at`, for denominators indexed [..., point, tap]."""
        phasors = phasors_at(omega, taps.shape[-1] - 1)
        terms = taps * phasors
        plain, ramped = terms.sum(axis=-1), terms @ np.arange(float(taps.shape[-1]))
        return cls._guarded(omega, p, phasors, plain, ramped, np.abs(taps).sum(axis=-1))

    @classmethod
    def of_taps_on_grid(cls, taps: Array, omega: Array, p: Array, phasors: Array) -> Response:
        """`on_grid`, for denominators indexed [..., p, tap]."""
        both = np.stack([taps, taps * np.arange(taps.shape[-1])])
        # The taps are real, so one real product with the interleaved parts does.
        sums = both.reshape(-1, taps.shape[-1]) @ np.ascontiguousarray(phasors.T).view(float)
        plain, ramped = sums.view(complex).reshape(*both.shape[:-1], -1)
        return cls._guarded(omega, p[:, None], phasors, plain, ramped, np.abs(taps).sum(axis=-1)[..., None])

    @classmethod
    def _guarded(
        cls, omega: Array, p: Array, phasors: Array, plain: Array, ramped: Array, size: Array
    ) -> Response:
        floor = MIN_MAGNITUDE * size
        plain = np.where(np.abs(plain) < floor, floor, plain)
        return cls(omega, p, phasors, plain, ramped / plain)

    def error(self, kind: str) -> Array:
        """The "delay" error in samples or the "phase" error in radians."""
        if kind == "delay":
            return -2 * self.ramp_ratio.real - self.p
        return -2 * np.angle(self.denominator * np.exp(-0.5j * self.p * self.omega))

    def gradient(self, kind: str) -> Array:
        """The derivatives of `error` by a₁..a_N, along a last axis."""
        relative = self.phasors[..., 1:] / self.denominator[..., None]
        if kind == "delay":
            indices = np.arange(1, self.phasors.shape[-1])
            return -2 * ((indices - self.ramp_ratio[..., None]) * relative).real
        return -2 * relative.imag


def phasors_at(omega: Array, order: int) -> Array:
    """e^(−jnω) for n = 0..order, along a last axis."""
    factors = np.ones((*omega.shape, order + 1), complex)
    factors[..., 1:] = np.exp(-1j * omega)[..., None]
    return np.cumprod(factors, axis=-1)
