"""Writing files so that a failed, cancelled or killed run leaves earlier results whole.

A run writes to `new/` in a hidden folder beside its results, and holds that folder's `lock` for as
long as it lives. To commit, it lists its files in `journal`, moves the earlier ones to `old/`, and
moves its own into place. While the journal exists, any later run can undo those moves.
"""

from __future__ import annotations

import json
import os
import secrets
import shutil
import sys
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ...base.errors import OutputError
from ...base.text import tr

_HIDDEN = ".depm-"
_ABANDONED_AFTER_S = 3600
"""For a hidden folder that has no lock to ask, as those of release 0.1."""

_ADDED_ENDINGS = (".aux.xml", ".ovr", ".msk", ".vat.dbf", "-wal", "-shm", "-journal")
_OTHER_ENDINGS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".idm", ".ind"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".gml": (".gfs", ".xsd"),
    ".csv": (".csvt",),
}


def side_files(path: Path) -> list[Path]:
    """The files that may lie beside `path` to complete, index or describe its content."""
    endings = _OTHER_ENDINGS.get(path.suffix.lower(), ())
    return [
        *(path.with_name(path.name + ending) for ending in _ADDED_ENDINGS),
        *(path.with_suffix(case(ending)) for ending in endings for case in (str.lower, str.upper)),
    ]


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one file, through links or in another case of letters."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


class Staging:
    """Files written out of sight beside their destinations, to replace them all at once."""

    def __init__(self) -> None:
        self._hidden: dict[Path, Path] = {}
        self._cleanup = ExitStack()
        weakref.finalize(self, self._cleanup.close)

    def folder(self, destination: Path) -> Path:
        """Where to write the files that are bound for the folder `destination`."""
        destination = destination.resolve()
        if destination not in self._hidden:
            recover(destination)
            hidden = destination / (_HIDDEN + secrets.token_hex(4))
            hidden.mkdir(parents=True)
            self._cleanup.callback(_remove, hidden)
            lock = self._cleanup.enter_context((hidden / "lock").open("wb"))
            with suppress(OSError):  # Where files cannot be locked, no other run can lock it.
                _lock(lock)
            (hidden / "old").mkdir()
            (hidden / "new").mkdir()
            self._hidden[destination] = hidden
        return self._hidden[destination] / "new"

    def file(self, destination: Path) -> Path:
        """Where to write `destination`. Files that appear beside it move with it."""
        return self.folder(destination.parent) / destination.name

    def replaced(self) -> list[Path]:
        """The files that a commit would replace or remove."""
        return [path for hidden in self._hidden.values() for path in _replaced(hidden)]

    def commit(self, last: Callable[[], object] = lambda: None) -> None:
        """Put every file in place and call `last`. If either fails, the earlier files return."""
        folders = list(self._hidden.values())
        if taken := next((path for path in self.replaced() if path.is_dir()), None):
            raise IsADirectoryError(0, tr("a folder has that name"), str(taken))
        for hidden in folders:
            _write_journal(hidden)
        try:
            for hidden in folders:
                for path in _replaced(hidden):
                    if path.exists():  # Windows finds one side file under two spellings.
                        path.replace(hidden / "old" / path.name)
                for path in sorted((hidden / "new").iterdir()):
                    path.replace(hidden.parent / path.name)
            last()
        except BaseException:
            for hidden in folders:
                _undo(hidden)
            raise
        for hidden in folders:
            (hidden / "journal").unlink()

    def discard(self) -> None:
        self._cleanup.close()

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Discard the files if the block fails, and put the system's errors in plain words."""
        try:
            yield
        except OSError as error:
            self.discard()
            path = os.fsdecode(error.filename or next(reversed(self._hidden), ""))
            raise cannot_write(_as_destination(Path(path)), error.strerror or error) from error
        except BaseException:
            self.discard()
            raise


@contextmanager
def staged() -> Iterator[Staging]:
    """A `Staging` that is committed if the block ends well."""
    staging = Staging()
    with staging.guard():
        yield staging
        staging.commit()
    staging.discard()


def recover(folder: Path) -> None:
    """Clear away what killed runs left in a folder, and bring back the files they had moved."""
    for hidden in list(folder.glob(_HIDDEN + "?" * 8)):
        with suppress(OSError):  # Among others, the lock of a run that lives.
            if (hidden / "new").is_dir():
                with (hidden / "lock").open("ab") as lock:
                    _lock(lock)
                _remove(hidden)
            elif time.time() - hidden.stat().st_mtime > _ABANDONED_AFTER_S:
                _restore(hidden.glob("tmp*/*"), folder)
                shutil.rmtree(hidden)


def cannot_write(path: Path | str, cause: object = None) -> OutputError:
    """The error for a failed write or, without a cause, for a file that came out short."""
    return OutputError(
        tr(
            "Cannot write “{path}”: {cause}. Check that the disk has room and that no program has "
            "the file open, or choose another place. Earlier results are unchanged.",
            path=path,
            cause=str(cause or tr("the file is incomplete")).rstrip(". \n"),
        )
    )


def input_refused(path: Path) -> OutputError:
    return OutputError(tr("“{path}” is an input of this run. Choose another file.", path=path))


def _lock(file: BinaryIO) -> None:
    """Lock a file until it is closed or its process ends. Raises OSError if another holds it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _replaced(hidden: Path) -> list[Path]:
    targets = [hidden.parent / path.name for path in (hidden / "new").iterdir()]
    return sorted({x for path in targets for x in (path, *side_files(path)) if x.exists()})


def _write_journal(hidden: Path) -> None:
    """The new files reach the disk first, since some disks only then say that they are full."""
    stamps = {}
    for path in (hidden / "new").iterdir():
        if path.is_file():
            with path.open("ab") as file:
                os.fsync(file.fileno())
        stamps[path.name] = path.stat().st_mtime_ns
    (hidden / "draft").write_text(json.dumps(stamps), encoding="utf-8")
    (hidden / "draft").replace(hidden / "journal")


def _undo(hidden: Path) -> None:
    """Take back an unfinished commit, but for the files that were changed since."""
    if not (journal := hidden / "journal").exists():
        return
    stamps = json.loads(journal.read_text(encoding="utf-8") or "{}")
    for path in list(hidden.parent.iterdir()):
        new = hidden / "new" / path.name
        if path.name in stamps and not new.exists() and path.stat().st_mtime_ns == stamps[new.name]:
            path.replace(new)
    _restore((hidden / "old").iterdir(), hidden.parent)
    journal.unlink()


def _restore(files: Iterator[Path], folder: Path) -> None:
    for path in list(files):
        if not (folder / path.name).exists():
            path.replace(folder / path.name)


def _remove(hidden: Path) -> None:
    with suppress(OSError):  # Earlier files that cannot go back yet wait there for the next run.
        _undo(hidden)
        shutil.rmtree(hidden, ignore_errors=True)


def _as_destination(path: Path) -> Path:
    hidden = next((x for x in (path, *path.parents) if x.name.startswith(_HIDDEN)), None)
    return (
        path if hidden is None else hidden.parent.joinpath(*path.relative_to(hidden).parts[1:][-1:])
    )
