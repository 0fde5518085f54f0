"""Writing files so that a failed or cancelled run leaves earlier results whole."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import OutputError
from .text import tr

# Files beside a result that describe its earlier content, and would corrupt the new one.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm")


class Staging:
    """Files written out of sight beside their destinations, to replace them all at once."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def folder(self, destination: Path) -> Path:
        """Where to write the files that are bound for the folder `destination`."""
        destination = destination.resolve()
        if destination not in self._folders:
            destination.mkdir(parents=True, exist_ok=True)
            # Not `mkdtemp` alone: on Windows its private permissions would follow the files.
            name = Path(tempfile.mkdtemp(prefix=".depm-", dir=destination))
            name.rmdir()
            name.mkdir()
            self._folders[destination] = name
        return self._folders[destination]

    def file(self, destination: Path) -> Path:
        """Where to write `destination`. Files that appear beside it move with it."""
        return self.folder(destination.parent) / destination.name

    def commit(self) -> None:
        """Put every file in place, or, if one cannot be, put the earlier ones back."""
        moves: list[tuple[Path, Path]] = []
        for destination, hidden in self._folders.items():
            files = sorted(hidden.iterdir())
            earlier = Path(tempfile.mkdtemp(dir=hidden))
            names = {new.name + ending for new in files for ending in ("", *_STALE_ENDINGS)}
            for old in (destination / name for name in sorted(names)):
                if old.is_dir():
                    raise IsADirectoryError(0, tr("a folder has that name"), str(old))
                if old.exists():
                    moves.append((old, earlier / old.name))
            moves += [(new, destination / new.name) for new in files]
        for done, (source, target) in enumerate(moves):
            try:
                source.replace(target)
            except OSError:
                for origin, moved in reversed(moves[:done]):
                    moved.replace(origin)
                raise

    def discard(self) -> None:
        for hidden in self._folders.values():
            shutil.rmtree(hidden, ignore_errors=True)


@contextmanager
def staged() -> Iterator[Staging]:
    """A `Staging` that is committed if the block ends well."""
    staging = Staging()
    try:
        yield staging
        staging.commit()
    except OSError as error:
        parts = Path(os.fsdecode(error.filename or "")).parts
        raise OutputError(
            tr(
                "Cannot write “{path}”: {cause}. Close any program that has it open, or choose "
                "another place. Earlier results are unchanged.",
                path=Path(*(part for part in parts if not part.startswith(".depm-"))),
                cause=error.strerror or error,
            )
        ) from error
    finally:
        staging.discard()


def cannot_write(name: str, cause: object) -> OutputError:
    """The error for a writer that gives its own cause."""
    return OutputError(tr("Cannot write “{path}”: {cause}", path=name, cause=cause))


def write_text(path: Path, text: str) -> None:
    """Replace `path` with UTF-8 text, whole or not at all."""
    with staged() as staging:
        staging.file(path).write_text(text, encoding="utf-8")
