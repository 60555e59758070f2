"""One editor widget for each kind of key."""

from __future__ import annotations

from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import KeyPath
from vdfstudio.core.table import FREQUENCY, choices, key_name, presentation
from vdfstudio.files.published import published_method
from vdfstudio.gui.editors.band_limits import gain_changes
from vdfstudio.gui.editors.quantities import HERTZ, parse_number, parse_numbers, value_text
from vdfstudio.gui.editors.sample_rate import SAMPLE_RATE, rate_changes
from vdfstudio.gui.entry import Entry, value_at
from vdfstudio.gui.theme import colours
from vdfstudio.gui.widgets.labels import plain_tip
from vdfstudio.gui.workspace import Workspace

TYPING_PAUSE_MS = 350  # long enough to type a second digit
PROPER_NAMES = {"axi-stream": "AXI4-Stream", "dsp": "DSP"}
CLOCK_RATE: KeyPath = ("hardware", "clock_rate")
CLOCKS_PER_SAMPLE: KeyPath = ("hardware", "clocks_per_sample")
CHANNELS: KeyPath = ("hardware", "channels")
CLOCK_BUDGET = (CLOCK_RATE, CHANNELS, SAMPLE_RATE, ("input_rate",), ("output_rate",))


def following_the_clock(entry: Entry, changes: dict[KeyPath, Any]) -> dict[KeyPath, Any]:
    """With the clocks per sample left to the clock rate, unless the coefficients are for a shift-add core."""
    if changes.get(CLOCK_RATE, value_at(entry.table, CLOCK_RATE)) is None:
        return changes
    is_shift_add = value_at(entry.table, ("discrete", "minimize")) == "adders"
    return changes | {CLOCKS_PER_SAMPLE: 1 if is_shift_add else None}


def _leaf_types(annotation: Any) -> set[Any]:
    arguments = get_args(annotation)
    found = {get_origin(annotation) or annotation}
    return found.union(*(_leaf_types(item) for item in arguments if isinstance(item, type) or get_origin(item)))


def _accepts_scalar(annotation: Any) -> bool:
    if get_origin(annotation) is tuple:
        return False
    return annotation in (int, float) or any(map(_accepts_scalar, get_args(annotation)))


def _is_the_windows(event: QKeyEvent) -> bool:
    """Whether a key is one of the window's shortcuts that a line of text would otherwise take."""
    keys = (Qt.Key.Key_Z, Qt.Key.Key_Y, Qt.Key.Key_E, Qt.Key.Key_D)
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier) and event.key() in keys


class TextField(QLineEdit):
    """Text, a number or a list. What does not parse goes into the spec as typed, which makes it stale."""

    def __init__(self, workspace: Workspace, path: KeyPath, info: FieldInfo) -> None:
        super().__init__()
        self._workspace, self.path, self._info = workspace, path, info
        self._types = _leaf_types(info.annotation)
        self._shown: tuple[Any, ...] | None = None
        self.setMinimumWidth(36)
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._commit)
        # Half a sample rate would rescale the bands, so it waits for Enter.
        if path != SAMPLE_RATE:
            self.textEdited.connect(lambda: self._pause.start())
        self.editingFinished.connect(self.finish)

    @property
    def unit(self) -> str:
        entry, unit = self._workspace.current, presentation(self._info).unit
        return HERTZ if unit == FREQUENCY and entry and entry.table.get("sample_rate") else unit

    def refresh(self) -> None:
        entry = self._workspace.current
        self.setPlaceholderText(self._left_out(entry))
        shown = (entry and entry.id, entry and value_at(entry.table, self.path), self.unit)
        if shown != self._shown:
            self._shown = shown
            self._pause.stop()
            self.setText(value_text(shown[1], self.unit, is_range=self.path[-1] != "base"))
            self.setCursorPosition(0)

    def _left_out(self, entry: Entry | None) -> str:
        """What the field means while it is empty: the value that other keys give it, or else its default."""
        if blank := presentation(self._info).blank:
            return blank
        implied = entry.implied(self.path) if entry and value_at(entry.table, self.path) is None else None
        default = None if self._info.is_required() else self._info.default
        return value_text(default if implied is None else implied, is_range=False)

    def problem(self, error: InputError | None) -> str | None:
        """What is wrong with this field's value, if anything; the field is marked to match."""
        problem = None
        if error is not None and (error.key or "").startswith(name := key_name(self.path)):
            problem = error.problem if (error.key or "")[len(name) :][:1] in ("", "[") else None
        if self._shown and isinstance(self._shown[1], str):
            try:
                self._parse(self._shown[1])
            except InputError as unreadable:
                problem = unreadable.problem
        mark = f"QLineEdit {{ border: 2px solid {colours().bad}; border-radius: 3px; }}" if problem else ""
        if mark != self.styleSheet():
            self.setStyleSheet(mark)
        return problem

    def finish(self) -> None:
        """Commit what is typed now, without waiting for the pause."""
        if self.isModified():
            self._commit()
            self.setModified(False)
        self._workspace.end_gesture()

    def event(self, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and _is_the_windows(event)
        ):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if step and int in self._types and self.text().strip().isdecimal():
            self.setText(str(max(int(self.text()) + step, 0)))
            self._commit()
        else:
            super().keyPressEvent(event)

    def _commit(self) -> None:
        self._pause.stop()
        if (entry := self._workspace.current) is None:
            return
        try:
            value = self._parse(self.text())
        except InputError:
            value = self.text()
        self._shown = (entry.id, value, self.unit)
        self._workspace.edit(self._changes(entry, value), gesture=(entry.id, self.path))

    def _changes(self, entry: Entry, value: Any) -> dict[KeyPath, Any]:
        changes = rate_changes(entry, value) if self.path == SAMPLE_RATE else {self.path: value}
        if self.path[-1] == "gain" and (band := value_at(entry.table, self.path[:-1])):
            return gain_changes(self.path, band, value)
        return following_the_clock(entry, changes) if self.path in CLOCK_BUDGET else changes

    def _parse(self, text: str) -> Any:
        if not text.strip():
            return None
        if str in self._types:
            return text
        if tuple not in self._types:
            return self._typed(parse_number(text, self.unit))
        listed = text.replace("/", ";") if int in self._types else text
        values = [self._typed(value) for value in parse_numbers(listed, self.unit)]
        return values[0] if len(values) == 1 and _accepts_scalar(self._info.annotation) else values

    def _typed(self, value: float) -> float:
        if int not in self._types:
            return value
        if not value.is_integer():
            raise InputError(f"is {value:g}; type a whole number")
        return int(value)


