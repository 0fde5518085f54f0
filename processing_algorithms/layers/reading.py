"""QGIS features as the library's tables, positions and shapes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsVariantUtils,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.limits import MAX_ROWS, MAX_VALUES, check_limit
from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def features_of(source: Any, within: QgsRectangle | None = None) -> Iterator[QgsFeature]:
    """Every feature, valid or not: the library repairs shapes, and says so."""
    request = QgsFeatureRequest() if within is None else QgsFeatureRequest(within)
    if isinstance(source, QgsProcessingFeatureSource):
        return source.getFeatures(
            request, Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
        )
    return source.getFeatures(request)


def read_rows(source: Any, check_cancel: Callable[[], None]) -> tuple[Table, list[QgsGeometry]]:
    """A source's table, whose rows are numbered by feature id, and its geometries."""
    names = source.fields().names()
    most = min(MAX_ROWS, MAX_VALUES // max(len(names), 1))
    check_limit(source.featureCount(), most, tr("rows"), tr("Filter the layer."))
    ids: list[int] = []
    rows, geometries = [], []
    for feature in features_of(source):
        if len(ids) % 1000 == 0:
            check_cancel()
            # Some sources cannot count their rows beforehand.
            check_limit(len(ids), most, tr("rows"), tr("Filter the layer."))
        ids.append(feature.id())
        rows.append(feature.attributes())
        geometries.append(feature.geometry())
    columns = {name: [_plain(row[i]) for row in rows] for i, name in enumerate(names)}
    return Table(columns, ids), geometries


def _plain(value: Any) -> Any:
    if isinstance(value, int | float | str):
        return value
    if value is None or QgsVariantUtils.isNull(value):
        return None
    if isinstance(value, QDateTime):
        local = value.timeSpec() == Qt.TimeSpec.LocalTime
        zone = None if local else dt.timezone(dt.timedelta(seconds=value.offsetFromUtc()))
        return value.toPyDateTime().replace(tzinfo=zone)
    if isinstance(value, QDate):
        return value.toPyDate()
    return value.toPyTime() if isinstance(value, QTime) else str(value)


class ToDegrees:
    """Brings a source's geometries to longitude and latitude, as flat shapely ones."""

    def __init__(self, source: Any, context: QgsCoordinateTransformContext) -> None:
        if not source.sourceCrs().isValid():
            raise InputError(
                tr(
                    "Layer “{layer}” has no coordinate reference system, so its distances are "
                    "unknown. Set its CRS: EPSG:4326 for longitude and latitude.",
                    layer=source.sourceName(),
                )
            )
        self._source = source
        self._transform = QgsCoordinateTransform(source.sourceCrs(), wgs84(), context)

    def __call__(self, geometry: QgsGeometry) -> shapely.Geometry | None:
        if geometry.isNull() or geometry.isEmpty():
            return None
        flat = QgsGeometry(geometry.constGet().segmentize())
        flat.get().dropZValue()
        flat.get().dropMValue()
        if flat.type() != Qgis.GeometryType.Point and not self._transform.isShortCircuited():
            box = flat.boundingBox()  # Long edges must keep their course.
            flat = flat.densifyByDistance(max(box.width(), box.height()) / 200)
        try:
            flat.transform(self._transform)
        except QgsCsException:
            raise InputError(
                tr(
                    "Layer “{layer}” has coordinates that its CRS ({crs}) cannot hold. Check "
                    "that the CRS is the right one.",
                    layer=self._source.sourceName(),
                    crs=self._source.sourceCrs().userFriendlyIdentifier(),
                )
            ) from None
        return shapely.from_wkb(bytes(flat.asWkb()))

    def shapes(self, within: shapely.Geometry | None = None) -> list[shapely.Geometry]:
        """All the source's shapes, or at least those that reach a box in degrees."""
        box = None
        if within is not None and np.abs(within.bounds).max() <= 180:
            try:
                reverse = Qgis.TransformDirection.Reverse
                box = self._transform.transformBoundingBox(QgsRectangle(*within.bounds), reverse)
            except QgsCsException:
                box = None  # The box is only a short cut.
        shapes = (self(feature.geometry()) for feature in features_of(self._source, box))
        return [shape for shape in shapes if shape is not None]
