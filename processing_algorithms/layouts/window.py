"""The part of the world that `report_map` shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry

from ...depm_qgis.base.arrays import Floats
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import listing, number, tr
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.survey.stations import MAX_REACH_KM
from ..framework.inputs import Inputs
from ..layers.reading import wgs84


def read_window(given: Inputs, rasters: Sequence[Any]) -> Window:
    """`EXTENT`, or else all that the rasters, the stations and the boundary cover."""
    vectors = [name for name in ("STATIONS", "BOUNDARY") if given.has(name)]
    if not rasters and not vectors:
        names = listing(map(given.label, ("RASTERS", "STATIONS", "BOUNDARY")))
        raise InputError(tr("There is nothing to map. Give one of {parameters}.", parameters=names))
    if given.has("EXTENT"):
        crs = given.read("ExtentCrs", "EXTENT")
        places = [_edge(given, given.read("Extent", "EXTENT"), crs if crs.isValid() else wgs84())]
    else:
        places = [_edge(given, layer.extent(), layer.crs()) for layer in rasters]
        places += [_corners(given, name) for name in vectors]
    window = Window.holding(np.vstack(places), margin=not given.has("EXTENT"))
    if max(window.width_km, window.height_km) > 2 * MAX_REACH_KM:
        raise InputError(
            tr(
                "The map would be more than {width} km across. Check the layers' positions, or "
                "choose the part to show in {parameter}.",
                width=number(2 * MAX_REACH_KM),
                parameter=given.label("EXTENT"),
            )
        )
    return window


def _corners(given: Inputs, name: str) -> Floats:
    if name == "STATIONS":
        stations = given.stations()
        return stations.frame.to_lonlat(stations.xy)
    frame, area = given.area(name)
    return frame.to_lonlat(shapely.get_coordinates(area))


def _edge(given: Inputs, rectangle: Any, crs: Any) -> Floats:
    """Points around a rectangle, in degrees. One without a CRS is in degrees already."""
    ring = QgsGeometry.fromRect(rectangle).densifyByCount(20)
    try:
        ring.transform(QgsCoordinateTransform(crs, wgs84(), given.context.transformContext()))
    except QgsCsException:
        ring = QgsGeometry()
    lonlat = np.array([(point.x(), point.y()) for point in ring.vertices()])
    if len(lonlat) == 0 or not (np.abs(lonlat) <= (361, 91)).all():
        raise InputError(
            tr(
                "The extent {extent} lies outside the world. Check its CRS.",
                extent=rectangle.toString(2),
            )
        )
    return lonlat
