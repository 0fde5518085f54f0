"""Getting what GDAL writes onto the disk whole.

Its drivers, and QGIS's writer over them, keep quiet when a disk fills as they close a file. So they
write to memory, and Python or one database transaction takes the result from there.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal, ogr

from ...depm_qgis.base.files import cannot_write


@contextmanager
def in_memory() -> Iterator[str]:
    """A folder in GDAL's memory."""
    folder = f"/vsimem/depm-{uuid.uuid4().hex}"
    gdal.Mkdir(folder, 0o755)
    try:
        yield folder
    finally:
        gdal.RmdirRecursive(folder)


def save(memory: str, path: Path) -> None:
    """Copy the files of a folder in memory, of which `path` names the main one, to the disk."""
    names = [name for name in gdal.ReadDirRecursive(memory) or () if not name.endswith("/")]
    if not names:
        raise cannot_write(path.name, gdal.GetLastErrorMsg())
    for name in names:
        file = gdal.VSIFOpenL(f"{memory}/{name}", "rb")
        content = gdal.VSIFReadL(1, gdal.VSIStatL(f"{memory}/{name}").size, file)
        gdal.VSIFCloseL(file)
        try:
            (path.parent / name).parent.mkdir(exist_ok=True)
            (path.parent / name).write_bytes(content or b"")
        except OSError as error:
            raise cannot_write(path.name, error.strerror) from error


@contextmanager
def checked(path: Path) -> Iterator[None]:
    """Make GDAL's failures in writing `path` an OutputError, whether it raises or only logs."""
    failures: list[str] = []

    def note(level: int, _number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise cannot_write(path.name, failures[0].rpartition("failed: ")[2])


def copy_layers(path: Path, sources: Mapping[str, str]) -> None:
    """Add or replace layers of a database, all or none. `sources` has a file for each name.

    The database stays in its place, since QGIS may have its other layers open.
    """
    with checked(path):
        database = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        if database is None or database.StartTransaction():
            raise RuntimeError(gdal.GetLastErrorMsg())
    try:
        with checked(path):
            for name, file in sources.items():
                _copy_layer(database, name, gdal.OpenEx(file, gdal.OF_VECTOR))
        with checked(path):
            if database.CommitTransaction():
                raise RuntimeError(gdal.GetLastErrorMsg())
    finally:
        del database  # Closing it rolls back what is not committed.


def _copy_layer(database: gdal.Dataset, name: str, source: gdal.Dataset) -> None:
    """Not GDAL's `CopyLayer`, which wants transactions of its own."""
    layer = source.GetLayer(0)
    options = ["OVERWRITE=YES", f"FID={layer.GetFIDColumn()}"]
    if layer.GetGeometryColumn():
        options.append(f"GEOMETRY_NAME={layer.GetGeometryColumn()}")
    copy = database.CreateLayer(name, layer.GetSpatialRef(), layer.GetGeomType(), options)
    if copy is None or any(map(copy.CreateField, layer.schema)):
        raise RuntimeError(gdal.GetLastErrorMsg())
    for feature in layer:
        row = ogr.Feature(copy.GetLayerDefn())
        if row.SetFrom(feature) or copy.CreateFeature(row):
            raise RuntimeError(gdal.GetLastErrorMsg())
    if copy.SyncToDisk():
        raise RuntimeError(gdal.GetLastErrorMsg())
