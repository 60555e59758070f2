"""One piece of work on a design: what it began from, and how far it is."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from vdfstudio.core.progress import ProgressEvent
from vdfstudio.gui.entry import Entry, Need
from vdfstudio.gui.workers import Worker

KEEP_SECONDS = 5.0  # a long run that is younger, and has found nothing, costs little to begin again


@lru_cache(maxsize=8)
def is_quick(entry: Entry, need: Need) -> bool:
    """Whether the work takes about a second at most. Cached, since the estimate takes some milliseconds."""
    if entry.spec is None:
        return False
    if need is Need.QUANTIZATION:
        return entry.spec.discrete is not None and entry.spec.discrete.method == "round"
    return need is Need.MEASUREMENT or (need is Need.DESIGN and entry.structure.is_quick(entry.spec))


@dataclass(eq=False)
class DesignRun:
    entry: Entry  # as it was when the run began
    need: Need
    worker: Worker
    is_requested: bool  # by the user, rather than by an edit
    is_stopping: bool = False  # its best result so far is being measured
    has_result: bool = False
    best: float | None = None
    message: str = "Starting"
    fraction: float = 0.0
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @cached_property
    def is_long(self) -> bool:
        return not is_quick(self.entry, self.need)

    @property
    def is_worth_keeping(self) -> bool:
        """Whether it goes on although its spec is edited."""
        return self.is_long and (self.has_result or self.seconds > KEEP_SECONDS)

    def note(self, event: ProgressEvent) -> None:
        self.has_result |= event.partial is not None
        self.best = self.best if event.best is None else event.best
        self.message, self.fraction = event.message, event.fraction

    def is_for(self, entry: Entry | None) -> bool:
        """Whether its result would answer this entry's spec as it stands now."""
        if entry is None or entry.id != self.entry.id or entry.spec is None:
            return False
        unrelated = ("name", "hardware") if self.need is Need.QUANTIZATION else ("name", "hardware", "discrete")
        keys = {*entry.table, *self.entry.table}.difference(unrelated)
        return all(entry.table.get(key) == self.entry.table.get(key) for key in keys)
