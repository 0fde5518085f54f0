"""The built-in coast behind a survey's layers. For the main thread only."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely
from qgis import core
from qgis.PyQt.QtCore import QTimer

from ...depm_qgis.base.errors import OutputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.survey.boundary.world import world_land
from .. import styles
from .copies import save_copy
from .loading import Style
from .reading import wgs84

_BOX = "depm/coast"
"""A property of a backdrop: the box in degrees whose land it holds."""
_MARGIN_DEGREES = 10
_MOST_SQUARE_DEGREES = 6000
"""A larger box gets the whole world's coarser outline."""


def is_backdrop(layer: Any) -> bool:
    return bool(layer.customProperty(_BOX))


def show_coast(project: Any, stations: Any, folder: Path | None = None) -> None:
    """Put the land around a layer in degrees under all others, unless the project has it.

    Its file is kept in `folder`, or else in the user's profile.
    """
    extent, layers = stations.extent(), project.mapLayers().values()
    shown = (core.QgsRectangle.fromWkt(x.customProperty(_BOX)) for x in layers if is_backdrop(x))
    if extent.isNull() or any(box.contains(extent) for box in shown):
        return
    wide = extent.buffered(_MARGIN_DEGREES)
    bounds = [
        math.floor(x) for x in (wide.xMinimum(), wide.yMinimum(), wide.xMaximum(), wide.yMaximum())
    ]
    folder = folder or Path(core.QgsApplication.qgisSettingsDirPath()) / "depm"
    path = folder / f"coast_{'_'.join(map(str, bounds))}.gpkg"
    if not path.exists():
        box = shapely.box(*bounds)
        _write(world_land(box if box.area < _MOST_SQUARE_DEGREES else None), path)
    land = core.QgsVectorLayer(str(path), tr("Land"), "ogr")
    styles.land()(land)
    land.setReadOnly(True)
    land.setCustomProperty(_BOX, wide.asWktPolygon())
    metadata = land.metadata()
    metadata.setRights([tr("Coast: GSHHG.")])
    land.setMetadata(metadata)
    project.layerTreeRoot().addLayer(project.addMapLayer(land, False))


def over_coast(style: Style) -> Style:
    """A style that brings the coast along."""

    def show(layer: Any) -> None:
        with suppress(OutputError):  # The stations are there, and lack only their backdrop.
            show_coast(layer.project(), layer)

    def draw(layer: Any) -> None:
        style.draw(layer)
        if layer.project() is not None:
            # Later, so that a new project first zooms to the layer, and not to all the land.
            QTimer(layer, singleShot=True, timeout=lambda: show(layer)).start(0)

    return replace(style, draw=draw)


def _write(polygons: Any, path: Path) -> None:
    land = core.QgsMemoryProviderUtils.createMemoryLayer(
        "land", core.QgsFields(), core.Qgis.WkbType.Polygon, wgs84()
    )
    features = [core.QgsFeature() for _ in polygons]
    for feature, wkb in zip(features, shapely.to_wkb(polygons), strict=True):
        (geometry := core.QgsGeometry()).fromWkb(wkb)
        feature.setGeometry(geometry)
    land.dataProvider().addFeatures(features)
    save_copy(land, path)
