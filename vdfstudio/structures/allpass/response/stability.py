"""Proves that every pole stays inside a circle for every p of a range, not only at samples of it.

Poles move continuously with p. So they stay inside if they are inside at one p and A has no zero on
the circle at any p. The first is the Schur-Cohn test (Schur, 1917; Cohn, 1922): every reflection coefficient
has |k| < 1. The second is the zero exclusion principle (Barmish, 1994), shown by subdivision in (angle, p). A
cell is clear if |A(centre)| > Σ |Taylor terms| + remainder + round-off; otherwise it is halved.
"""

from __future__ import annotations

from math import comb, factorial

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.errors import phasors_at

# Terms in the angle; the expansion in p is exact. With cells of π/(4N) the remainder is below 1e-8.
TAYLOR_TERMS = 8
# Covers rounding in the sums, relative to the sum of their terms' magnitudes.
ROUNDING_ALLOWANCE = 2e-14
# A proof that needs more than this has a pole within rounding of the circle, and is given up.
MAX_HALVINGS = 90
MAX_CELLS = 20_000


def is_certified(filter: AllpassFilter, tuning: tuple[float, float], radius: float = 1.0) -> bool:
    """Whether every pole is proved to lie strictly inside `radius` for every p of `tuning`."""
    return doubtful_p(filter, tuning, radius) is None


def doubtful_p(filter: AllpassFilter, tuning: tuple[float, float], radius: float) -> float | None:
    """None where the proof holds; else a p at which a pole is on or outside the circle, to within rounding."""
    low, high = tuning
    table = _scaled_table(filter, radius)
    if table is None:
        return high
    ends = np.array([low, high])
    inside = passes_schur_cohn(filter.denominator_at(ends), radius)
    return _p_of_a_zero(table, low, high) if inside.all() else float(ends[np.argmin(inside)])


def passes_schur_cohn(taps: Array, radius: float) -> Array:
    """Whether the roots of each polynomial along the last axis are inside `radius`."""
    with np.errstate(all="ignore"):
        rest = np.moveaxis(np.where(taps == 0, 0.0, taps / radius ** np.arange(taps.shape[-1])), -1, 0)
        inside = np.ones(taps.shape[:-1], bool)
        while len(rest) > 1:
            reflection = rest[-1] / rest[0]
            inside &= np.abs(reflection) < 1
            rest = rest[:-1] - reflection * rest[:0:-1]
    return inside


def _scaled_table(filter: AllpassFilter, radius: float) -> Array | None:
    """A(radius·z, p) as [power of p, power of z⁻¹], or None where that overflows."""
    used = np.flatnonzero(filter.coefficients.any(axis=0)).max(initial=0) + 1
    table = np.zeros((filter.degree + 1, used + 1))
    with np.errstate(all="ignore"):
        table[0, 0], table[1:, 1:] = 1.0, filter.coefficients[:, :used] / radius ** np.arange(1, used + 1)
    return table if (np.abs(table) < 1e150).all() else None


def _p_of_a_zero(table: Array, low: float, high: float) -> float | None:
    """A p at which A cannot be told from zero on the unit circle, or None where there is none."""
    counts = 2 * table.shape[1], 4
    half_widths = np.array([np.pi, high - low]) / counts / 2
    indices = np.indices(counts).reshape(2, -1).T
    centres = np.array([0.0, low]) + (2 * indices + 1) * half_widths
    halves = np.tile(half_widths, (len(centres), 1))
    for _ in range(MAX_HALVINGS):
        magnitude, swings, allowance = _bounds(table, centres, halves)
        undecided = ~(magnitude > swings.sum(axis=1) + allowance)
        if not undecided.any():
            return None
        nearest = np.flatnonzero(undecided)[np.argmin(magnitude[undecided])]
        suspect = float(centres[nearest, 1])
        if magnitude[nearest] <= allowance[nearest] or undecided.sum() > MAX_CELLS:
            break
        centres, halves = _halved(centres[undecided], halves[undecided], swings[undecided])
    return suspect


def _bounds(table: Array, centres: Array, halves: Array) -> tuple[Array, Array, Array]:
    """For each cell: |A| at its centre, the most that the angle and p can each take off it, and rounding."""
    powers, indices = np.arange(len(table)), np.arange(table.shape[1])
    orders = np.arange(TAYLOR_TERMS)
    series = (-1j * indices[:, None]) ** orders / [factorial(order) for order in orders]
    by_index = (table.T[:, :, None] * series[:, None, :]).reshape(len(indices), -1)
    in_angle = (phasors_at(centres[:, 0], indices[-1]) @ by_index).reshape(len(centres), len(powers), -1)
    # pᵐ = Σ C(m, k) centreᵐ⁻ᵏ (p − centre)ᵏ
    binomials = np.array([[comb(m, k) for m in powers] for k in powers], float)
    shift = binomials * (centres[:, 1:] ** powers)[:, np.maximum(powers - powers[:, None], 0)]
    terms = (shift * (halves[:, 1:] ** powers)[:, :, None]) @ in_angle * (halves[:, :1] ** orders)[:, None, :]
    # Only the part of a term along A itself can bring A to zero.
    along = np.abs((terms * np.exp(-1j * np.angle(terms[:, :1, :1]))).real)
    largest_taps = (np.abs(centres[:, 1:]) + halves[:, 1:]) ** powers @ np.abs(table)
    remainder = largest_taps @ indices**TAYLOR_TERMS * halves[:, 0] ** TAYLOR_TERMS / factorial(TAYLOR_TERMS)
    mixed = along[:, 1:, 1:].sum(axis=(1, 2)) / 2
    by_angle = along[:, 0, 1:].sum(axis=1) + remainder + mixed
    by_p = along[:, 1:, 0].sum(axis=1) + mixed
    return along[:, 0, 0], np.c_[by_angle, by_p], ROUNDING_ALLOWANCE * largest_taps.sum(axis=1)


def _halved(centres: Array, halves: Array, swings: Array) -> tuple[Array, Array]:
    """Each cell cut in two, across the axis along which A swings most."""
    offsets = halves / 2 * np.eye(2)[np.argmax(swings, axis=1)]
    return np.vstack([centres - offsets, centres + offsets]), np.tile(halves - offsets, (2, 1))
