import os
import subprocess
import sys
from pathlib import Path

import pytest

from depm_qgis.base.errors import Cancelled, OutputError
from depm_qgis.io.storage.files import recover, staged
from tests.support.data import ROOT


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for name in ("a.tif", "a.tif.aux.xml", "b.tif", "mine.txt"):
        (tmp_path / name).write_text("old")
    return tmp_path


def write_both(staging, folder):
    for name in ("a.tif", "b.tif"):
        staging.file(folder / name).write_text("new")


def test_files_replace_their_earlier_selves_and_stale_sidecars(folder):
    with staged() as staging:
        write_both(staging, folder)
    assert contents(folder) == {"a.tif": "new", "b.tif": "new", "mine.txt": "old"}


def test_a_cancelled_run_changes_nothing(folder):
    before = contents(folder)
    with pytest.raises(Cancelled), staged() as staging:
        write_both(staging, folder)
        raise Cancelled
    assert contents(folder) == before


def test_a_locked_file_puts_the_others_back(folder, monkeypatch):
    before, replace = contents(folder), Path.replace

    def locked(source, target):
        if source == folder / "b.tif":
            raise PermissionError(13, "in use", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(OutputError, match=r"b\.tif.*in use"), staged() as staging:
        write_both(staging, folder)
    assert contents(folder) == before


KILLED = """
import os, sys
from pathlib import Path
from depm_qgis.io.storage.files import staged

folder, left, replace = Path(sys.argv[1]), int(sys.argv[2]), Path.replace

def counted(source, target):
    global left
    replace(source, target)
    if (left := left - 1) == 0:
        os._exit(9)

Path.replace = counted
with staged() as staging:
    for name in ("a.tif", "b.tif", "c.tif"):
        staging.file(folder / name).write_text("new")
    if left == 0:
        os._exit(9)
"""


def kill_after(moves, folder):
    command = [sys.executable, "-c", KILLED, str(folder), str(moves)]
    assert subprocess.run(command, cwd=ROOT, check=False).returncode == 9


@pytest.mark.parametrize("moves", range(8))
def test_the_next_run_undoes_one_that_was_killed(folder, moves):
    before = contents(folder)
    kill_after(moves, folder)
    with staged() as staging:
        staging.file(folder / "d.tif").write_text("next")
    assert contents(folder) == before | {"d.tif": "next"}


def test_what_the_user_saved_after_the_kill_stays(folder):
    kill_after(5, folder)
    (folder / "a.tif").write_text("mine")
    recover(folder)
    assert (contents(folder)["a.tif"], contents(folder)["b.tif"]) == ("mine", "old")


def test_a_live_run_is_left_alone(folder):
    with staged() as first:
        write_both(first, folder)
        kill_after(0, folder)
        with staged() as second:
            second.file(folder / "d.tif").write_text("next")
    assert contents(folder) == {"a.tif": "new", "b.tif": "new", "d.tif": "next", "mine.txt": "old"}


def test_the_first_releases_hidden_folder_goes_once_it_is_old(folder):
    before, hidden = contents(folder), folder / ".depm-k3j2h1g0"
    (hidden / "tmpa1b2c3d4").mkdir(parents=True)
    (folder / "b.tif").rename(hidden / "tmpa1b2c3d4/b.tif")
    recover(folder)
    assert hidden.exists()
    os.utime(hidden, (0, 0))
    recover(folder)
    assert contents(folder) == before
