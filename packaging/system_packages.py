"""What pip cannot bring on Linux: finds what is missing, and installs it on Debian and Ubuntu."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

SYSTEM_PATH = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


class Need(NamedTuple):
    """A Debian package, and the library, program or file pattern which shows that it is there."""

    package: str
    library: str = ""
    program: str = ""
    files: str = ""


WINDOW = (
    Need("libdbus-1-3", "libdbus-1.so.3"),
    Need("libegl1", "libEGL.so.1"),
    Need("libfontconfig1", "libfontconfig.so.1"),
    Need("libgl1", "libGL.so.1"),
    Need("libglib2.0-0", "libglib-2.0.so.0"),
    Need("libx11-xcb1", "libX11-xcb.so.1"),
    Need("libxcb-cursor0", "libxcb-cursor.so.0"),
    Need("libxcb-icccm4", "libxcb-icccm.so.4"),
    Need("libxcb-image0", "libxcb-image.so.0"),
    Need("libxcb-keysyms1", "libxcb-keysyms.so.1"),
    Need("libxcb-randr0", "libxcb-randr.so.0"),
    Need("libxcb-render-util0", "libxcb-render-util.so.0"),
    Need("libxcb-shape0", "libxcb-shape.so.0"),
    Need("libxcb-xkb1", "libxcb-xkb.so.1"),
    Need("libxkbcommon-x11-0", "libxkbcommon-x11.so.0"),
    Need("fonts-dejavu-core", files="usr/share/fonts/**/*.[ot]t[fc]"),
)
TEST_TOOLS = (
    Need("gcc", program="gcc"),
    Need("libc6-dev", files="usr/include/stdio.h"),
    Need("iverilog", program="iverilog"),
    Need("ghdl", program="ghdl"),
    Need("verilator", program="verilator"),
    Need("yosys", program="yosys"),
    Need("octave", program="octave-cli"),
    Need("make", program="make"),
    Need("nsis", program="makensis"),
    Need("dpkg-dev", program="dpkg-shlibdeps"),
)
BENCH_TOOLS = (Need("nextpnr-ice40", program="nextpnr-ice40"),)
INSTALLER_TOOLS = (
    Need("binutils", program="objdump"),
    Need("dpkg-dev", program="dpkg-shlibdeps"),
    # PyInstaller needs the shared library, which Debian's own Python does not bring.
    Need("libpython3-dev", files=f"{sys.base_prefix.lstrip('/')}/lib/**/libpython3.*.so.1.0"),
)


def missing(needs: Sequence[Need]) -> list[str]:
    if sys.platform != "linux" or not needs:
        return []
    libraries = _known_libraries()
    return [need.package for need in needs if not _is_met(need, libraries)]


def _known_libraries() -> set[str]:
    ldconfig = shutil.which("ldconfig", path=SYSTEM_PATH)
    listing = subprocess.run([ldconfig, "-p"], capture_output=True).stdout if ldconfig else b""
    return set(listing.decode(errors="replace").split())


def _is_met(need: Need, libraries: set[str]) -> bool:
    if need.program:
        return shutil.which(need.program) is not None
    return need.library in libraries if need.library else any(Path("/").glob(need.files))


def install(packages: Sequence[str]) -> None:
    """Install with apt, asking first unless root. If that cannot be done, say so: much works without."""
    if not packages:
        return
    _say(f"Missing system packages: {' '.join(packages)}")
    if not shutil.which("apt-get"):
        _say("Those are Debian's names; install this system's equivalents. Going on without them.")
    elif not (_is_root() or _user_agrees()) or not _run_apt(packages):
        _say(f"Going on without them. To install them: sudo apt-get install {' '.join(packages)}")


def _is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def _user_agrees() -> bool:
    if not (sys.stdin and sys.stdin.isatty() and shutil.which("sudo")):
        return False
    _say("Install them with sudo apt-get? [Y/n]")
    return sys.stdin.readline().lower() in ("\n", "y\n", "yes\n")


def _run_apt(packages: Sequence[str]) -> bool:
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"]
    apt = apt if _is_root() else ["sudo", *apt]
    # One broken source fails the update, and the packages may well install all the same.
    subprocess.run([*apt, "update"], stdin=subprocess.DEVNULL, stdout=sys.stderr)
    command = [*apt, "install", "--yes", "--no-install-recommends", *packages]
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL).returncode == 0


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
