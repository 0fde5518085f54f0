"""What GDAL's two Python front ends do not both offer for a GeoPackage, done in SQLite."""

from __future__ import annotations

import sqlite3
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...base.text import tr
from .files import cannot_write

_ONE_EDITOR = threading.Lock()
_BUSY = (5, 6)  # SQLITE_BUSY and SQLITE_LOCKED, which Python names only from 3.11.
_OWN_TABLES = ("gpkg_", "rtree_", "sqlite_", "layer_styles")
_FORGET = {
    "gpkg_extensions": "DELETE FROM gpkg_extensions WHERE table_name = ?",
    "gpkg_data_columns": "DELETE FROM gpkg_data_columns WHERE table_name = ?",
    "gpkg_metadata_reference": "DELETE FROM gpkg_metadata_reference WHERE table_name = ?",
    "gpkg_geometry_columns": "DELETE FROM gpkg_geometry_columns WHERE table_name = ?",
    "gpkg_ogr_contents": "DELETE FROM gpkg_ogr_contents WHERE table_name = ?",
    "gpkg_contents": "DELETE FROM gpkg_contents WHERE table_name = ?",
    "layer_styles": "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = f_table_name",
}


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """The database of a file that is about to be written or replaced."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            yield database
    except sqlite3.Error as error:
        raise cannot_write(path.name, error) from error


@contextmanager
def edited(path: Path) -> Iterator[Path]:
    """A copy to edit, whose content then becomes the file's in one transaction.

    GDAL cannot be trusted with the file itself: on a full disk it goes on deleting after SQLite
    has rolled back. Nor can the copy take its place, since QGIS may have other layers open.
    """
    with _ONE_EDITOR, tempfile.TemporaryDirectory() as scratch, opened(path) as database:
        copy, version = Path(scratch, path.name), database.execute("PRAGMA data_version").fetchone()
        with opened(copy) as draft:
            copy_database(database, draft)
        yield copy
        with opened(copy) as draft:
            if database.execute("PRAGMA data_version").fetchone() != version:
                raise cannot_write(path.name, tr("another program has just changed it"))
            copy_database(draft, database)


def copy_database(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    def give_up(status: int, _remaining: int, _pages: int) -> None:
        if status in _BUSY:  # Python would wait for ever.
            raise sqlite3.OperationalError("database is locked")

    source.backup(target, progress=give_up)


def layer_names(database: sqlite3.Connection) -> list[str]:
    """Every table and view that is not the format's own bookkeeping."""
    return [name for name in _tables(database) if not name.startswith(_OWN_TABLES)]


def fields(database: sqlite3.Connection, layer: str) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [layer])}


def styles(database: sqlite3.Connection) -> set[tuple[str, str]]:
    """The layer and the name of each style that QGIS has stored."""
    if "layer_styles" not in _tables(database):
        return set()
    return set(database.execute("SELECT f_table_name, styleName FROM layer_styles"))


def drop_layer(database: sqlite3.Connection, layer: str) -> None:
    """Remove a layer with its spatial index, and the style that bears its name."""
    tables = _tables(database)
    for table in (layer, *(f"rtree_{layer}_{field}" for field in fields(database, layer))):
        database.execute('DROP TABLE IF EXISTS "{}"'.format(table.replace('"', '""')))
    for table, statement in _FORGET.items():
        if table in tables:
            database.execute(statement, [layer])


def _tables(database: sqlite3.Connection) -> list[str]:
    rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return [name for (name,) in rows]
