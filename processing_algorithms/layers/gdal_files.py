"""Getting what GDAL writes onto the disk whole.

Its drivers, and QGIS's writer over them, keep quiet when a disk fills as they close a file. So they
write to memory, and Python takes the result from there.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal, ogr

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.io.storage.files import cannot_write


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
        target = path if len(names) == 1 else path.parent / name  # QGIS may have added an ending.
        try:
            target.parent.mkdir(exist_ok=True)
            target.write_bytes(content or b"")
        except OSError as error:
            raise cannot_write(path.name, error.strerror) from error


def save_raster(raster: gdal.Dataset, path: Path, driver: str) -> None:
    """Formats such as netCDF cannot be made in memory, and are read back instead."""
    options = ["COMPRESS=DEFLATE", "INTERLEAVE=BAND"] if driver == "GTiff" else []

    def create(file: str) -> None:
        with checked(path):
            copy = gdal.GetDriverByName(driver).CreateCopy(file, raster, options=options)
            if copy is None or getattr(copy, "Close", copy.FlushCache)():  # From GDAL 3.8.
                raise RuntimeError(gdal.GetLastErrorMsg())

    with in_memory() as memory:
        try:
            create(f"{memory}/{path.name}")
        except OutputError:
            create(str(path))
            with checked(path):
                written = gdal.Open(str(path))
                if written is None or written.ReadRaster() != raster.ReadRaster():
                    raise cannot_write(path.name) from None
        else:
            save(memory, path)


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


def copy_layer(source: str, path: Path, name: str) -> None:
    """Add or replace a layer of a database, which a failure may leave broken."""
    with checked(path):
        database = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        try:
            if database is None or database.StartTransaction():
                raise RuntimeError(gdal.GetLastErrorMsg())
            _copy_features(gdal.OpenEx(source, gdal.OF_VECTOR), database, name)
            if database.CommitTransaction():
                raise RuntimeError(gdal.GetLastErrorMsg())
        finally:
            del database  # Closes the file.


def _copy_features(source: gdal.Dataset, database: gdal.Dataset, name: str) -> None:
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
