"""What each multiplier of a folded core does when, for a diagram or a header."""

from __future__ import annotations

from typing import NamedTuple


class ScheduledWork(NamedTuple):
    """`kind` is "terms" (of the row that `label` names) or "horner". Clock 0 is the sample's arrival."""

    kind: str
    label: str
    first_clock: int
    clocks: int


class MultiplierUnit(NamedTuple):
    """One multiplier."""

    name: str
    jobs: tuple[ScheduledWork, ...]


class Store(NamedTuple):
    """The past of some signals, and the units that read it. `samples` is the longest, for one channel."""

    description: str
    sources: tuple[str, ...]
    samples: int
    units: tuple[str, ...]


class Schedule(NamedTuple):
    """Jobs of successive samples overlap where the latency is longer than their spacing."""

    stores: tuple[Store, ...]
    units: tuple[MultiplierUnit, ...]
    latency: int
