"""Finds the order and degree with the fewest coefficients that meet the limits."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER

# Sizes tried in turn until one suffices. Wide bands need the order to grow faster than the degree.
LADDER = (
    (1, 1),
    (3, 2),
    (6, 3),
    (11, 4),
    (19, 5),
    (32, 6),
    (56, 7),
    (MAX_ORDER, 6),
    (MAX_ORDER, MAX_DEGREE),
)


class Size(NamedTuple):
    order: int
    degree: int

    @property
    def cost(self) -> tuple[int, int]:
        """Of equal counts of coefficients the lower degree wins: it needs fewer tuning multipliers."""
        return self.order * self.degree, self.degree


def smallest_size(suffices: Callable[[Size], bool], order: int | None, degree: int | None) -> Size | None:
    """The cheapest size that suffices, with `order` and `degree` kept where given. None if none does.

    It relies on a larger size never being worse, since it can be the smaller one padded with zeros.
    """
    if order is not None:
        return _first(suffices, (Size(order, degree) for degree in range(1, MAX_DEGREE + 1)))
    best = _first(suffices, dict.fromkeys(Size(rung[0], degree or rung[1]) for rung in LADDER))
    if best is None:
        return None
    if degree is not None:
        return _lowest_order(suffices, best)
    first_degree, best = best.degree, _lowest_order(suffices, best)
    for lower in range(first_degree - 1, 0, -1):
        rival = Size(min(best.cost[0] // lower, MAX_ORDER), lower)
        if not suffices(rival):
            break
        best = _lowest_order(suffices, rival)
    for higher in range(first_degree + 1, min(first_degree + 2, MAX_DEGREE) + 1):
        rival = Size((best.cost[0] - 1) // higher, higher)
        if rival.order > 0 and suffices(rival):
            best = _lowest_order(suffices, rival)
    return best


def _first(suffices: Callable[[Size], bool], sizes: Iterable[Size]) -> Size | None:
    return next(filter(suffices, sizes), None)


def _lowest_order(suffices: Callable[[Size], bool], enough: Size) -> Size:
    too_low = 0
    while enough.order - too_low > 1:
        middle = Size((too_low + enough.order) // 2, enough.degree)
        if suffices(middle):
            enough = middle
        else:
            too_low = middle.order
    return enough
