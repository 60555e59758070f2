"""Laws: quantities that follow the tuning parameter.

A law is a number, or values at equally spaced points of the tuning range with the polynomial through
them. It is evaluated at a *position*, which runs from 0 to 1 along that range.
"""

from __future__ import annotations

import math
from functools import lru_cache
from numbers import Real
from typing import Annotated, Any

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError

# A polynomial through more equally spaced points than this swings wildly between them.
MAX_LAW_POINTS = 12
MAX_LAW_VALUE = 1e15

LawValue = float | tuple[float, ...]


def _checked(value: Any) -> LawValue:
    listed = isinstance(value, list | tuple | np.ndarray)
    points = list(value) if listed else [value]
    if not 1 <= len(points) <= MAX_LAW_POINTS:
        raise InputError(f"has {len(points)} values; give from 1 to {MAX_LAW_POINTS}")
    if any(isinstance(point, bool) or not isinstance(point, Real) for point in points):
        raise InputError("must be a number, or a list of numbers such as [0.2, 0.4]")
    if not all(abs(point) <= MAX_LAW_VALUE and math.isfinite(point) for point in points):
        raise InputError(f"must be a finite number, at most {MAX_LAW_VALUE:g} in size")
    return tuple(map(float, points)) if len(points) > 1 else float(points[0])


Law = Annotated[LawValue, BeforeValidator(_checked)]


@lru_cache(maxsize=512)
def law_polynomial(law: LawValue) -> Polynomial:
    """The law as a polynomial in the centred variable, 2·position − 1."""
    points = np.atleast_1d(np.asarray(law, float))
    nodes = np.linspace(-1, 1, len(points))
    return Polynomial(np.linalg.solve(polynomial.polyvander(nodes, len(points) - 1), points))


def law_at(law: LawValue, position: ArrayLike) -> Array:
    """The law's values, in the shape of `position`."""
    return polynomial.polyval(2 * np.asarray(position, float) - 1, law_polynomial(law).coef)


def lowest_point(curve: Polynomial) -> tuple[float, float]:
    """The least value of a `law_polynomial` (or a sum of them) over the range, and its position."""
    turning = curve.deriv().trim(1e-14 * np.abs(curve.coef).max()).roots().real
    candidates = np.clip(np.r_[-1.0, 1.0, turning], -1, 1)
    values = curve(candidates)
    lowest = int(np.argmin(values))
    return float(values[lowest]), float(candidates[lowest] + 1) / 2


def law_range(law: LawValue) -> tuple[float, float]:
    """The least and greatest value over the whole range, between the given points too."""
    curve = law_polynomial(law)
    return lowest_point(curve)[0], -lowest_point(-curve)[0]


def segment_law(powers: Array, segment: int, segments: int) -> Array:
    """A law in powers of the centred variable u, as powers of the variable v of one of its equal segments."""
    if segments == 1:
        return powers
    line, local = np.array([2 * segment + 1 - segments, 1]) / segments, powers[-1:]
    for power in powers[-2::-1]:
        local = np.convolve(local, line)
        local[0] += power
    return local
