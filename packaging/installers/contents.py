"""What the frozen program leaves out. `vdfstudio self-test` shows that the rest is enough."""

from __future__ import annotations

from pathlib import PurePath

EXCLUDED_MODULES = (
    # The solvers that cvxpy brings besides Clarabel, and its nonlinear back end: 250 MB.
    *("scs", "osqp", "sparsediffpy"),
    # Optional imports of the libraries, found only because the build environment has them.
    *("IPython", "hypothesis", "matplotlib", "mypy", "pandas", "pygments", "pytest", "rich", "setuptools"),
    "h5py",  # an optional extra, too large for the installers
    *("numba", "pkg_resources", "pydantic.mypy", "pydantic.v1", "tkinter"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "PySide6.QtNetwork"),
    # The program opens no connection, and readline is under the GPL.
    *("ssl", "_ssl", "_hashlib", "readline", "curses", "sqlite3"),
)

# How the names start of Qt's parts for embedded screens, QML, networks, GTK, and images that are never read.
UNUSED_QT = (
    *("egldeviceintegrations", "generic", "networkinformation", "tls", "translations"),
    *("qeglfs", "qlinuxfb", "qminimalegl", "qvkkhrdisplay", "qvnc", "qgtk3", "qtvirtualkeyboard"),
    *("qgif", "qpdf", "qtga", "qtiff", "qwbmp", "qwebp", "opengl32sw"),
    *("Qt6Egl", "Qt6Network", "Qt6Pdf", "Qt6Qml", "Qt6Quick", "Qt6VirtualKeyboard"),
)

# Linux libraries that are carried along: Python's own, and the small X helpers that desktops often lack.
# All others come from the user's system, whose graphics drivers and fonts need their own versions.
CARRIED_LIBRARIES = (
    *("libpython", "libffi", "libbz2", "liblzma", "libexpat", "libmpdec"),
    *("libxcb-cursor", "libxcb-icccm", "libxcb-image", "libxcb-keysyms", "libxcb-render-util", "libxcb-util"),
)
SYSTEM_FOLDERS = ("/lib/", "/lib64/", "/usr/lib/", "/usr/lib64/")


def is_wanted(source: str) -> bool:
    """Whether a file that PyInstaller collected, from this path, goes into the program."""
    path = PurePath(source)
    names = (path.name.removeprefix("lib"), path.parent.name)
    if "PySide6" in path.parts and any(name.startswith(UNUSED_QT) for name in names):
        return False
    return not is_system_library(source) or path.name.startswith(CARRIED_LIBRARIES)


def is_system_library(source: str) -> bool:
    path = PurePath(source)
    return (
        source.startswith(SYSTEM_FOLDERS) and path.name.startswith("lib") and "site-packages" not in path.parts
    )
