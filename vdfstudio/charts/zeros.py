"""The zeros of the transfer function, as eigenvalues of its companion matrix.

Mirrored taps of odd length give H = z⁻ᴹ · Σₖ aₖ Tₖ(x) with x = (z + 1/z)/2, so each root x of that Chebyshev
series is a pair of zeros z = x ± √(x² − 1). Its matrix has half the order, and takes an eighth of the time.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from vdfstudio.charts.ranges import MARGIN
from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve
from vdfstudio.core.control import PROBE_POSITIONS

MAX_QUICK_TAPS = 64  # about two milliseconds, which a frame can spare
MAX_TAPS = 2048  # the work grows as the cube, and is some seconds here
NEGLIGIBLE = 1e-13  # of the largest tap: an end tap below this is a zero at the origin or at infinity
MAX_REACH = 3.0  # of the axes: a zero that is further out has little effect on the response
USUAL_REACH = 1.5  # for a long filter, whose zeros are not known yet and lie near the circle


def zeros_chart(subject: Subject) -> Chart:
    def taps_at(position: float) -> Array:
        return subject.filter.transfer(subject.spec.variable_at(position))[0]

    def moving(position: float) -> tuple[Curve, ...]:
        zeros = zeros_of(taps_at(position))
        return (Curve(zeros.real, zeros.imag, "rings"),)

    count, title, furthest = len(taps_at(0.5)), "Zeros", USUAL_REACH
    if count > MAX_TAPS:
        title = f"Zeros are drawn for up to {MAX_TAPS} taps, and this filter has {count}"
    elif count <= MAX_QUICK_TAPS:
        furthest = max(float(np.abs(zeros_of(taps_at(at))).max(initial=1.0)) for at in PROBE_POSITIONS)
        title += f" (some lie beyond {MAX_REACH:g})" * (furthest > MAX_REACH)
    reach = (1 + MARGIN) * min(furthest, MAX_REACH)
    axes = Axis("Real part", -reach, reach), Axis("Imaginary part", -reach, reach)
    empty = Chart(title, *axes, (unit_circle(),), equal_scales=True, is_flat=True)
    return (
        empty
        if count > MAX_TAPS
        else replace(empty, moving=moving, is_flat=False, is_slow=count > MAX_QUICK_TAPS)
    )


def unit_circle() -> Curve:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    return Curve(circle.real, circle.imag, "guide", "unit circle")


def zeros_of(taps: Array) -> Array:
    """Without those at the origin or at infinity, which only delay."""
    noise = NEGLIGIBLE * np.abs(taps).max()
    kept = np.flatnonzero(np.abs(taps) > noise)
    if len(kept) < 2:
        return np.zeros(0, complex)
    taps = taps[kept[0] : kept[-1] + 1]
    if np.abs(taps - taps[::-1]).max() > noise:
        return np.roots(taps).astype(complex)
    if len(taps) % 2:
        return _mirrored_zeros(taps)
    # An even length has a zero at −1. A second one there makes the length odd, and is then taken away.
    zeros = _mirrored_zeros(np.convolve(taps, [1.0, 1.0]))
    return np.delete(zeros, np.abs(zeros + 1).argmin())


def _mirrored_zeros(taps: Array) -> Array:
    half = taps[len(taps) // 2 :]
    x = chebyshev.chebroots(np.r_[half[0], 2 * half[1:]]).astype(complex)
    outer = x + np.sqrt(x - 1) * np.sqrt(x + 1)  # the branch outside the circle, where nothing cancels
    return np.r_[outer, 1 / outer]
