"""Larger full-precision filters for one spec, which leave its limits room for discrete coefficients.

A size that was chosen as the smallest, like a pruned filter, meets the limits with almost nothing to spare.
"""

from __future__ import annotations

from dataclasses import replace

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.core.sweeps import Changes
from vdfstudio.core.units import amplitude_of
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.quantization.driver import excess_db
from vdfstudio.workflow.editing import EDITED
from vdfstudio.workflow.measuring import measured
from vdfstudio.workflow.stages import design_ideal

RESIZED = "resized"  # the detail that marks a full-precision filter as made for its discrete one
GROWTH = 0.06  # of the length in one step, which gains some 3 to 5 dB


def is_resized(design: Design) -> bool:
    """Whether `filter` is larger than the spec would give without its `[discrete]` table."""
    return RESIZED in design.design_remarks.details


def spare_db(design: Design) -> float:
    """How far the full-precision filter is inside the tightest limit."""
    return -excess_db(design.structure, design.spec, design.ideal_metrics)


class Resizer:
    """Designs again what the spec of `smallest` leaves free. Each method gives None where that fails."""

    def __init__(self, smallest: Design, progress: Progress[Design]) -> None:
        self._smallest, self._progress, self._profile = smallest, progress.muted(), smallest.structure.sweeps
        self.length, self.depth = self._profile.size(smallest.filter)
        is_users_own = smallest.imported or EDITED in smallest.design_remarks.details
        is_chosen = bool(smallest.spec.limits()) and not is_users_own
        self.is_pruned = is_chosen and bool(getattr(smallest.spec, "prune", False))
        self.length_step = self._profile.length.step * max(
            round(GROWTH * self.length / self._profile.length.step), 1
        )
        self.depth_step = self._profile.depth.step
        present, may_grow = self._changes(self.length, self.depth), is_chosen and not self.is_pruned
        self.has_free_length = may_grow and self._changes(self.length + self.length_step, self.depth) != present
        self.has_free_depth = may_grow and self._changes(self.length, self.depth + self.depth_step) != present

    def _changes(self, length: int, depth: int) -> Changes:
        spec = self._smallest.spec
        changes = self._profile.resized(spec, self._smallest.filter, length, depth)
        return {key: value for key, value in changes.items() if value is None or getattr(spec, key) is None}

    def sized(self, length: int, depth: int) -> Design | None:
        if (length, depth) == (self.length, self.depth):
            return self._smallest
        try:
            spec = self._smallest.spec.replace(**self._changes(length, depth), discrete=None)
            found = design_ideal(spec, self._progress)
        except (InputError, UnreachableError):
            return None
        note = (
            f"The size, {found.filter.size}, was chosen for the discrete coefficients. At full precision "
            f"{self._smallest.filter.size} would do."
        )
        return self._adopted(found, (note,), dict(found.design_remarks.details))

    def pruned(self, margin_db: float) -> Design | None:
        try:
            spec = self._smallest.spec.replace(discrete=None).with_margin(amplitude_of(-margin_db))
            found = design_ideal(spec, self._progress)
        except (InputError, UnreachableError):
            return None
        note = f"It was pruned {margin_db:.2g} dB inside the limits, to leave room for discrete coefficients."
        return self._adopted(replace(found, ideal_metrics={}), (*found.design_remarks.notes, note), {})

    def _adopted(self, found: Design, notes: tuple[str, ...], details: dict[str, float]) -> Design:
        self._progress.check()  # a stop returns an unfinished filter
        remarks = replace(found.design_remarks, notes=notes, details=details | {RESIZED: 1})
        return measured(replace(found, spec=self._smallest.spec, design_remarks=remarks))
