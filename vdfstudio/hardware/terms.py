"""A row of a stage as the fewest products: zeros are left out, and c·a ± c·b becomes c·(a ± b)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from vdfstudio.core.datapath import Stage
from vdfstudio.fixedpoint.formats import exact_code


class Tap(NamedTuple):
    source: str
    delay: int

    def __str__(self) -> str:
        return f"{self.source}[n-{self.delay}]" if self.delay else f"{self.source}[n]"


class TapTerm(NamedTuple):
    """coefficient · (first ± second). `codes` has the coefficient in each segment."""

    codes: tuple[int, ...]
    first: Tap
    second: Tap | None = None
    subtracts: bool = False

    @property
    def taps(self) -> tuple[Tap, ...]:
        return (self.first, self.second) if self.second else (self.first,)

    def __str__(self) -> str:
        return (
            f"({self.first} {'-' if self.subtracts else '+'} {self.second})" if self.second else str(self.first)
        )


def row_terms(stage: Stage, power: int, fraction_bits: int, taps: Container[tuple[str, int]]) -> list[TapTerm]:
    """The terms of one row, on those of its taps that are among `taps`."""
    alike = defaultdict(list)
    for line in stage.delay_lines:
        for delay, column in line.used_taps:
            codes = tuple(exact_code(value, fraction_bits) for value in column[power :: stage.rows].tolist())
            if any(codes) and (line.source, delay) in taps:
                alike[max(codes, tuple(-code for code in codes))].append(
                    TapTerm(codes, Tap(line.source, delay))
                )
    terms = []
    for group in alike.values():
        while len(group) > 1:
            first, second = group.pop(0), group.pop()
            terms.append(first._replace(second=second.first, subtracts=first.codes != second.codes))
        terms += group
    return sorted(terms, key=lambda term: term.first)
