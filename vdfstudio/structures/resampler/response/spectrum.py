"""K(f), the Fourier transform of a kernel of polynomial pieces, in closed form at any frequency.

With piece n written in Legendre polynomials, κ(tₙ − u/2) = Σₗ b[l][n]·Pₗ(u) and tₙ = n − (N − 1)/2,

    K(f) = Σₗ jˡ·jₗ(πf) · Σₙ b[l][n]·e^(−j2πf·tₙ)

since ½∫Pₗ(u)·e^(jxu) du over [−1, 1] is jˡ times the spherical Bessel function jₗ(x).
Time is in periods of the lower rate, and f is in units of that rate.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy.special import spherical_jn

from vdfstudio.core.arrays import Array


def kernel_transform(powers: Array, frequency: Array) -> Array:
    """K at each frequency, for the rows `powers` that multiply the powers of u. It is real if they mirror."""
    subfilters, taps = powers.shape
    to_legendre = np.zeros((subfilters, subfilters))
    for power, monomial in enumerate(np.eye(subfilters)):
        to_legendre[: power + 1, power] = legendre.poly2leg(monomial)
    flat, degrees = np.ravel(frequency), np.arange(subfilters)[:, None]
    spectra = polynomial.polyval(np.exp(-2j * np.pi * flat), (to_legendre @ powers).T)
    pieces = (1j * np.sign(flat)) ** degrees * spherical_jn(degrees, np.pi * np.abs(flat))
    return ((pieces * spectra).sum(axis=0) * np.exp(1j * np.pi * (taps - 1) * flat)).reshape(
        np.shape(frequency)
    )
