"""The library's tables, features and surfaces as QGIS features and files."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from osgeo import gdal, osr
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsRasterFileWriter,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QTime

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.storage.files import cannot_write
from ...depm_qgis.report.maps.classes import Kind, kind_titles
from ...depm_qgis.survey.grid import NO_DATA, Stack, Surface
from ...depm_qgis.survey.layers import Features, own_columns
from ..framework.threads import crs_of
from .gdal_files import copy_layer, in_memory, save, save_raster
from .loading import Style
from .reading import wgs84

_KIND_TAG = "DEPM_KIND"
_FIELD_TYPES = {
    "boolean": QMetaType.Type.Bool,
    "integer": QMetaType.Type.LongLong,
    "real": QMetaType.Type.Double,
    "datetime": QMetaType.Type.QDateTime,
    "date": QMetaType.Type.QDate,
    "time": QMetaType.Type.QTime,
    "text": QMetaType.Type.QString,
}
_WKB_TYPES = {
    "point": Qgis.WkbType.Point,
    "line": Qgis.WkbType.MultiLineString,
    "polygon": Qgis.WkbType.MultiPolygon,
}


class VectorData:
    """A table or features, converted and ready for any feature sink."""

    def __init__(
        self,
        result: Features | Table,
        crs: QgsCoordinateReferenceSystem | None,
        context: QgsCoordinateTransformContext,
        comments: Mapping[str, str] | None = None,
    ) -> None:
        """Without a `crs`, features stay in their own frame, where nothing is torn at 180°."""
        self._context = context
        self._geometries: list[QgsGeometry] = []
        if isinstance(result, Features):
            self.table, self.wkb_type = result.table, _WKB_TYPES[result.shape]
            if crs is None:
                self.crs, transform = crs_of(result.frame), QgsCoordinateTransform()
                shapes = shapely.transform(
                    np.array(result.geometries, object), lambda km: 1000 * km
                )
            else:
                self.crs, transform = crs, QgsCoordinateTransform(wgs84(), crs, context)
                shapes = result.in_degrees()
            wkbs = np.where(shapely.is_empty(shapes), None, shapely.to_wkb(shapes))
            self._geometries = [_geometry(wkb, transform) for wkb in wkbs]
        else:
            self.table, self.crs = result, QgsCoordinateReferenceSystem()
            self.wkb_type = Qgis.WkbType.NoGeometry
        self._kinds = {name: self.table.kind(name) for name in self.table.fields}
        self.fields = QgsFields()
        for name, kind in self._kinds.items():
            field = QgsField(name, _FIELD_TYPES[kind])
            field.setComment((comments or {}).get(name, ""))
            self.fields.append(field)

    def _features(self) -> Iterator[QgsFeature]:
        for i, row in enumerate(self.table.rows()):
            feature = QgsFeature(self.fields)
            feature.setAttributes([_variant(row[name], kind) for name, kind in self._kinds.items()])
            if self._geometries:
                feature.setGeometry(self._geometries[i])
            yield feature

    def comment_on(self, layer: Any) -> None:
        """Give a new, empty layer in memory the fields' comments, which QGIS made it without."""
        is_new = layer is not None and layer.providerType() == "memory" and not layer.featureCount()
        if is_new and any(field.comment() for field in self.fields):
            layer.dataProvider().deleteAttributes(layer.attributeList())
            layer.dataProvider().addAttributes(self.fields.toList())
            layer.updateFields()

    def add_to_sink(self, sink: Any, name: str) -> None:
        """Add every feature to a sink, which errors call `name`."""
        if not (all(map(sink.addFeature, self._features())) and sink.flushBuffer()):
            raise cannot_write(name, sink.lastError())

    def write(self, path: Path, layer: str | None = None) -> None:
        """Write a file in the format of its ending, or add a named layer to a GeoPackage."""
        with in_memory() as memory:
            file = f"{memory}/{path.name}"
            self._create(file, path, layer or path.stem)
            if layer and path.exists():
                copy_layer(file, path, layer)
            else:
                save(memory, path)

    def _create(self, file: str, path: Path, layer: str) -> None:
        fields = self.table.fields
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix) or "GPKG"
        options.fileEncoding = "UTF-8"
        options.layerName = layer
        settings = {
            "GPKG": own_columns(fields),
            "SQLite": own_columns(fields, "ogc_fid", "GEOMETRY"),
            "CSV": {"WRITE_BOM": "YES", "CREATE_CSVT": "YES"},
        }.get(options.driverName, {})
        options.layerOptions = [f"{key}={value}" for key, value in settings.items()]
        writer = QgsVectorFileWriter.create(
            file, self.fields, self.wkb_type, self.crs, self._context, options
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise cannot_write(path.name, writer.errorMessage())
            self.add_to_sink(writer, path.name)
        finally:
            del writer  # Closes the file.


def _geometry(wkb: bytes | None, transform: QgsCoordinateTransform) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb is None:
        return geometry
    geometry.fromWkb(wkb)
    if geometry.type() != Qgis.GeometryType.Point:
        geometry.convertToMultiType()
    try:
        geometry.transform(transform)
    except QgsCsException:
        raise OutputError(tr("The result reaches beyond what the input's CRS can hold.")) from None
    return geometry


def _variant(cell: Any, kind: str) -> Any:
    if cell is None:
        return None
    if kind == "text":
        return str(cell)
    if isinstance(cell, dt.datetime):
        return QDateTime.fromString(cell.isoformat(timespec="milliseconds"), Qt.DateFormat.ISODate)
    if isinstance(cell, dt.date):
        return QDate(cell.year, cell.month, cell.day)
    if isinstance(cell, dt.time):
        return QTime(cell.hour, cell.minute, cell.second)
    return float(cell) if kind == "real" else cell


def write_raster(
    path: Path, surface: Surface | Stack, title: str, style: Style | None = None
) -> None:
    """Write a surface in the working frame, as a GeoTIFF unless the ending asks otherwise."""
    write_bands(
        path,
        surface if isinstance(surface, Stack) else Stack(surface.grid, {title: surface.values}),
        style,
    )


def write_bands(path: Path, stack: Stack, style: Style | None) -> None:
    """The file keeps the style's kind and units, for a report map's legend."""
    grid, bands = stack.grid, stack.bands
    frame, size = osr.SpatialReference(), grid.inside.shape[::-1]
    frame.ImportFromProj4(grid.frame.proj)
    raster = gdal.GetDriverByName("MEM").Create("", *size, len(bands), gdal.GDT_Float32)
    raster.SetGeoTransform(grid.geotransform)
    raster.SetProjection(frame.ExportToWkt())
    for number, (title, values) in enumerate(bands.items(), 1):
        band, image = raster.GetRasterBand(number), Surface(grid, values).image()
        band.SetNoDataValue(NO_DATA)
        band.SetDescription(title)
        if style is not None and style.kind is not None:
            band.SetMetadataItem(_KIND_TAG, style.kind)
            band.SetUnitType(style.units)
        # Not `WriteArray`, which breaks where GDAL was built for another numpy.
        cells = np.where(np.isfinite(image), image, NO_DATA).astype(np.float32)
        band.WriteRaster(0, 0, *size, cells.tobytes())
    save_raster(raster, path, QgsRasterFileWriter.driverForExtension(path.suffix) or "GTiff")


def raster_meaning(source: str) -> tuple[Kind | None, str]:
    """The kind that `write_raster` stored, and the units that it or another program did."""
    raster = gdal.Open(source.split("|")[0])
    band = raster.GetRasterBand(1)
    kind = band.GetMetadataItem(_KIND_TAG)
    return kind if kind in kind_titles() else None, band.GetUnitType() or ""
