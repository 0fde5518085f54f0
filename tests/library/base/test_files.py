from pathlib import Path

import pytest

from depm_qgis.base.errors import Cancelled, OutputError
from depm_qgis.base.files import staged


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
