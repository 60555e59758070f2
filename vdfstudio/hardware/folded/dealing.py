"""Deals one stage's terms out to a given number of lanes, so that few multiplexers or RAMs feed them.

The rows of a Farrow filter all read the same pairs of taps. The pairs are cut into blocks, and lanes that go
through one block in step, each for its own row, share its read ports and pre-adders. A row's zeros within a
block then take steps, so blocks are used only as far as the lanes have steps to spare.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from vdfstudio.hardware.folded.lane import Slot, Slots, ports_of
from vdfstudio.hardware.terms import Tap

Pair = tuple[Tap, ...]
Row = dict[Pair, Slot]

PORT_COST = 3  # a port's pre-adder and control, in inputs of its multiplexer
SUM_COST = 2  # each part of a row that has to be accumulated and kept apart, in the same unit


def deal(slots: Sequence[Slot], lanes: int, period: int, reserve: int) -> list[Slots]:
    """Each lane's work, in equally many steps. Where it can, the last lane leaves `reserve` of its period."""
    rows: dict[str, Row] = {}
    for slot in slots:
        rows.setdefault(slot.row, {})[slot.term.taps] = slot
    uses = Counter(pair for row in rows.values() for pair in row)
    pairs = sorted(uses, key=lambda pair: (-uses[pair], pair))
    deals = [_completed([], slots, lanes, period, reserve)]
    for length, per_lane in _block_sizes(len(pairs), len(rows), period) if min(lanes, len(rows)) > 1 else ():
        blocks = [sorted(pairs[first : first + length]) for first in range(0, len(pairs), length)]
        chosen: list[list[Slot]] = []
        left = len(slots)
        for work in sorted(_block_lanes([*rows.values()], blocks, per_lane), key=_count_terms, reverse=True):
            if left - _count_terms(work) + reserve <= (lanes - len(chosen) - 1) * period:
                chosen.append(work)
                left -= _count_terms(work)
        dealt = {slot for work in chosen for slot in work}
        deals.append(_completed(chosen, [slot for slot in slots if slot not in dealt], lanes, period, reserve))
    return min(deals, key=_cost)


def _block_sizes(pairs: int, rows: int, period: int) -> list[tuple[int, int]]:
    """The pairs in a block, and the rows for which a lane goes through it: the longest blocks, or even ones."""
    sizes = set()
    for per_lane in range(1, min(rows, period) + 1):
        longest = min(pairs, period // per_lane)
        sizes |= {(longest, per_lane), (-(-pairs // -(-pairs // longest)), per_lane)}
    return sorted(sizes)


def _block_lanes(rows: Sequence[Row], blocks: Sequence[list[Pair]], per_lane: int) -> Iterator[list[Slot]]:
    for block in blocks:
        runs = [_run(row, block) for row in rows if row.keys() & block]
        runs.sort(key=_count_terms, reverse=True)
        for first in range(0, len(runs), per_lane):
            yield [slot for run in runs[first : first + per_lane] for slot in run]


def _run(row: Row, block: list[Pair]) -> list[Slot]:
    """The row's terms on these pairs, with a coefficient of zero where it has none."""
    model = max(row.values(), key=lambda slot: len(slot.term.taps))
    zero = model.term._replace(codes=(0,) * len(model.term.codes))
    return [
        row.get(pair) or model._replace(term=zero._replace(first=pair[0], second=pair[1] if pair[1:] else None))
        for pair in block
    ]


def _count_terms(work: Sequence[Slot]) -> int:
    return sum(any(slot.term.codes) for slot in work)


def _completed(
    chosen: Sequence[list[Slot]], rest: Sequence[Slot], lanes: int, period: int, reserve: int
) -> list[Slots]:
    """The chosen lanes, and the rest of the terms in the other lanes, row after row."""
    needed = min(period, len(rest)) if reserve else -(-len(rest) // max(lanes - len(chosen), 1))
    steps = max([needed, *map(len, chosen)])
    others = [rest[first : first + steps] for first in range(0, len(rest), steps)]
    free: Slots = [None]
    # The later that the last lane starts, the longer its multiplier stays to be lent.
    return [[*work, *free * (steps - len(work))] for work in chosen] + [
        [*free * (steps - len(work)), *work] for work in others
    ]


def _cost(work: Sequence[Slots]) -> int:
    ports = {port for slots in work for port in ports_of(slots) if any(port)}
    sums = {tuple(slot and slot.row for slot in slots) for slots in work}
    return sum(PORT_COST + len(set(port)) for port in ports) + SUM_COST * sum(len({*rows}) for rows in sums)
