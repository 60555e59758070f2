"""Keeps unsaved work on disk, so that it survives a kill or a power cut."""

from __future__ import annotations

import logging
import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from vdfstudio.core.errors import VdfError
from vdfstudio.core.user_folders import state_folder
from vdfstudio.files.project import Project, load_project, save_project
from vdfstudio.gui.workspace import Workspace

DELAY_MS = 700  # after a change; later ones do not put it off

log = logging.getLogger(__name__)


def _lock(autosave: Path) -> QLockFile:
    lock = QLockFile(str(autosave.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


class Autosave(QObject):
    """Each window has a file of its own and holds a lock on it. An unlocked file was left by a crash."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.path = state_folder() / "autosave" / f"{uuid.uuid4().hex}.vdf"
        with suppress(OSError):
            self.path.parent.mkdir(exist_ok=True)
        self._lock = _lock(self.path)
        self._lock.tryLock(0)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.save)
        workspace.changed.connect(self._schedule)

    def save(self) -> bool:
        """Write the unsaved work, or remove the file where there is none."""
        try:
            if self._workspace.is_modified:
                project = self._workspace.project()
                save_project(self.path, project.designs, project.drafts)
            else:
                self.path.unlink(missing_ok=True)
        except (VdfError, OSError) as error:
            self._workspace.notified.emit(f"Autosave failed, so save your work yourself: {error}")
            return False
        return True

    def restore(self) -> Project | None:
        """Load the newest work that a crash left, and take it over."""
        for path in sorted(self.path.parent.glob("[0-9a-f]*.vdf"), key=_age):
            lock = _lock(path)
            if path == self.path or not lock.tryLock(0):
                continue
            try:
                project = load_project(path)
                self._workspace.load(project, modified=True)
                if self.save() and not project.problems:
                    path.unlink()
                else:
                    path.replace(path.with_suffix(".damaged"))
                return project
            except (VdfError, OSError) as error:
                log.warning("An autosave was not restored: %s", error)
            finally:
                lock.unlock()
        return None

    def discard(self) -> None:
        """For a clean exit, at which the user has saved the work or declined to."""
        self._workspace.changed.disconnect(self._schedule)
        self._timer.stop()
        with suppress(OSError):
            self.path.unlink()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()


def _age(path: Path) -> float:
    try:
        return -path.stat().st_mtime
    except OSError:  # another window has just removed it
        return 0.0
