"""Writes that either happen whole or leave the old files."""

from __future__ import annotations

import errno
import os
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vdfstudio.core.errors import InputError

# A virus scanner or an indexer holds a new file for a moment, and Windows will not move it meanwhile.
RETRY_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
ABANDONED_SECONDS = 600  # a temporary file that nobody has written to for so long was left by a kill

_TEMPORARY = re.compile(r"\..{0,40}\.[0-9a-f]{8}\.part(\..{0,9})?", re.DOTALL)
_REMEDIES = {
    errno.ENOSPC: "free some space or choose another folder",
    errno.ENOENT: "create its folder or choose another",
    errno.EACCES: "allow writing, close any program that holds it, or choose another place",
    errno.EISDIR: "give the name of a file",
    errno.ENAMETOOLONG: "choose a shorter name",
}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary path to fill, which takes the place of `path` once the block ends well.

    A link is followed, and an existing file keeps its permissions.
    """
    with _reported(path):
        target = _target(path)
        _clear_abandoned(target.parent)
        with _scratch(target) as temporary:
            yield temporary
            _settle(temporary, target)
            _move(temporary, target)


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(_encoded(content))


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write a set of files into a folder, which is made if need be: all of them, or none."""
    with ExitStack() as undo, ExitStack() as cleanup:
        _make_folder(folder, undo)
        _clear_abandoned(folder)
        staged = []
        for name, content in files.items():
            with _reported(folder / name):
                target = _target(folder / name)
                temporary = cleanup.enter_context(_scratch(target))
                temporary.write_bytes(_encoded(content))
                _settle(temporary, target)
                staged.append((temporary, target))
        _move_all(staged)
        undo.pop_all()
    return [folder / name for name in files]


def _move_all(staged: list[tuple[Path, Path]]) -> None:
    """Windows refuses to replace an open file, so the moves before such a one must be undone."""
    with ExitStack() as backups, ExitStack() as undo:
        for temporary, target in staged:
            with _reported(target):
                backup = backups.enter_context(_scratch(target))
                existed = target.exists()
                if target.is_file():
                    shutil.copy(target, backup)  # with a new time, so that it does not look abandoned
                _move(temporary, target)
                if backup.exists():
                    undo.callback(_replace, backup, target)
                elif not existed:
                    undo.callback(target.unlink)
        undo.pop_all()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    with _reported(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file; give a folder to write into", file=str(folder))
        for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
            missing.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, missing)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def _target(path: Path) -> Path:
    """The file behind any links. A rename would ignore its write protection, so that is checked here."""
    if _is_stream(path):
        return path
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return target


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which is written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _scratch(target: Path) -> Iterator[Path]:
    """A free name beside `target`, with its suffix, from which some writers take the format."""
    folder = Path(tempfile.gettempdir()) if _is_stream(target) else target.parent
    path = folder / f".{target.stem[:40]}.{secrets.token_hex(4)}.part{target.suffix[:10]}"
    try:
        yield path
    finally:
        with suppress(OSError):
            path.unlink()


def _settle(temporary: Path, target: Path) -> None:
    with temporary.open("rb+") as file:
        os.fsync(file.fileno())
    if target.is_file():
        with suppress(OSError):  # some network and FAT drives have no permissions to set
            shutil.copymode(target, temporary)


def _move(temporary: Path, target: Path) -> None:
    if _is_stream(target):
        target.write_bytes(temporary.read_bytes())
    else:
        _replace(temporary, target)


def _replace(source: Path, target: Path) -> None:
    for pause in RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _clear_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for path in folder.glob(".*.part*"):
            if _TEMPORARY.fullmatch(path.name) and time.time() - path.lstat().st_mtime > ABANDONED_SECONDS:
                path.unlink()


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "choose another folder")
        raise InputError(f"cannot be written ({error.strerror or error}); {remedy}", file=str(path)) from None
