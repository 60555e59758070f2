"""The order and degree with the fewest coefficients that meet the limits, by bisection on the order.

A larger size is never worse, since it can be the smaller one padded with zeros.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from vdfstudio.numerics.bisection import Size, cheapest_size
from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER

# (order, degree), tried in turn until one suffices. Wide bands need the order to grow faster than the degree.
LADDER = ((1, 1), (3, 2), (6, 3), (11, 4), (19, 5), (32, 6), (56, 7), (MAX_ORDER, 6), (MAX_ORDER, MAX_DEGREE))
EXTRA_DEGREES = 2  # tried above the ladder's, which is seldom too low


def smallest_size(suffices: Callable[[Size], bool], order: int | None, degree: int | None) -> Size | None:
    """The cheapest size that suffices, with `order` and `degree` kept where given. None if none does."""
    if order is not None:
        return next(filter(suffices, (Size(order, rows) for rows in range(1, MAX_DEGREE + 1))), None)
    first = next(filter(suffices, (Size(length, degree or rows) for length, rows in LADDER)), None)
    if first is None:
        return None
    if degree is not None:
        return cheapest_size(suffices, first, _all_orders(range(degree, degree + 1)))
    best = cheapest_size(suffices, first, _all_orders(range(first.rows, 0, -1)), until_miss=True)
    higher = range(first.rows + 1, min(first.rows + EXTRA_DEGREES, MAX_DEGREE) + 1)
    return cheapest_size(suffices, best, _all_orders(higher))


def _all_orders(degrees: range) -> Iterator[list[Size]]:
    return ([Size(order, degree) for order in range(1, MAX_ORDER + 1)] for degree in degrees)
