"""Undo and redo over immutable states."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

MAX_STEPS = 200

StateT = TypeVar("StateT")


@dataclass(frozen=True)
class _Step(Generic[StateT]):
    state: StateT
    label: str = ""


class History(Generic[StateT]):
    def __init__(self, state: StateT) -> None:
        self._done = [_Step(state)]
        self._undone: list[_Step[StateT]] = []
        self._open_gesture: object = None

    @property
    def state(self) -> StateT:
        return self._done[-1].state

    @property
    def undo_label(self) -> str | None:
        return self._done[-1].label if len(self._done) > 1 else None

    @property
    def redo_label(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    def push(self, state: StateT, label: str, gesture: object = None) -> None:
        """Add a step. Steps of one gesture, such as a drag, merge until `end_gesture`."""
        if gesture is not None and gesture == self._open_gesture:
            self._done.pop()
        self._done = [*self._done[-MAX_STEPS:], _Step(state, label)]
        self._undone.clear()
        self._open_gesture = gesture

    def amend(self, state: StateT) -> None:
        """Change the present state without adding a step."""
        self._done[-1] = replace(self._done[-1], state=state)

    def end_gesture(self) -> None:
        self._open_gesture = None

    def undo(self) -> None:
        self.end_gesture()
        if len(self._done) > 1:
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        self.end_gesture()
        if self._undone:
            self._done.append(self._undone.pop())
