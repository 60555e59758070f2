"""The menus, the toolbar and their shortcuts."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QAction, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QTabWidget, QToolButton

from vdfstudio.core.user_folders import log_path
from vdfstudio.core.version import __version__
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.panels.coefficients import CoefficientPanel
from vdfstudio.gui.panels.plot_tabs import PlotTabs
from vdfstudio.gui.panels.tuning_bar import TuningBar
from vdfstudio.gui.project_files import ProjectFiles
from vdfstudio.gui.state import settings
from vdfstudio.gui.theme import DARK, apply_theme, colours, icon
from vdfstudio.gui.workers import Worker
from vdfstudio.gui.workspace import Workspace

TOOLBAR = (
    "new",
    "open",
    "save",
    "",
    "undo",
    "redo",
    "",
    "design",
    "live",
    "stop",
    "",
    "import",
    "export",
    "report",
)
TUNING_STEP = 0.02
ABOUT = f"VDF Studio {__version__}\nA workbench for variable digital filters.\nMIT licence."


def play_keys(platform: str) -> str:
    """On macOS, Qt's Ctrl+Space is Command+Space, which opens Spotlight."""
    return "Ctrl+P" if platform == "darwin" else "Ctrl+P Ctrl+Space"


class Workbench(Protocol):
    """What the commands act on."""

    workspace: Workspace
    designer: Designer
    files: ProjectFiles
    reporter: Worker
    steps: QTabWidget
    tabs: PlotTabs
    tuning: TuningBar
    coefficients: CoefficientPanel

    def open_gallery(self) -> object: ...
    def quantize(self) -> None: ...
    def remove_design(self) -> None: ...
    def paste(self) -> None: ...
    def write_report(self) -> None: ...
    def show_manual(self, page: str) -> None: ...
    def commit_typing(self) -> None: ...


