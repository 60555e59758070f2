"""The open project: its designs, their history, and what the user is looking at."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import KeyPath, Spec
from vdfstudio.files.project import Draft, Project
from vdfstudio.gui.entry import Entry
from vdfstudio.gui.history import History
from vdfstudio.workflow.registry import STRUCTURES


@dataclass(frozen=True)
class _State:
    entries: tuple[Entry, ...] = ()
    selected: int | None = None  # an entry's id
    revision: int = 0  # changes with anything that is worth saving; 0 is an untouched example


class Workspace(QObject):
    """Panels read from here and write to here; they never talk to each other."""

    changed = Signal()  # anything but the slider
    position_changed = Signal(float)
    # Requests that panels make of the window.
    specify_requested = Signal()
    quantize_requested = Signal()
    export_requested = Signal(str)  # a format's name
    notified = Signal(str)  # a line for the status bar

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._numbers = itertools.count(1)
        self._history = History(_State())
        self._saved_revision = 0
        self._ticked: set[int] = set()
        self._position = 0.75  # off centre, where a delay filter does some work
        self._refusal: tuple[Mapping[str, Any], InputError] | None = None

    @property
    def entries(self) -> tuple[Entry, ...]:
        return self._history.state.entries

    @property
    def current(self) -> Entry | None:
        return self.entry(self._history.state.selected)

    def entry(self, entry_id: int | None) -> Entry | None:
        return next((entry for entry in self.entries if entry.id == entry_id), None)

    @property
    def design(self) -> Design | None:
        """The current entry's last good design, which may be stale."""
        return self.current.design if self.current else None

    @property
    def is_stale(self) -> bool:
        """Whether `design` is missing or no longer matches the spec as edited."""
        return self.current is None or self.current.is_stale

    @property
    def error(self) -> InputError | None:
        """What is wrong with the current spec, found on validating it or on designing from it."""
        if self.current is None:
            return None
        refused = self._refusal is not None and self._refusal[0] == self.current.table
        return self._refusal[1] if self._refusal and refused else self.current.error

    @property
    def compared(self) -> tuple[Entry, ...]:
        """The ticked entries that have a design, other than the current one."""
        others = (entry for entry in self.entries if entry is not self.current and entry.design)
        return tuple(entry for entry in others if entry.id in self._ticked)

    def is_ticked(self, entry: Entry) -> bool:
        return entry.id in self._ticked

    @property
    def position(self) -> float:
        """The slider, from 0 to 1 along the tuning range."""
        return self._position

    @property
    def tune(self) -> float | None:
        """The slider as the current design's δ; None for a fixed filter."""
        design = self.design
        return float(design.spec.delta_at(self._position)) if design and design.delivered.is_tunable else None

    @property
    def is_modified(self) -> bool:
        return self._history.state.revision != self._saved_revision

    @property
    def undo_label(self) -> str | None:
        return self._history.undo_label

    @property
    def redo_label(self) -> str | None:
        return self._history.redo_label

    def set_position(self, position: float) -> None:
        position = min(max(position, 0.0), 1.0)
        if position != self._position:
            self._position = position
            self.position_changed.emit(position)

    def select(self, entry_id: int) -> None:
        if entry_id != self._history.state.selected:
            self._history.amend(replace(self._history.state, selected=entry_id))
            self._history.end_gesture()
            self.changed.emit()

    def set_ticked(self, entry_id: int, ticked: bool) -> None:
        self._ticked = self._ticked | {entry_id} if ticked else self._ticked - {entry_id}
        self.changed.emit()

    def add_spec(self, spec: Spec) -> None:
        self.add(spec.to_table())

    def add_design(self, design: Design) -> None:
        self.add(design.spec.to_table(), design)

    def add(self, table: Mapping[str, Any], design: Design | None = None, select: bool = True) -> None:
        """Add an entry under a name that is not yet taken."""
        entry = Entry(next(self._numbers), table, design)
        taken = {other.name for other in self.entries}
        if entry.name in taken:
            stem = re.sub(r" \d+$", "", entry.name)  # a copy of "Name 2" is "Name 3"
            stem = stem if stem in taken else entry.name
            names = (f"{stem[:190]} {number}" for number in itertools.count(2))
            entry = replace(entry, table={**table, "name": next(n for n in names if n not in taken)})
        selected = entry if select or self.current is None else self.current
        self._push((*self.entries, entry.settled()), selected.id, "new design")

    def duplicate_current(self) -> None:
        if self.current is not None:
            self.add(self.current.table, self.current.design)

    def remove_current(self) -> None:
        if self.current is not None:
            place = self.entries.index(self.current)
            rest = self.entries[:place] + self.entries[place + 1 :]
            self._push(rest, rest[min(place, len(rest) - 1)].id if rest else None, "removal")

    def edit(self, changes: Mapping[KeyPath, Any], gesture: object = None) -> None:
        """Change keys of the current spec; None removes one. Edits of one gesture undo together."""
        if (entry := self.current) is not None and (edited := entry.edited(changes)).table != entry.table:
            self._push(self._with(edited.settled()), entry.id, "spec change", gesture)

    def set_discrete(self, on: bool, suggested_rules: Mapping[str, Any]) -> None:
        """Switch discrete coefficients on or off. Off keeps the rules and their result for the next on."""
        if (entry := self.current) is not None and on != ("discrete" in entry.table):
            changed = entry.with_discrete(suggested_rules) if on else entry.without_discrete()
            self._push(self._with(changed.settled()), entry.id, "spec change")

    def end_gesture(self) -> None:
        self._history.end_gesture()

    def set_design(self, entry_id: int, design: Design, label: str | None = None) -> None:
        """Store a result. With a label it is an undo step; without, part of the edit that asked for it."""
        if (entry := self.entry(entry_id)) is None:
            return
        entries, state = self._with(replace(entry, design=design).settled()), self._history.state
        if label is not None:
            self._push(entries, state.selected, label)
        else:
            revision = state.revision and next(self._numbers)
            self._history.amend(replace(state, entries=entries, revision=revision))
            self.changed.emit()

    def mark_refused(self, table: Mapping[str, Any], error: InputError) -> None:
        """Record that an optimizer refused this spec, so that the editor marks the key."""
        self._refusal = table, error
        self.changed.emit()

    def undo(self) -> None:
        self._history.undo()
        self.changed.emit()

    def redo(self) -> None:
        self._history.redo()
        self.changed.emit()

    def mark_saved(self) -> None:
        self._saved_revision = self._history.state.revision
        self.changed.emit()

    def load(self, project: Project, modified: bool = False) -> None:
        """Replace everything, history included."""
        entries = [Entry(next(self._numbers), design.spec.to_table(), design) for design in project.designs]
        for draft in project.drafts:
            structure = draft.table.get("structure")
            if draft.index in range(len(project.designs)) and draft.index is not None:
                if structure == entries[draft.index].table["structure"]:
                    entries[draft.index] = replace(entries[draft.index], table=draft.table)
            elif structure in list(STRUCTURES):
                entries.append(Entry(next(self._numbers), draft.table))
        revision = next(self._numbers)
        self._history = History(_State(tuple(entries), entries[0].id if entries else None, revision))
        self._saved_revision = -1 if modified else revision
        self.changed.emit()

    def load_example(self, spec: Spec) -> None:
        """Replace everything with a spec whose design, left as it comes, is not worth a prompt to save."""
        entry = Entry(next(self._numbers), spec.to_table())
        self._history = History(_State((entry,), entry.id))
        self.mark_saved()

    def project(self) -> Project:
        """Everything that is open, edits that are not designed yet included."""
        designed = [entry for entry in self.entries if entry.design]
        drafts = (
            Draft(entry.table, designed.index(entry) if entry.design else None)
            for entry in self.entries
            if entry.is_stale
        )
        return Project(tuple(entry.design for entry in designed if entry.design), tuple(drafts))

    def _with(self, changed: Entry) -> tuple[Entry, ...]:
        return tuple(changed if entry.id == changed.id else entry for entry in self.entries)

    def _push(
        self, entries: tuple[Entry, ...], selected: int | None, label: str, gesture: object = None
    ) -> None:
        self._history.push(_State(entries, selected, next(self._numbers)), label, gesture)
        self.changed.emit()
