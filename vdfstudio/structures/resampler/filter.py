"""A resampling kernel's coefficients."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.polynomial.filter import PolynomialFilter


@dataclass(frozen=True, eq=False)
class ResamplerFilter(PolynomialFilter):
    """The kernel κ(n − (N − 1)/2 − u/2) = gain · Σₗ uˡ·coefficients[l][n], for u from −1 to 1.

    Time is in periods of the lower rate. `transfer(u)` is the FIR filter of one instant, a polyphase branch.

    Attributes:
        coefficients: `subfilters` × `taps`, read-only. Row l multiplies uˡ, and has the newest sample first.
        gain: Multiplies the output; linear.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.segments != 1:
            raise InputError(
                "is not for a resampler, whose kernel has one piece to a tap; remove it", "segments"
            )

    @property
    def formula(self) -> str:
        return (
            "kernel(n - (N-1)/2 - u/2) = gain * sum over l of c[l][n] u^l; "
            "y[m] = (f_low/f_in) * sum over k of x[k] kernel(f_low * (m/f_out - k/f_in))"
        )

    @property
    def is_mirrored(self) -> bool:
        """Whether the kernel is even in time, as every designed one is."""
        return np.array_equal(
            self.coefficients, mirror_signs(self.subfilters)[:, None] * self.coefficients[:, ::-1]
        )

    def kernel(self, time: Array) -> Array:
        """κ at each time, counted from the kernel's middle."""
        tap = np.floor(time + self.taps / 2).astype(int)
        piece = self.coefficients[:, tap.clip(0, self.taps - 1)]
        values = polynomial.polyval(2 * (tap - time) - self.taps + 1, piece, tensor=False)
        return np.where((tap >= 0) & (tap < self.taps), self.gain * values, 0.0)

    def spectrum(self, frequency: Array) -> Array:
        """K, the Fourier transform of κ, at any frequencies in units of the lower rate."""
        from vdfstudio.structures.resampler.response.spectrum import kernel_transform

        return kernel_transform(self.gain * self.coefficients, frequency)

    def response(self, omega: Array, variable: float) -> Array:
        """K with the delay of one instant. Unlike the response of `transfer`, it does not repeat."""
        return self.spectrum(omega / (2 * np.pi)) * np.exp(-0.5j * omega * (self.taps - 1 + variable))


def mirror_signs(subfilters: int) -> Array:
    """An even kernel has symmetric rows for the even powers, and antisymmetric ones for the odd."""
    return 1 - 2 * (np.arange(subfilters) % 2)