class ChoiceField(QComboBox):
    def __init__(self, workspace: Workspace, path: KeyPath, info: FieldInfo) -> None:
        super().__init__()
        self._workspace, self.path, self._default = workspace, path, info.default
        for word in choices(info):
            self.addItem(word, word)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.currentIndexChanged.connect(lambda: workspace.edit({path: self.currentData()}))

    def refresh(self) -> None:
        entry = self._workspace.current
        self.blockSignals(True)
        self._mark(published_method(entry.last_valid_spec, self.path) if entry else None)
        self.setCurrentIndex(self.findData((entry and value_at(entry.table, self.path)) or self._default))
        self.blockSignals(False)

    def _mark(self, papers_choice: str | None) -> None:
        for index in range(self.count()):
            word = self.itemData(index)
            mark = " (the paper's)" if word == papers_choice else ""
            self.setItemText(index, PROPER_NAMES.get(word, word.replace("-", " ").capitalize()) + mark)

    def problem(self, error: InputError | None) -> str | None:
        return error.problem if error and error.key == key_name(self.path) else None

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the form must not change the spec


class FlagField(QCheckBox):
    def __init__(self, workspace: Workspace, path: KeyPath, info: FieldInfo) -> None:
        super().__init__(info.title or "")
        self._workspace, self.path, self._default = workspace, path, info.default
        self.clicked.connect(lambda checked: workspace.edit({path: checked}))

    def refresh(self) -> None:
        entry = self._workspace.current
        value = value_at(entry.table, self.path) if entry else None
        self.setChecked(bool(self._default if value is None else value))

    def problem(self, error: InputError | None) -> str | None:
        return error.problem if error and error.key == key_name(self.path) else None


Field = TextField | ChoiceField | FlagField


def make_field(workspace: Workspace, path: KeyPath, info: FieldInfo) -> Field:
    kind = ChoiceField if choices(info) else FlagField if info.annotation is bool else TextField
    field = kind(workspace, path, info)
    describe(field, path, info)
    return field


def describe(widget: QWidget, path: KeyPath, info: FieldInfo) -> None:
    hint = ""
    if tuple in _leaf_types(info.annotation) and _accepts_scalar(info.annotation):
        hint = "\nType one value, or 'a to b' for one that follows the tuning; 'a; b; c' gives a curve."
    elif tuple in _leaf_types(info.annotation) and presentation(info).unit == FREQUENCY:
        hint = "\nType the two ends, such as 2k to 8k."
    elif "ripple" in presentation(info).unit:
        hint = "\nType a linear value, or one in dB such as 0.1 dB (peak to peak) or 60 dB."
    widget.setObjectName(key_name(path))
    widget.setAccessibleName(info.title or "")
    widget.setToolTip(plain_tip(f"{info.description}{hint}\nIn a spec file: {key_name(path)}"))
