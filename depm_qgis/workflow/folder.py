"""Which of a folder's files and layers are earlier results, the only ones that a run replaces.

Files are known by their content, so a folder may be moved, copied, or written by release 0.1.
"""

from __future__ import annotations

import datetime as dt
import re
import sqlite3
import zipfile
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import OutputError
from ..base.text import listing, tr
from ..io.storage import geopackage
from ..io.storage.files import cannot_write, recover
from .products import (
    DEPTH,
    FORMAT_VERSION,
    GEOPACKAGE,
    MAP,
    PROJECT,
    REPORT,
    TEMPERATURE,
    raster_titles,
)
from .request import Request

_MARK = "DEPM for QGIS"
"""The description of each layer that we wrote."""

_UNMARKED = {
    "stations": {"eggs_m2"},
    "boundary": {"area_km2", "area_nmi2"},
    "spawning_area": {"area_km2", "area_nmi2"},
    "tiles": {"eggs_m2", "area_km2"},
    "totals": {"format_version", "estimator"},
    "strata": {"estimator", "stationary_cv"},
    "cohorts": {"format_version", "cohort_eggs"},
    "production": {"format_version", "p0"},
    "gam_production": {"format_version", "p0"},
    "hauls": {"format_version", "dsf"},
    "adult_parameters": {"format_version", "dsf"},
    "biomass": {"format_version", "biomass_t"},
    "land": {"part"},
    "locator": {"part"},
}
"""The layers of release 0.1, which marked none, and the fields that they are known by."""

_BASE_MAP = {"land", "locator", "map_towns", "map_mask"}
_MAP_DRAWN_WITHIN_S = 300


@dataclass(frozen=True)
class _Layers:
    """What the GeoPackage of an earlier run holds."""

    ours: set[str] = field(default_factory=set)
    users: set[str] = field(default_factory=set)
    has_users_styles: bool = False
    base_map_time: dt.datetime | None = None


def check_folder(path: Path, request: Request, *, with_project: bool) -> None:
    """Refuse now, before the long work, what `ResultsFolder` would refuse after it."""
    absent = set() if request.area.stratum else {"strata"}
    if not request.stages:
        absent |= {"cohorts", "gam_production", *(x for x in raster_titles() if "production" in x)}
    absent |= {x for x, y in ((TEMPERATURE, request.temperature), (DEPTH, request.depth)) if not y}
    if request.adults is None:
        absent |= {"hauls", "adult_parameters", "biomass"}
    rasters, layers = raster_titles().keys() - absent, _UNMARKED.keys() - absent - _BASE_MAP
    ResultsFolder(path, rasters, layers, with_project=with_project)


class ResultsFolder:
    """A folder for these rasters and layers, `with_project` if QGIS adds its project and map.

    Making one raises OutputError if they would replace anything but earlier results.
    """

    def __init__(
        self, path: Path, rasters: Collection[str], layers: Collection[str], *, with_project: bool
    ) -> None:
        self._path, self._with_project = path, with_project
        recover(path)
        names = [GEOPACKAGE, REPORT, *(f"{name}.tif" for name in sorted(rasters))]
        if with_project:
            names += [PROJECT, MAP, *(f"{name}.qml" for name in sorted(rasters))]
        try:
            self._layers = _read_layers(path / GEOPACKAGE)
            foreign = [x for x in names if _has_content(path / x) and not self._is_ours(path / x)]
        except OSError as error:
            raise cannot_write(error.filename, error.strerror) from error
        if foreign:
            raise _files_refused(path, foreign)
        self._refuse_users_layers({*layers, *(_BASE_MAP if with_project else ())})

    def start_geopackage(self, path: Path) -> None:
        """Begin the new GeoPackage with all that must outlive the earlier one."""
        earlier = self._layers
        dropped = earlier.ours if self._with_project else earlier.ours - _BASE_MAP
        if earlier.users or earlier.has_users_styles or dropped != earlier.ours:
            with geopackage.opened(self._path / GEOPACKAGE) as old, geopackage.opened(path) as new:
                geopackage.copy_database(old, new)
                new.execute("PRAGMA journal_mode = DELETE")
                for name in dropped:
                    geopackage.drop_layer(new, name)

    def finish_geopackage(self, path: Path) -> None:
        """Check that the new GeoPackage is whole, and mark its layers as ours."""
        with geopackage.opened(path) as database:
            if database.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
                raise cannot_write(path.name)
            ours = set(geopackage.layer_names(database)) - self._layers.users
            mark = "UPDATE gpkg_contents SET description = ? WHERE table_name = ?"
            database.executemany(mark, [(_MARK, name) for name in ours])

    def _refuse_users_layers(self, names: set[str]) -> None:
        if taken := sorted(name for name in self._layers.users if name.lower() in names):
            raise OutputError(
                tr(
                    "The results would replace layers that were added to “{file}”: {layers}. "
                    "Rename them, or choose another folder.",
                    file=self._path / GEOPACKAGE,
                    layers=listing(taken),
                )
            )

    def _is_ours(self, path: Path) -> bool:
        if path.name == GEOPACKAGE:
            return bool(self._layers.ours)
        if path.name == PROJECT:
            return _is_our_project(path)
        if path.suffix == ".qml":
            raster = path.with_suffix(".tif")
            return self._is_ours(raster) if _has_content(raster) else bool(self._layers.ours)
        if path.name == MAP:
            return _is_drawn_after(path.read_bytes(), self._layers.base_map_time)
        if path.name == REPORT:
            return b"<th>DEPM for QGIS</th>" in path.read_bytes()
        return _is_our_raster(path)


