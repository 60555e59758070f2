"""Each installer is made by the real tool, from a stand-in for the frozen program."""

import shutil
import subprocess
import tarfile

import pytest
from installers import linux, windows
from installers.contents import is_wanted
from installers.icons import render_icon
from installers.notices import notices_text
from installers.project import NOTICES, VERSION, BuildError


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"{tool} is not installed")


@pytest.fixture
def program(tmp_path):
    folder = tmp_path / "frozen program"
    (folder / "_internal").mkdir(parents=True)
    for name in ("vdfstudio.exe", "vdfstudio-window.exe", "LICENSE.txt", NOTICES, "_internal/library"):
        (folder / name).write_text("stand-in")
    shutil.copy(shutil.which("true") or folder / "vdfstudio.exe", folder / "vdfstudio")
    return folder


@needs("makensis")
def test_the_windows_installer_compiles_without_warnings_and_needs_no_administrator(program, tmp_path):
    (setup,) = windows.build(program, tmp_path, tmp_path)
    content = setup.read_bytes()
    assert content.startswith(b"MZ") and b'level="asInvoker"' in content


@needs("dpkg-shlibdeps")
def test_the_debian_package_has_its_desktop_files_and_finds_its_dependencies(program, tmp_path, monkeypatch):
    package = linux.debian_package(program, tmp_path, tmp_path)
    fields = subprocess.check_output(["dpkg-deb", "--field", package], text=True)
    assert f"Version: {VERSION}" in fields and "Depends: libc6 (>= " in fields
    listing = subprocess.check_output(["dpkg-deb", "--contents", package], text=True)
    for entry in (
        "usr/bin/vdfstudio -> /opt/vdfstudio/vdfstudio",
        "vdfstudio.desktop",
        "packages/vdfstudio.xml",
    ):
        assert entry in listing
    assert {line.split()[1] for line in listing.splitlines()} == {"root/root"}
    monkeypatch.setattr(linux, "LARGEST_PACKAGE", 1000)
    with pytest.raises(BuildError, match="is over"):
        linux.debian_package(program, tmp_path, tmp_path)


def test_the_archive_unpacks_into_one_folder(program, tmp_path):
    with tarfile.open(linux.portable_archive(program, tmp_path)) as archive:
        assert {name.split("/")[0] for name in archive.getnames()} == {"vdfstudio"}
        assert archive.extractfile("vdfstudio/_internal/library").read() == b"stand-in"


@pytest.mark.parametrize(("suffix", "signature"), [(".ico", b"\0\0\1\0"), (".icns", b"icns")])
def test_icons_have_their_formats_signature(tmp_path, suffix, signature):
    assert render_icon(tmp_path / f"icon{suffix}").read_bytes().startswith(signature)


@pytest.mark.parametrize(
    ("source", "wanted"),
    [
        ("/lib/x86_64-linux-gnu/libstdc++.so.6", False),
        ("/lib/x86_64-linux-gnu/libreadline.so.8", False),
        ("/lib/x86_64-linux-gnu/libxcb-cursor.so.0", True),
        ("/usr/lib/python3.11/lib-dynload/_json.so", True),
        ("/env/site-packages/PySide6/Qt/plugins/platforms/libqoffscreen.so", True),
        ("/env/site-packages/PySide6/Qt/plugins/platformthemes/libqgtk3.so", False),
        ("/env/site-packages/PySide6/Qt/translations/qt_de.qm", False),
    ],
)
def test_which_collected_files_are_carried(source, wanted):
    assert is_wanted(source) == wanted


def test_notices_hold_the_licences_of_what_is_frozen_and_no_other():
    text = notices_text(["numpy.linalg", "PySide6", "vdfstudio.cli", "json"], [])
    assert "NumPy Developers" in text and "GNU LESSER GENERAL PUBLIC LICENSE" in text
    assert all(words in text for words in ("Mozilla Public License Version 2.0", "ICU", "PCRE2", "HarfBuzz"))
    assert "\npytest " not in text
