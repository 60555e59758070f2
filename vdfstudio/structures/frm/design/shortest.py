"""The shortest of one filter that is good enough."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache


def with_parity(length: float, parity: int) -> int:
    """The nearest positive length that leaves this remainder on division by 2."""
    return max(2 * round((length - parity) / 2) + parity, 2 - parity)


def shortest(is_enough: Callable[[int], bool], guess: int, most: int) -> int | None:
    """The least length of the same parity as `guess`, by galloping from it and then bisecting."""
    is_enough = cache(is_enough)
    low = high = guess
    step = 2
    while not is_enough(high):
        if high + 2 > most:
            return None
        low, high, step = high, min(high + step, most - (most - guess) % 2), 2 * step
    while low > 0 and is_enough(low):
        low, high, step = max(low - step, -(guess % 2)), low, 2 * step
    while high - low > 2:
        middle = low + (high - low) // 4 * 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
