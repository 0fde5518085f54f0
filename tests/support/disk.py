"""Imitations of a full disk and of Windows's locks, and a folder that release 0.1 wrote."""

import os
import sqlite3
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from tests.support.data import ROOT


def snapshot(folder):
    """Every file's bytes, hidden ones too, but for what QGIS keeps beside an open layer."""
    paths = (x for x in folder.rglob("*") if not x.name.endswith(("-wal", "-shm", ".aux.xml")))
    return {str(x.relative_to(folder)): x.is_file() and x.read_bytes() for x in paths}


def query(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def first_release(folder):
    with zipfile.ZipFile(ROOT / "tests/data/folder_v1/results.zip") as archive:
        archive.extractall(folder)
    return folder


@contextmanager
def size_limit(most_bytes):
    """No file of this process can grow beyond that size."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def lock_open_files(monkeypatch):
    """As on Windows, a file that this process has open cannot be moved."""
    if not (handles := Path("/proc/self/fd")).is_dir():
        pytest.skip("this system does not list a process's open files")
    replace = os.replace

    def unless_open(source, target):
        if os.path.realpath(source) in map(os.path.realpath, list(handles.iterdir())):
            raise PermissionError(13, "in use", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", unless_open)
