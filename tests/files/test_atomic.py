import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from tests.files.samples import FIXTURES
from vdfstudio.core.errors import InputError
from vdfstudio.files.atomic import write_file, write_files
from vdfstudio.files.project import load_project

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, links and pipes")

# Saves a project of two designs, and stops for good inside the named call until it is killed.
SAVE_AND_HANG = """
import os, pathlib, sys, time
from vdfstudio.files.project import load_project, save_project

def hang(*arguments):
    if sys.argv[2] == "write":
        with open(arguments[0], "wb") as file:
            file.write(arguments[1][:100])
    print("inside", flush=True)
    time.sleep(600)

designs = load_project(sys.argv[1]).designs
setattr(pathlib.Path, {"write": "write_bytes", "rename": "replace"}[sys.argv[2]], hang)
save_project(sys.argv[1], designs * 2)
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def fail_on_call(monkeypatch, owner, name, number, code):
    real, calls = getattr(owner, name), []

    def flaky(*arguments):
        calls.append(arguments)
        if len(calls) == number:
            raise OSError(code, os.strerror(code))
        return real(*arguments)

    monkeypatch.setattr(owner, name, flaky)


def test_a_full_disk_gives_a_message_and_leaves_the_old_file(tmp_path, monkeypatch):
    write_file(tmp_path / "a.txt", "old")
    fail_on_call(monkeypatch, os, "fsync", 1, errno.ENOSPC)
    with pytest.raises(InputError, match=r"a\.txt: cannot be written .*free some space"):
        write_file(tmp_path / "a.txt", "new")
    assert contents(tmp_path) == {"a.txt": b"old"}


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    write_file(tmp_path / "a.txt", "old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # an administrator may write anything
    with pytest.raises(InputError, match="read-only"):
        write_file(tmp_path / "a.txt", "new")
    assert contents(tmp_path) == {"a.txt": b"old"}


@pytest.mark.parametrize(("name", "remedy"), [("none/a.txt", "create its folder"), (".", "name of a file")])
def test_a_bad_place_is_refused_with_a_remedy(tmp_path, name, remedy):
    with pytest.raises(InputError, match=remedy):
        write_file(tmp_path / name, "new")


@posix_only
def test_links_are_followed_and_permissions_kept(tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "link.txt"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_file(link, "new")
    assert (link.is_symlink(), real.read_text(), stat.S_IMODE(real.stat().st_mode)) == (True, "new", 0o640)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_file(pipe, "new")
    assert (os.read(reader, 10), pipe.is_fifo()) == (b"new", True)
    os.close(reader)


@pytest.mark.parametrize(("owner", "name"), [(os, "fsync"), (Path, "replace")])
def test_a_set_of_files_is_written_whole_or_not_at_all(tmp_path, monkeypatch, owner, name):
    write_file(tmp_path / "a", "old")
    fail_on_call(monkeypatch, owner, name, 3, errno.EIO)
    with pytest.raises(InputError, match="c: cannot be written"):
        write_files(tmp_path, {"a": "new", "b": b"new", "c": "new"})
    assert contents(tmp_path) == {"a": b"old"}


def test_a_failed_set_leaves_no_new_folder(tmp_path, monkeypatch):
    fail_on_call(monkeypatch, os, "fsync", 2, errno.ENOSPC)
    with pytest.raises(InputError):
        write_files(tmp_path / "new" / "deeper", {"a": "new", "b": "new"})
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("moment", ["write", "rename"])
def test_a_kill_during_a_save_loses_nothing(tmp_path, moment):
    project, before = tmp_path / "work.vdf", (FIXTURES / "version-1-farrow.vdf").read_bytes()
    project.write_bytes(before)
    with subprocess.Popen(
        [sys.executable, "-c", SAVE_AND_HANG, project, moment], stdout=subprocess.PIPE
    ) as child:
        reached = child.stdout.readline()
        child.kill()
    assert reached.strip() == b"inside"
    assert project.read_bytes() == before
    assert len(load_project(project).designs) == 1


def test_a_file_that_a_scanner_holds_for_a_moment_is_still_written(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, Path.replace

    def held(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    write_file(tmp_path / "a.txt", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "new")]


def test_only_our_own_abandoned_temporary_files_are_cleared(tmp_path):
    abandoned, in_use, users = (
        tmp_path / name for name in (".a.0123abcd.part.vdf", ".b.0123abcd.part", ".c.part")
    )
    for path in (abandoned, in_use, users):
        path.touch()
    for path in (abandoned, users):
        os.utime(path, (0, 0))
    write_file(tmp_path / "a.vdf", "new")
    assert [path.exists() for path in (abandoned, in_use, users)] == [False, True, True]
