"""Where a command works, on file systems as people have them."""

import errno
import os
import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from ffm.study.commands import workspace
from ffm.study.errors import UsageError
from ffm.study.output import files, locks, provenance
from ffm.study.running import store


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    for module in (workspace, locks):
        monkeypatch.setattr(module, "SCRATCH", tmp_path / "scratch")
    monkeypatch.setenv("FFM_WORKSPACE", "")
    monkeypatch.setenv("FFM_WORKERS", "1")
    return tmp_path / "scratch"


def refuse(number):
    raise OSError(number, os.strerror(number))


def publish(folder, text):
    with workspace.opened("a", {}), workspace.publishing(folder) as staging:
        for name in ("a.csv", "b.csv"):
            provenance.save(staging, f"{files.RESULTS}/{name}", text, "make a", (), 1)


def published(folder):
    return {path.name: path.read_text() for path in (folder / files.RESULTS).glob("*[ab].csv*")}


def test_scratch_may_be_on_another_disk(monkeypatch, scratch, tmp_path):
    def within_a_disk(source, target, replace=os.replace):
        if Path(source).is_relative_to(scratch) != Path(target).is_relative_to(scratch):
            refuse(errno.EXDEV)
        replace(source, target)

    monkeypatch.setattr(os, "replace", within_a_disk)
    publish(tmp_path, "new")
    assert published(tmp_path) == {"a.csv": "new", "b.csv": "new"}


def test_a_disk_that_fills_up_gets_none_of_the_results(monkeypatch, tmp_path):
    publish(tmp_path, "old")
    copies = iter([shutil.copyfile, lambda *_: refuse(errno.ENOSPC)])
    monkeypatch.setattr(shutil, "copyfile", lambda *paths: next(copies)(*paths))
    with pytest.raises(OSError, match="No space"):
        publish(tmp_path, "new")
    assert published(tmp_path) == {"a.csv": "old", "b.csv": "old"}


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_named(monkeypatch, tmp_path, number):
    monkeypatch.setattr("fcntl.flock", lambda *_: refuse(number))
    with pytest.raises(UsageError, match=r"has no locks .* link to a local disk"):
        publish(tmp_path, "new")


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"])
def test_a_store_that_another_program_holds_is_waited_for_and_never_deleted(
    monkeypatch, scratch, lock
):
    monkeypatch.setattr(store, "WAIT_SECONDS", 0.01)
    with pytest.raises(UsageError, match="another program"), workspace.opened("a", {}):
        store.results(hex, {1: 1, 2: 2})
        other = sqlite3.connect(files.workspace() / store.FILE, check_same_thread=False)
        other.execute(f"BEGIN {lock}")
        store.results(hex, {3: 3})
    with closing(other):
        with pytest.raises(UsageError, match="another program"), workspace.opened("a", {}):
            pytest.fail("it began")
        monkeypatch.setattr(store, "WAIT_SECONDS", 60)
        threading.Timer(0.1, other.rollback).start()
        assert store.usable() == 2
