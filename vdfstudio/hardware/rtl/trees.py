"""A balanced tree of adders."""

from __future__ import annotations

from collections.abc import Sequence

from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import Value


def tree_latency(count: int, levels_per_clock: int | None) -> int:
    return -(-(count - 1).bit_length() // levels_per_clock) if levels_per_clock else 0


def add_tree(
    module: Module, name: str, values: Sequence[Value], width: int, levels_per_clock: int | None
) -> Value:
    """The sum, which may wrap at `width` bits on its way. Without `levels_per_clock` it has no register."""
    level = 0
    while len(values) > 1:
        level += 1
        is_clocked = levels_per_clock and (len(values) == 2 or level % levels_per_clock == 0)
        pairs = (values[first : first + 2] for first in range(0, len(values), 2))
        add = module.register if is_clocked else module.named
        values = [add(f"{name}_level{level}_{n}", _sum(pair, width)) for n, pair in enumerate(pairs)]
    return values[0]


def _sum(values: Sequence[Value], max_width: int) -> Value:
    width = min(max(value.width for value in values) + len(values) - 1, max_width)
    first, *others = (value.fit(width) for value in values)
    return first + others[0] if others else first
