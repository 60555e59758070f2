# PyInstaller's recipe, run by build_installer.py. PyInstaller supplies the names that are not imported.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

sys.path.insert(0, SPECPATH)
from installers.contents import EXCLUDED_MODULES, is_wanted
from installers.icons import render_icon
from installers.macos import BUNDLE_ID, INFO_PLIST
from installers.notices import notices_text
from installers.project import NOTICES, ROOT, TITLE, VERSION

analysis = Analysis(
    [str(ROOT / "vdfstudio" / "__main__.py")],
    pathex=[str(ROOT)],
    hiddenimports=collect_submodules("vdfstudio"),  # commands are imported by name
    datas=[(str(ROOT / folder), f"vdfstudio/_bundled/{folder}") for folder in ("resources", "docs")],
    excludes=list(EXCLUDED_MODULES),
)
# A link to a library is listed among the data, with the library as its source.
binaries = [entry for entry in analysis.binaries if is_wanted(entry[1])]
datas = [entry for entry in analysis.datas if is_wanted(entry[1])]

modules = [name for name, _, _ in (*analysis.pure, *binaries)]  # some packages are one compiled file
Path(workpath, NOTICES).write_text(notices_text(modules, [source for _, source, _ in binaries]), "utf-8")

suffix = {"win32": ".ico", "darwin": ".icns"}.get(sys.platform)
icon = suffix and str(render_icon(Path(workpath, "vdfstudio" + suffix)))
archive = PYZ(analysis.pure)


def executable(name, console):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)


# On Windows a program either has a console or has none, so the window gets an executable of its own.
executables = [executable("vdfstudio", console=sys.platform != "darwin")]
if sys.platform == "win32":
    executables.append(executable("vdfstudio-window", console=False))
folder = COLLECT(*executables, binaries, datas, name="vdfstudio", upx=False)

if sys.platform == "darwin":
    BUNDLE(folder, name=f"{TITLE}.app", icon=icon, version=VERSION, bundle_identifier=BUNDLE_ID, info_plist=INFO_PLIST)
