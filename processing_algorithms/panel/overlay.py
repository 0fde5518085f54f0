"""What the panel draws over the map. It is in no layer, so it appears without a wait."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import shapely
from qgis import core
from qgis.gui import QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPolygonF, QTransform
from scipy.ndimage import distance_transform_edt

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.report.document.figures import VERMILION
from ...depm_qgis.report.maps.classes import INK, Classes
from ...depm_qgis.survey.grid import Surface
from ...depm_qgis.survey.survey import Survey
from ..layers.reading import wgs84
from .charts import pen

_PATCHES = 6
"""A preview is bent into the map's projection as this many patches a side."""


@dataclass(frozen=True)
class Marks:
    """`left_out` are points in degrees. With `edge`, the open edge is ringed."""

    survey: Survey | None = None
    left_out: Sequence[Any] = ()
    edge: bool = False
    takes_preview: bool = False


class Overlay(QgsMapCanvasItem):
    """The boundary and the stations left out; and on request the open edge, or a preview."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._marks = Marks()
        self.preview: tuple[Surface, Classes] | None = None
        self._projected: dict[Any, Any] = {}

    def show_marks(self, marks: Marks) -> None:
        """Only a change repaints the map, since the mouse may be dragging a curve."""
        if marks != self._marks:
            self._marks, self.preview = marks, None
            self.update()

    def show_surface(self, surface: Surface, classes: Classes) -> None:
        if self._marks.takes_preview and self.preview != (surface, classes):
            self.preview = surface, classes
            self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self._canvas.rect())

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if (survey := self._marks.survey) is None:
            return
        try:
            self._paint(painter, survey)
        except core.QgsCsException:
            return  # The map's CRS does not reach the survey.

    def _paint(self, painter: QPainter, survey: Survey) -> None:
        to_pixels = self._canvas.getCoordinateTransform().transform()
        outline = to_pixels.map(
            self._in_map(survey, "boundary", survey.boundary).constGet().asQPainterPath()
        )
        if self.preview is not None:
            painter.save()
            painter.setClipPath(outline)
            self._paint_surface(painter, survey, *self.preview)
            painter.restore()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(outline, pen(INK, 0.8))
        stations = self._pixels(survey, "stations", survey.stations.xy)
        if self.preview is not None:
            painter.setPen(pen(INK, 2.5))
            painter.drawPoints(QPolygonF(stations))
        painter.setPen(pen(VERMILION, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for i in np.flatnonzero(survey.coverage.open) if self._marks.edge else ():
            painter.drawEllipse(stations[i], 7, 7)
        painter.setPen(pen("#c00000", 2.5))
        for point in self._marks.left_out:
            at = self.toCanvasCoordinates(self._from_degrees().transform(point))
            for arm in (QPointF(6, 6), QPointF(6, -6)):
                painter.drawLine(at - arm, at + arm)

    def _paint_surface(
        self, painter: QPainter, survey: Survey, surface: Surface, classes: Classes
    ) -> None:
        image, (west, east, south, north) = _image(surface, classes), surface.grid.extent_km
        shares = np.linspace(0, 1, _PATCHES + 1)
        nodes = np.array(
            [
                (west + x * (east - west), north - y * (north - south))
                for y, x in product(shares, shares)
            ]
        )
        corners = self._pixels(survey, surface.grid.extent_km, nodes)
        width, height, base = (
            image.width() / _PATCHES,
            image.height() / _PATCHES,
            painter.transform(),
        )
        for row, column in product(range(_PATCHES), repeat=2):
            patch, first = (
                QRectF(column * width, row * height, width, height),
                row * len(shares) + column,
            )
            square = QPolygonF(
                [patch.topLeft(), patch.topRight(), patch.bottomRight(), patch.bottomLeft()]
            )
            quad = QPolygonF([corners[first + i] for i in (0, 1, len(shares) + 1, len(shares))])
            if QTransform.quadToQuad(square, quad, bend := QTransform()):
                painter.setTransform(bend * base)
                overlapping = patch.adjusted(-1, -1, 1, 1).intersected(QRectF(image.rect()))
                painter.drawImage(overlapping, image, overlapping)

    def _from_degrees(self) -> Any:
        settings = self._canvas.mapSettings()
        return core.QgsCoordinateTransform(
            wgs84(), settings.destinationCrs(), settings.transformContext()
        )

    def _in_map(self, survey: Survey, name: Any, shape: shapely.Geometry) -> Any:
        """A shape in km in the map's CRS, kept under its name while survey and CRS stay."""
        owner = survey, self._canvas.mapSettings().destinationCrs()
        if self._projected.get(None) != owner:
            self._projected = {None: owner}
        if name not in self._projected:
            geometry = core.QgsGeometry()
            geometry.fromWkb(survey.frame.unproject(shape).wkb)
            geometry.transform(self._from_degrees())
            self._projected[name] = geometry
        return self._projected[name]

    def _pixels(self, survey: Survey, name: Any, xy: Floats) -> list[QPointF]:
        points = self._in_map(survey, name, shapely.multipoints(xy)).asMultiPoint()
        return list(map(self.toCanvasCoordinates, points))


def _image(surface: Surface, classes: Classes) -> QImage:
    """Cells outside take the colour of the nearest inside, so that the boundary cuts it cleanly."""
    nearest = distance_transform_edt(
        ~surface.grid.inside, return_distances=False, return_indices=True
    )
    palette = np.array([QColor(colour).rgba() for colour in classes.colours], dtype=np.uint32)
    pixels = palette[classes.index(surface.image()[tuple(nearest)])]
    return QImage(pixels.tobytes(), *pixels.shape[::-1], QImage.Format.Format_ARGB32).copy()