def check_rasters(folder: Path, names: Collection[str]) -> None:
    """Refuse to write these files over any but our own rasters."""
    if foreign := [x for x in names if _has_content(folder / x) and not _is_our_raster(folder / x)]:
        raise _files_refused(folder, foreign)


def _files_refused(folder: Path, names: list[str]) -> OutputError:
    return OutputError(
        tr(
            "The results would replace files in “{folder}” that are not from an earlier "
            "analysis: {files}. Move or rename them, or choose another folder.",
            folder=folder,
            files=listing(names),
        )
    )


def _is_our_raster(path: Path) -> bool:
    content = path.read_bytes()
    return all(x in content for x in (b'role="description"', b"-9999\0", b"GCS Name = unknown"))


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _read_layers(path: Path) -> _Layers:
    if not _has_content(path):
        return _Layers()
    with geopackage.opened(path) as database:
        try:
            return _sorted_layers(database)
        except sqlite3.OperationalError:  # Locked or unreadable, whoever's it is.
            raise
        except sqlite3.DatabaseError:
            return _Layers()


def _sorted_layers(database: sqlite3.Connection) -> _Layers:
    known = {x for x, fields in _UNMARKED.items() if fields <= geopackage.fields(database, x)}
    if "totals" not in known or not geopackage.fields(database, "gpkg_contents"):
        return _Layers()
    if database.execute(
        "SELECT 1 FROM totals WHERE format_version > ?", [FORMAT_VERSION]
    ).fetchone():
        raise OutputError(
            tr("A later release of DEPM wrote this folder. Update DEPM, or choose another folder.")
        )
    rows = database.execute("SELECT table_name, description, last_change FROM gpkg_contents")
    contents = {name: (description, changed) for name, description, changed in rows}
    ours = {name for name, (description, _) in contents.items() if description == _MARK} or known
    changed = contents["locator"][1] if "locator" in ours & contents.keys() else None
    return _Layers(
        ours,
        set(geopackage.layer_names(database)) - ours,
        any(layer != name for layer, name in geopackage.styles(database)),
        dt.datetime.fromisoformat(f"{changed[:19]}+00:00") if changed else None,
    )


def _is_our_project(path: Path) -> bool:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        locator = f"{GEOPACKAGE}|layername=locator".encode()
        return any(locator in archive.read(x) for x in archive.namelist() if x.endswith(".qgs"))
    return False


def _is_drawn_after(pdf: bytes, base_map_time: dt.datetime | None) -> bool:
    """Our map is like any other from QGIS, but for being made just after its base map."""
    found = re.search(rb"/CreationDate \(D:(\d{14})(Z|[+-]\d\d'\d\d)", pdf)
    if found is None or base_map_time is None:
        return False
    drawn = dt.datetime.strptime((found[1] + found[2]).decode().replace("'", ""), "%Y%m%d%H%M%S%z")
    return 0 <= (drawn - base_map_time).total_seconds() <= _MAP_DRAWN_WITHIN_S