class Commands(dict[str, QAction]):
    """The window's actions, by name."""

    def __init__(self, frame: QMainWindow, window: Workbench) -> None:
        super().__init__()
        self._frame, self._window = frame, window
        bar = frame.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._design_menu(bar.addMenu("&Design"))
        self._view_menu(bar.addMenu("&View"))
        self._help_menu(bar.addMenu("&Help"))
        self._toolbar()
        self.paint_icons()
        window.workspace.changed.connect(self.refresh)
        window.designer.state_changed.connect(self.refresh)
        window.reporter.busy_changed.connect(self.refresh)
        self.refresh()

    def paint_icons(self) -> None:
        for name in (*filter(None, TOOLBAR), "duplicate", "remove"):
            self[name].setIcon(icon(name))
        # Qt's own arrow to the buttons that do not fit is black in every theme.
        if (overflow := self._frame.findChild(QToolButton, "qt_toolbar_ext_button")) is not None:
            overflow.setIcon(icon("more"))

    def refresh(self) -> None:
        workspace = self._window.workspace
        entry = workspace.current
        for name, label in (("undo", workspace.undo_label), ("redo", workspace.redo_label)):
            self[name].setEnabled(label is not None)
            self[name].setText(f"&{name.capitalize()} {label or ''}".strip())
        for names, enabled in (
            (("duplicate", "remove"), entry is not None),
            (("design", "quantize", "save_spec"), entry is not None and entry.spec is not None),
            (("export",), not workspace.is_stale),
            (("report",), not workspace.is_stale and not self._window.reporter.is_busy),
            (("stop",), self._window.designer.is_busy),
        ):
            for name in names:
                self[name].setEnabled(enabled)

    def _add(
        self, menu: QMenu, name: str, text: str, keys: str, slot: Callable[[], object], tip: str = ""
    ) -> QAction:
        action = self[name] = menu.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        action.setIconText(name.capitalize())
        action.setToolTip(f"{tip or name.capitalize()} ({keys.split()[0]})" if keys else tip)

        def run() -> None:
            self._window.commit_typing()
            slot()

        action.triggered.connect(run)
        return action

    def _file_menu(self, menu: QMenu) -> None:
        window, files, add = self._window, self._window.files, partial(self._add, menu)
        add("new", "&New design…", "Ctrl+N", window.open_gallery, "Add a design from the gallery")
        add("open", "&Open…", "Ctrl+O", files.ask_and_open, "Open a project or a spec")
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(lambda: files.fill_recent_menu(recent))
        add("close", "&Close project", "Ctrl+W", files.close_project)
        menu.addSeparator()
        add("save", "&Save", "Ctrl+S", files.save, "Save the project")
        add("save_as", "Save &as…", "Ctrl+Shift+S", files.save_as)
        add("save_spec", "Save s&pec…", "", files.save_spec)
        menu.addSeparator()
        add(
            "import",
            "&Import coefficients…",
            "Ctrl+I",
            files.import_coefficients,
            "Read coefficients made elsewhere",
        )
        add(
            "export", "&Export…", "Ctrl+E", files.export, "Write coefficients, RTL or C of an up-to-date design"
        )
        add("report", "Repor&t…", "Ctrl+R", window.write_report, "Write a self-contained HTML report")
        menu.addSeparator()
        add("quit", "&Quit", "Ctrl+Q", self._frame.close)

    def _edit_menu(self, menu: QMenu) -> None:
        window, workspace, add = self._window, self._window.workspace, partial(self._add, menu)
        add("undo", "&Undo", "Ctrl+Z", workspace.undo)
        add("redo", "&Redo", "Ctrl+Y Ctrl+Shift+Z", workspace.redo)
        menu.addSeparator()
        add("paste", "&Paste coefficients…", "Ctrl+V", window.paste)
        add("copy_all", "&Copy all coefficients", "", window.coefficients.table.copy)
        menu.addSeparator()
        add("duplicate", "&Duplicate design", "Ctrl+D", workspace.duplicate_current, "Duplicate this design")
        add("remove", "Re&move design", "Ctrl+Shift+D", window.remove_design, "Remove this design")

    def _design_menu(self, menu: QMenu) -> None:
        designer, add = self._window.designer, partial(self._add, menu)
        add("design", "&Design", "F5", designer.design, "Design the filter, and quantize it if it has rules")
        add("quantize", "&Quantize", "F6", self._window.quantize)
        add("stop", "&Stop", "Esc", designer.stop, "Stop, and keep the best result so far")
        menu.addSeparator()
        tip = "Redesign on each edit, where that is quick"
        live = add("live", "&Live design", "Ctrl+L", lambda: designer.set_live(self["live"].isChecked()), tip)
        live.setCheckable(True)
        live.setChecked(designer.is_live)

    def _view_menu(self, menu: QMenu) -> None:
        window, workspace, add = self._window, self._window.workspace, partial(self._add, menu)
        for index in range(window.steps.count()):
            title = window.steps.tabText(index)
            add(
                f"step_{index}",
                f"&{title} step",
                f"Alt+{index + 1}",
                partial(window.steps.setCurrentIndex, index),
            )
        menu.addSeparator()
        add("next_tab", "&Next plot tab", "Ctrl+PgDown", partial(window.tabs.step, 1))
        add("previous_tab", "Pre&vious plot tab", "Ctrl+PgUp", partial(window.tabs.step, -1))
        menu.addSeparator()
        menu.addActions([window.tabs.options.log_frequency, window.tabs.options.linear_magnitude])
        menu.addSeparator()
        add("play", "&Play or pause tuning", play_keys(sys.platform), window.tuning.play.click)
        add("up", "Tune &up", "Alt+Right", lambda: workspace.set_position(workspace.position + TUNING_STEP))
        add("down", "Tune do&wn", "Alt+Left", lambda: workspace.set_position(workspace.position - TUNING_STEP))
        menu.addSeparator()
        dark = add("dark", "&Dark theme", "Ctrl+T", self._switch_theme)
        dark.setCheckable(True)
        dark.setChecked(colours() is DARK)

    def _help_menu(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        add("manual", "&Manual", "F1", partial(window.show_manual, "index.md"))
        add("tutorial", "&Tutorial", "", partial(window.show_manual, "tutorial.md"))
        add("log", "Show &log", "", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log_path())))
        add("about", "&About", "", lambda: QMessageBox.about(self._frame, "About VDF Studio", ABOUT))

    def _toolbar(self) -> None:
        toolbar = self._frame.addToolBar("Main")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setIconSize(QSize(18, 18))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name in TOOLBAR:
            if name:
                toolbar.addAction(self[name])
            else:
                toolbar.addSeparator()

    def _switch_theme(self) -> None:
        apply_theme(self["dark"].isChecked())
        settings().setValue("dark", self["dark"].isChecked())
