"""A form for one table of the current spec."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from pydantic.fields import FieldInfo
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from vdfstudio.core.spec import KeyPath
from vdfstudio.core.table import FREQUENCY, Table, listed_table, nested_table, presentation
from vdfstudio.core.task import Task
from vdfstudio.gui.editors.band_table import BandTable
from vdfstudio.gui.editors.fields import Field, FlagField, TextField, make_field
from vdfstudio.gui.editors.quantities import PASSBAND_RIPPLE, STOPBAND_RIPPLE, named_problem, ripple_in_decibels
from vdfstudio.gui.editors.wording import window_sentence
from vdfstudio.gui.entry import value_at
from vdfstudio.gui.widgets.disclosure import Disclosure
from vdfstudio.gui.widgets.labels import PlainLabel
from vdfstudio.gui.widgets.tab_order import follow_layout
from vdfstudio.gui.workspace import Workspace

COLUMNS = 3  # label, field, unit
TASK = "task"
HEADING = ("name", "sample_rate")  # the keys above a task's


@dataclass
class _Line:
    path: KeyPath
    model: type[Table]  # that declares the key
    editor: Field | BandTable
    label: PlainLabel
    unit: PlainLabel
    problem: PlainLabel

    @property
    def name(self) -> str:
        return str(self.path[-1])

    @property
    def info(self) -> FieldInfo:
        return self.model.model_fields[self.name]


class SpecForm(QWidget):
    """Edits the top-level keys, or those of `section` ("discrete" or "hardware"), and follows the workspace.

    A spec with a task opens on the task's keys, with the rest a click away.
    """

    def __init__(self, workspace: Workspace, section: str | None = None) -> None:
        super().__init__()
        self._workspace = workspace
        self._path: KeyPath = (section,) if section else ()
        self._model: type[Table] | None = None
        self._lines: list[_Line] = []
        self._hidden: frozenset[str] = frozenset()
        self._companions: dict[KeyPath, QWidget] = {}
        self._body = QWidget()
        self._details = Disclosure("Band table and size", "show_bands")
        self._more = Disclosure("More options", "more_options")
        for button in (self._details, self._more):
            button.setParent(self._body)
            button.toggled.connect(self.refresh)
        QVBoxLayout(self).setContentsMargins(0, 0, 0, 0)
        workspace.changed.connect(self.refresh)
        self.refresh()

    def hide_keys(self, *names: str) -> None:
        """Leave out keys that do not apply, in place of any left out before."""
        self._hidden = frozenset(names)
        self.refresh()

    def put_beside(self, path: KeyPath, widget: QWidget) -> None:
        """Show a widget in the place of one key's unit."""
        self._companions[path] = widget
        self._rebuild(self._model)
        self.refresh()

    def refresh(self) -> None:
        entry = self._workspace.current
        model = entry.structure.spec_type if entry else None
        if model and self._path:
            model = nested_table(model.model_fields[str(self._path[0])])
        if model is not self._model:
            self._rebuild(model)
        has_advanced = any(presentation(line.info).advanced for line in self._lines)
        self._details.setVisible(self._has_task)
        self._more.setVisible(has_advanced and not self._is_folded)
        for line in self._lines:
            self._refresh_line(line, (value_at(entry.table, line.path[:-1]) if entry else None) or {})

    @property
    def _has_task(self) -> bool:
        return not self._path and (entry := self._workspace.current) is not None and TASK in entry.table

    @property
    def _is_folded(self) -> bool:
        return self._has_task and not self._details.isChecked()

    def _refresh_line(self, line: _Line, table: dict[str, Any]) -> None:
        line.editor.refresh()
        problem = line.editor.problem(self._workspace.error)
        shown = bool(problem) or self._applies(line, table)
        is_labelled = not isinstance(line.editor, BandTable | FlagField)
        line.editor.setVisible(shown)
        line.label.setVisible(shown and is_labelled)
        line.unit.show_text(_unit_text(line, table.get(line.name)) if shown else "")
        if problem and not problem.startswith("band "):
            problem = named_problem(line.info.title or line.name, problem)
        line.problem.show_text(window_sentence(problem, self._model or Table) if problem else "")

    def _applies(self, line: _Line, table: dict[str, Any]) -> bool:
        shown = presentation(line.info)
        if line.name in self._hidden or (shown.advanced and (self._is_folded or not self._more.isChecked())):
            return False
        if self._is_folded and line.path[0] != TASK and not self._stays_beside_a_task(line, table):
            return False
        defaults = line.model.model_fields
        return all(
            table.get(key, defaults[key].default) in values for key, values in (shown.only_with or {}).items()
        )

    def _stays_beside_a_task(self, line: _Line, table: dict[str, Any]) -> bool:
        """The heading, each switch, and any choice that was made and that the task did not make."""
        if line.name in HEADING or isinstance(line.editor, FlagField) or line.editor.hasFocus():
            return True
        task = nested_table(line.model.model_fields[TASK])
        is_set_by_task = task is not None and issubclass(task, Task) and line.name in task.spec_key_names
        return not is_set_by_task and table.get(line.name, line.info.default) != line.info.default

    def _rebuild(self, model: type[Table] | None) -> None:
        self._model, self._lines, old_body = model, [], self._body
        self._body = QWidget()
        grid = QGridLayout(self._body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        self._add_lines(grid, model or Table)
        for widget in self._companions.values():
            if widget.parent() is old_body:
                widget.setParent(self._body)
        old_body.setParent(None)
        old_body.deleteLater()
        if (layout := self.layout()) is not None:
            layout.addWidget(self._body)
        follow_layout(self.window())

    def _add_lines(self, grid: QGridLayout, model: type[Table]) -> None:
        fields = model.model_fields
        keys = [name for name, info in fields.items() if not nested_table(info) and name != "structure"]
        keys = [name for name in keys if name not in model.refused_keys]
        advanced = [name for name in keys if presentation(fields[name]).advanced]
        for name in (name for name in keys if name in HEADING):
            self._add_line(grid, (*self._path, name), model)
        if TASK in fields and (task := nested_table(fields[TASK])):
            for name in (name for name in task.model_fields if name != "kind"):
                self._add_line(grid, (TASK, name), task)
        for button, names in (
            (self._details, [name for name in keys if name not in advanced]),
            (self._more, advanced),
        ):
            grid.addWidget(button, grid.rowCount(), 0, 1, COLUMNS)
            for name in (name for name in names if name not in HEADING):
                self._add_line(grid, (*self._path, name), model)

    def _add_line(self, grid: QGridLayout, path: KeyPath, model: type[Table]) -> None:
        name = str(path[-1])
        info = model.model_fields[name]
        item_model, row = listed_table(info), grid.rowCount()
        editor: Field | BandTable
        if item_model:
            editor = BandTable(self._workspace, name, item_model)
        else:
            editor = make_field(self._workspace, path, info)
        label, unit = (
            PlainLabel(info.title or name, parent=self._body),
            PlainLabel("", "muted", parent=self._body),
        )
        line = _Line(path, model, editor, label, unit, PlainLabel(tone="bad", wrap=True))
        label.setToolTip(editor.toolTip())
        label.setBuddy(editor)
        if isinstance(editor, BandTable | FlagField):
            grid.addWidget(editor, row, 0, 1, COLUMNS)
        else:
            grid.addWidget(label, row, 0)
            if presentation(info).unit or path in self._companions:
                grid.addWidget(editor, row, 1)
                grid.addWidget(self._companions.get(path, unit), row, 2)
            else:
                grid.addWidget(editor, row, 1, 1, COLUMNS - 1)
        grid.addWidget(line.problem, row + 1, 0, 1, COLUMNS)
        self._lines.append(line)


def _unit_text(line: _Line, value: Any) -> str:
    if not isinstance(line.editor, TextField):
        return ""
    unit = line.editor.unit
    if unit in (PASSBAND_RIPPLE, STOPBAND_RIPPLE):
        return ripple_in_decibels(value, unit) if isinstance(value, float) and value > 0 else "linear"
    return "×Nyquist" if unit == FREQUENCY else unit
