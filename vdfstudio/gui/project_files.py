"""Opening and saving from the window: dialogs, recent files and the prompt for unsaved work."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from vdfstudio.core.errors import VdfError
from vdfstudio.files.project import Project, load_project, save_project
from vdfstudio.files.spec_file import load_spec, save_spec
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.state import settings
from vdfstudio.gui.widgets.messages import confirm, message_box, show_error
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace

MAX_RECENT = 8
Button = QMessageBox.StandardButton
STILL_RUNNING = (
    "Work on {} is still running.\n\nSave stops it, and saves the project with its best result so far. "
    "Cancel lets it go on."
)


class ProjectFiles:
    def __init__(self, window: QWidget, workspace: Workspace, designer: Designer) -> None:
        self._window, self._workspace, self._designer = window, workspace, designer
        self.path: Path | None = None

    def may_discard(self) -> bool:
        """Offer to save unsaved and running work. False means that the user wants to keep working on it."""
        if not self._may_interrupt():
            return False
        busy = [f"“{run.entry.name}”" for run in self._designer.runs if run.is_long]
        if busy or self._workspace.is_modified:
            question = STILL_RUNNING.format(", ".join(busy)) if busy else "Save your changes first?"
            box = message_box(self._window, QMessageBox.Icon.Question, question)
            box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
            box.setDefaultButton(Button.Cancel if busy else Button.Save)
            answer = box.exec()
            if not (self._stop_and_save() if answer == Button.Save else answer == Button.Discard):
                return False
        self._designer.abandon()
        return True

    def close_project(self) -> None:
        if self.may_discard():
            self.path = None
            self._workspace.load(Project(()))

    def ask_and_open(self) -> None:
        kinds = "Projects and specs (*.vdf *.toml);;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Open", self._folder(), kinds)[0]:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        """A project replaces what is open. A spec, or a table of coefficients, joins it."""
        try:
            if path.suffix.lower() == ".vdf":
                self._open_project(path)
            elif path.suffix.lower() == ".toml":
                self._workspace.add_spec(load_spec(path))
                self._designer.design()
                self._remember(path)
            else:
                self.import_coefficients(path)
        except VdfError as error:
            show_error(self._window, "The file was not opened", error)

    def import_coefficients(self, path: Path | None = None, text: str | None = None) -> None:
        from vdfstudio.gui.transfer.import_dialog import ImportDialog

        dialog = ImportDialog(self._workspace, self._window, path=path, text=text)
        dialog.accepted.connect(self._workspace.specify_requested)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def export(self, format: str = "csv") -> None:
        from vdfstudio.gui.transfer.export_dialog import ExportDialog

        dialog = ExportDialog(self._workspace, self._window, format=format)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def save(self) -> bool:
        return self.save_to(self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        path = self._ask_for_project()
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        project = self._workspace.project()
        try:
            save_project(path, project.designs, project.drafts)
        except VdfError as error:
            show_error(self._window, "The project was not saved", error)
            return False
        self.path = path
        self._remember(path)
        self._workspace.mark_saved()
        self._workspace.notified.emit(f"Saved {path}")
        return True

    def save_spec(self) -> None:
        entry = self._workspace.current
        if entry and entry.spec and (path := self._ask_for_path("Save spec", "Spec", ".toml")):
            try:
                save_spec(path, entry.spec)
                self._workspace.notified.emit(f"Saved {path}")
            except VdfError as error:
                show_error(self._window, "The spec was not saved", error)

    def ask_for_report(self) -> Path | None:
        return self._ask_for_path("Save report", "HTML report", ".html")

    def fill_recent_menu(self, menu: QMenu) -> None:
        menu.clear()
        for name in self.recent():
            menu.addAction(name.replace("&", "&&"), partial(self.open, Path(name)))
        if menu.isEmpty():
            menu.addAction("No recent files").setEnabled(False)

    @staticmethod
    def recent() -> list[str]:
        return [str(name) for name in settings().value("recent", [], list)]  # type: ignore[attr-defined]

    def _may_interrupt(self) -> bool:
        workers = self._window.findChildren(Worker)
        work = "\n".join(worker.activity for worker in workers if worker.activity and worker.is_busy)
        return not work or confirm(self._window, f"This is not finished:\n{work}\n\nGo on all the same?")

    def _stop_and_save(self) -> bool:
        if (path := self.path or self._ask_for_project()) is None:
            return False
        self._designer.stop_all()
        return self.save_to(path)

    def _ask_for_project(self) -> Path | None:
        return self._ask_for_path("Save project", "VDF Studio project", ".vdf")

    def _open_project(self, path: Path) -> None:
        project = load_project(path)
        if not self.may_discard():
            return
        if self.path is not None and self.path.resolve() == path.resolve():
            project = load_project(path)  # the prompt may have just saved over it
        # Saving a damaged project in place would lose for good what could not be read.
        self.path = None if project.problems else path
        self._workspace.load(project, modified=bool(project.problems))
        self._remember(path)
        if project.problems:
            advice = "What is intact has been opened. Saving will ask for a new name."
            show_error(self._window, "The project is damaged", "\n".join([*project.problems[:10], "", advice]))

    def _ask_for_path(self, title: str, kind: str, suffix: str) -> Path | None:
        start = Path(self._folder(), (self.path.stem if self.path else "filter") + suffix)
        name = QFileDialog.getSaveFileName(self._window, title, str(start), f"{kind} (*{suffix})")[0]
        if not name or name.lower().endswith(suffix):
            return Path(name) if name else None
        path = Path(name + suffix)
        # The dialog asked about the name without its suffix.
        return path if not path.exists() or confirm(self._window, f"{path.name} exists. Replace it?") else None

    def _folder(self) -> str:
        return next((str(Path(name).parent) for name in self.recent()), "")

    def _remember(self, path: Path) -> None:
        name = str(path.resolve())
        settings().setValue("recent", [name, *(other for other in self.recent() if other != name)][:MAX_RECENT])
